haligate_module(routing USES calls codec LIBRARIES PkgConfig::geos)
