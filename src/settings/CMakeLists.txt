haligate_module(settings USES base LIBRARIES PkgConfig::toml)
