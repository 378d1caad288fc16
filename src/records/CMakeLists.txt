haligate_module(records USES calls codec LIBRARIES PkgConfig::zstd)
