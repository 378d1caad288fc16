haligate_module(manage USES codec nead net tabular LIBRARIES ${POCO_NetSSL} ${POCO_Crypto} ${POCO_Net} ${POCO_Foundation})
