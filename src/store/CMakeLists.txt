haligate_module(store USES address calls codec nead LIBRARIES SQLite::SQLite3)
