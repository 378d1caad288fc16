# The libFuzzer program, for scripts/fuzz. In an ordinary build this folder is the test program fuzz_tests instead.
file(GLOB targets CONFIGURE_DEPENDS *targets.cpp)
# The parsers that lie above the library are compiled here, which spares an instrumented build of the whole gateway.
set(parsers net/endpoint.cpp net/http/message.cpp network/aml/form_body.cpp network/intake/bodies.cpp
  routing/areas.cpp routing/geos.cpp)
list(TRANSFORM parsers PREPEND ${PROJECT_SOURCE_DIR}/src/)

add_executable(fuzzer entry_points.cpp ${targets} ${parsers} ../kit/invariants.cpp ../kit/uncertainty.cpp)
target_include_directories(fuzzer PRIVATE ..)
target_link_libraries(fuzzer PRIVATE haligate_address fmt::fmt PkgConfig::geos)
target_link_options(fuzzer PRIVATE -fsanitize=fuzzer)
