haligate_module(app USES store network psap manage lab)
haligate_embed(app lab_profile ${PROJECT_SOURCE_DIR}/config/lab/*.toml)
haligate_embed(app demo_files ${PROJECT_SOURCE_DIR}/config/demo/*)
haligate_embed(app init_files ${PROJECT_SOURCE_DIR}/config/init/*)
haligate_embed(app scenarios ${PROJECT_SOURCE_DIR}/interop/scenarios/*.toml)
set_source_files_properties(command_line.cpp parts/admin.cpp PROPERTIES
  COMPILE_DEFINITIONS HALIGATE_VERSION="${PROJECT_VERSION}")

add_executable(haligate main.cpp)
target_link_libraries(haligate PRIVATE haligate_app)
# A call is made on one thread and freed on another, at which glibc's allocator spends a fifth of the time.
# jemalloc would do as well, but it hangs under libfaketime, with which labs step the clock.
if(NOT HALIGATE_SANITIZE)
  target_link_libraries(haligate PRIVATE PkgConfig::tcmalloc)
endif()
set_target_properties(haligate PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
