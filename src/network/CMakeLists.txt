haligate_module(network USES calls codec nead net routing)
