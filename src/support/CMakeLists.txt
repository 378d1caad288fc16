haligate_module(support USES settings LIBRARIES OpenSSL::Crypto Threads::Threads)
