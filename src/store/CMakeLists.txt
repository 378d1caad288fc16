haligate_module(store USES address calls codec nead records routing LIBRARIES OpenSSL::Crypto PkgConfig::libpq SQLite::SQLite3)
