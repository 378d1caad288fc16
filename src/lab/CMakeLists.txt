haligate_module(lab USES codec net)
