# haligate_module(NAME USES modules... LIBRARIES libraries...)
# Makes the current folder the static library haligate_NAME. It may include only the modules that it uses.
function(haligate_module name)
  cmake_parse_arguments(ARG "" "" "USES;LIBRARIES" ${ARGN})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  add_library(haligate_${name} STATIC ${sources} CMakeLists.txt)
  set_target_properties(haligate_${name} PROPERTIES LINKER_LANGUAGE CXX)
  add_library(haligate::${name} ALIAS haligate_${name})
  target_include_directories(haligate_${name} PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/src>)
  list(TRANSFORM ARG_USES PREPEND haligate_)
  target_link_libraries(haligate_${name} PUBLIC ${ARG_USES} PRIVATE fmt::fmt ${ARG_LIBRARIES})
  haligate_precompile(haligate_${name})
endfunction()

# haligate_embed(MODULE FUNCTION patterns...)
# Builds files into a module, as `std::span<const haligate::EmbeddedFile> haligate::embedded::FUNCTION()`.
function(haligate_embed module function)
  file(GLOB files CONFIGURE_DEPENDS ${ARGN})
  set(output ${CMAKE_CURRENT_BINARY_DIR}/embedded_${function}.cpp)
  add_custom_command(OUTPUT ${output}
    COMMAND ${CMAKE_COMMAND} -DFUNCTION=${function} "-DFILES=${files}" -DOUTPUT=${output}
            -P ${PROJECT_SOURCE_DIR}/cmake/Embed.cmake
    DEPENDS ${files} ${PROJECT_SOURCE_DIR}/cmake/Embed.cmake
    COMMENT "Embedding ${function}" VERBATIM)
  target_sources(haligate_${module} PRIVATE ${output})
endfunction()

# haligate_tests(NAME FOLDER): every .cpp beneath FOLDER becomes the test program NAME_tests.
function(haligate_tests name folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  if(NOT sources)
    return()
  endif()
  add_executable(${name}_tests ${sources})
  # Optimising test bodies would double the build time and speed up nothing that matters.
  target_compile_options(${name}_tests PRIVATE -O0)
  target_link_libraries(${name}_tests PRIVATE haligate_kit ${ARGN} GTest::gmock_main)
  haligate_precompile(${name}_tests)
  gtest_discover_tests(${name}_tests TEST_PREFIX ${name}. DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
                       PROPERTIES TIMEOUT 300)
endfunction()
