haligate_module(manage USES calls codec nead net records tabular LIBRARIES ${POCO_NetSSL} ${POCO_Crypto} ${POCO_Net} ${POCO_Foundation})
haligate_embed(manage web_assets ${CMAKE_CURRENT_SOURCE_DIR}/web/assets/*)
haligate_embed(manage api_description ${PROJECT_SOURCE_DIR}/docs/openapi.json)
