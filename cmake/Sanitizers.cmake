# Instrumented builds, which scripts/sanitize and scripts/fuzz make in folders of their own.
set(HALIGATE_SANITIZE "" CACHE STRING "Check as the code runs: address (with undefined behaviour) or thread")
option(HALIGATE_FUZZ "Build the fuzzer, which needs clang" OFF)

if(HALIGATE_SANITIZE STREQUAL "address")
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  # An index past the end of a string_view, or an empty optional, can lie within memory that AddressSanitizer allows.
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
  if(NOT HALIGATE_FUZZ)
    # This check opens a pipe, so it takes sound objects for broken in the tests that use up the file descriptors.
    list(APPEND sanitizers -fno-sanitize=vptr)
  endif()
elseif(HALIGATE_SANITIZE STREQUAL "thread")
  set(sanitizers -fsanitize=thread)
elseif(HALIGATE_SANITIZE)
  message(FATAL_ERROR "HALIGATE_SANITIZE is '${HALIGATE_SANITIZE}', but must be address or thread")
endif()

if(HALIGATE_SANITIZE)
  add_compile_options(${sanitizers} -g1 -fno-omit-frame-pointer)
  add_link_options(${sanitizers})
endif()
if(HALIGATE_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()

# haligate_precompile(TARGET): an instrumented build seldom finds a warm cache, and this nearly halves its time.
function(haligate_precompile target)
  if(NOT HALIGATE_SANITIZE OR HALIGATE_FUZZ)
    return()
  endif()
  if(TARGET haligate_base AND NOT target STREQUAL "haligate_base")
    target_precompile_headers(${target} REUSE_FROM haligate_base)
    return()
  endif()
  set(headers algorithm array atomic chrono cmath condition_variable deque filesystem functional map memory mutex
      optional set span stdexcept string string_view thread unordered_map utility variant vector)
  list(TRANSFORM headers REPLACE ".+" "<\\0>")
  target_precompile_headers(${target} PRIVATE ${headers})
endfunction()
