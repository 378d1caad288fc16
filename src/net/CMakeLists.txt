haligate_module(net USES codec support
  LIBRARIES Boost::headers OpenSSL::SSL PkgConfig::nghttp2 PkgConfig::sofia
            ${FDCORE_LIBRARY} ${FDPROTO_LIBRARY} PkgConfig::gnutls
            ${POCO_NetSSL} ${POCO_Crypto} ${POCO_Net} ${POCO_Foundation})
