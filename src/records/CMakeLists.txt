haligate_module(records USES calls codec)
