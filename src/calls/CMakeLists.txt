haligate_module(calls USES location support)
