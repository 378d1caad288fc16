haligate_module(psap USES calls codec net)
