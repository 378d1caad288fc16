haligate_module(codec USES mapping LIBRARIES XercesC::XercesC Boost::json)
