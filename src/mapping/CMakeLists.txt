haligate_module(mapping USES location settings)
haligate_embed(mapping mapping_files ${PROJECT_SOURCE_DIR}/mappings/*.toml)
