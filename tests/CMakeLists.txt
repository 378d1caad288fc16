find_package(GTest REQUIRED GLOBAL)
include(GoogleTest)

# What tests, interop tests and benchmarks share.
file(GLOB kit_sources CONFIGURE_DEPENDS kit/*.cpp)
add_library(haligate_kit STATIC ${kit_sources})
target_include_directories(haligate_kit PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(haligate_kit PUBLIC haligate_app fmt::fmt GTest::gmock)
add_dependencies(haligate_kit haligate)
set_source_files_properties(kit/paths.cpp PROPERTIES COMPILE_DEFINITIONS
  "HALIGATE_SOURCE_DIR=\"${PROJECT_SOURCE_DIR}\";HALIGATE_BUILD_DIR=\"${PROJECT_BINARY_DIR}\"")

# One program for each folder. They mirror src/, except e2e/, which drives the built program from outside.
file(GLOB folders CONFIGURE_DEPENDS LIST_DIRECTORIES true RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *)
list(REMOVE_ITEM folders kit CMakeLists.txt)
foreach(folder IN LISTS folders)
  haligate_tests(${folder} ${CMAKE_CURRENT_SOURCE_DIR}/${folder})
endforeach()

find_package(rapidcheck REQUIRED)
target_link_libraries(properties_tests PRIVATE rapidcheck)

add_library(real_timers MODULE kit/preload/real_timers.cpp)
add_dependencies(faults_tests real_timers)
