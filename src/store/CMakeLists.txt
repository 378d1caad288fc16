haligate_module(store USES address calls codec nead records routing LIBRARIES SQLite::SQLite3)
