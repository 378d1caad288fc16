cmake_minimum_required(VERSION 3.25)
project(haligate VERSION 0.1.0 DESCRIPTION "Emergency-location gateway" LANGUAGES C CXX)

option(HALIGATE_TESTS "Build the tests and benchmarks" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2")
# Messages are built with designated initialisers that leave out what a message does not carry.
add_compile_options(-Wall -Wextra -Werror -Wno-missing-field-initializers)
# Every face reads bytes that a peer chose.
add_compile_options(-fstack-protector-strong -fstack-clash-protection)

include(cmake/Toolchain.cmake)
include(cmake/Sanitizers.cmake)
include(cmake/Dependencies.cmake)
include(cmake/Modules.cmake)

add_subdirectory(src)
include(cmake/Install.cmake)

if(HALIGATE_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(interop)
  add_subdirectory(bench)
endif()
if(HALIGATE_FUZZ)
  add_subdirectory(tests/fuzz)
endif()
