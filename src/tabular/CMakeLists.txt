haligate_module(tabular USES codec LIBRARIES ${CSV_LIBRARY} ICU::uc ${POCO_Zip} ${POCO_XML} ${POCO_Foundation})
