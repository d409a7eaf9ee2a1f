if(NOT SLOTCHECK_SANITIZE OR NOT CMAKE_CXX_COMPILER_ID MATCHES Clang)
  message(FATAL_ERROR "SLOTCHECK_FUZZERS needs Clang and SLOTCHECK_SANITIZE")
endif()

foreach(parser history litmus token)
  add_executable(${parser}_fuzzer ${parser}_fuzzer.cpp)
  slotcheck_own_code(${parser}_fuzzer)
  target_link_libraries(${parser}_fuzzer PRIVATE slotcheck::harness)
  target_link_options(${parser}_fuzzer PRIVATE -fsanitize=fuzzer)
endforeach()

# A brief, seeded run from each folder of seeds. What it finds goes to the build folder.
foreach(format csv edn json log litmus token)
  set(fuzzer ${format}_fuzzer)
  if(NOT TARGET ${fuzzer})
    set(fuzzer history_fuzzer)
  endif()
  file(MAKE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/corpus/${format})
  add_test(NAME Fuzzer.${format} COMMAND ${fuzzer} -seed=1 -runs=20000 -max_total_time=5 -max_len=1000 -verbosity=0
                                         corpus/${format} ${CMAKE_CURRENT_SOURCE_DIR}/seeds/${format})
endforeach()
