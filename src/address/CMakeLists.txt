haligate_module(address USES mapping support tabular)
