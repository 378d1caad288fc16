haligate_module(support USES settings LIBRARIES OpenSSL::Crypto ${POCO_Foundation} Threads::Threads)
