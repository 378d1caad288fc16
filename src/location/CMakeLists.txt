haligate_module(location USES base LIBRARIES PkgConfig::geographiclib)
