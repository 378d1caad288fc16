haligate_module(net USES codec support
  LIBRARIES Boost::headers OpenSSL::SSL PkgConfig::nghttp2 PkgConfig::sofia
            ${POCO_NetSSL} ${POCO_Crypto} ${POCO_Net} ${POCO_Foundation})
