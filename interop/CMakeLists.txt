include(GoogleTest)
haligate_tests(interop ${CMAKE_CURRENT_SOURCE_DIR})
