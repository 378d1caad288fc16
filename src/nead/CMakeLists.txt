haligate_module(nead USES address calls mapping net)
