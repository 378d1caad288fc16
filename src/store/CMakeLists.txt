haligate_module(store USES address calls codec nead records LIBRARIES SQLite::SQLite3)
