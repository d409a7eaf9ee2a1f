# slotcheck_add_executable(<name> [NO_STRESS] <source>...)
#
# Makes a program that has slotcheck's command line and the registers that the sources declare. A `main` in the
# sources, or in a library such as GTest::gtest_main, takes the place of the command line. `<name>.native` is the same
# code without instrumentation, for real threads; NO_STRESS leaves it out.
function(slotcheck_add_executable name)
  cmake_parse_arguments(PARSE_ARGV 1 arg NO_STRESS "" "")
  add_executable(${name} ${arg_UNPARSED_ARGUMENTS})
  target_compile_features(${name} PRIVATE cxx_std_20)
  # The rest waits until the caller has given the target its own includes, definitions and libraries.
  cmake_language(EVAL CODE "cmake_language(DEFER CALL _slotcheck_finish_executable [[${name}]] ${arg_NO_STRESS})")
endfunction()

function(_slotcheck_add_native_twin name)
  add_executable(${name}.native)
  foreach(property SOURCES INCLUDE_DIRECTORIES COMPILE_DEFINITIONS COMPILE_OPTIONS COMPILE_FEATURES CXX_STANDARD
                   CXX_EXTENSIONS LINK_LIBRARIES LINK_OPTIONS LINK_DIRECTORIES RUNTIME_OUTPUT_DIRECTORY EXCLUDE_FROM_ALL)
    get_property(is_set TARGET ${name} PROPERTY ${property} SET)
    get_property(value TARGET ${name} PROPERTY ${property})
    if(is_set)
      set_property(TARGET ${name}.native PROPERTY ${property} "${value}")
    endif()
  endforeach()
  get_property(output_name TARGET ${name} PROPERTY OUTPUT_NAME)
  if(output_name)
    set_property(TARGET ${name}.native PROPERTY OUTPUT_NAME ${output_name}.native)
  endif()

  # Without optimisation GCC makes every atomic seq_cst, and the test would not be of the orders as written.
  string(TOUPPER "${CMAKE_BUILD_TYPE}" build_type)
  set(flags "${CMAKE_CXX_FLAGS} ${CMAKE_CXX_FLAGS_${build_type}}")
  if(NOT flags MATCHES "-O[1-3s]")
    target_compile_options(${name}.native BEFORE PRIVATE -O2)
    string(APPEND flags " -O2")
  endif()
  string(REGEX REPLACE "[\"\\;]" "" flags "${flags}")
  string(STRIP "${flags}" flags)
  target_compile_definitions(${name}.native PRIVATE "SLOTCHECK_COMPILE_FLAGS=\"${flags}\"")
  set_property(TARGET ${name}.native APPEND PROPERTY LINK_LIBRARIES slotcheck::main atomic)
  add_dependencies(${name} ${name}.native)
endfunction()

function(_slotcheck_finish_executable name no_stress)
  if(CMAKE_CXX_FLAGS MATCHES "-fsanitize=[a-z,]*(address|thread|memory)")
    message(FATAL_ERROR "slotcheck_add_executable(${name}) cannot be combined with the sanitizer in CMAKE_CXX_FLAGS")
  endif()
  if(NOT no_stress)
    _slotcheck_add_native_twin(${name})
  endif()

  # Assertions stay on, since a false one is a finding. Inlining and line tables let a trace name the user's lines.
  target_compile_options(${name} PRIVATE -fsanitize=thread -fsanitize-coverage=trace-pc -O2 -gdwarf-4 -fno-lto -fno-builtin
                         -fno-optimize-sibling-calls -UNDEBUG -U_FORTIFY_SOURCE
                         "$<$<COMPILE_LANGUAGE:CXX>:-includeslotcheck/scheduler/runtime/prelude.hpp>")
  if(CMAKE_CXX_COMPILER_ID MATCHES Clang)
    # Pruning can leave a loop with no hook at all, and its hang unseen.
    target_compile_options(${name} PRIVATE -fsanitize-coverage=no-prune "SHELL:-mllvm -tsan-instrument-read-before-write"
                           "SHELL:-mllvm -tsan-instrument-func-entry-exit=0")
  else()
    target_compile_options(${name} PRIVATE -Wno-tsan -fno-crossjumping -fno-tree-tail-merge
                           --param=tsan-instrument-func-entry-exit=0)
  endif()
  target_compile_definitions(${name} PRIVATE SLOTCHECK_INSTRUMENTED)
  set_property(TARGET ${name} APPEND PROPERTY LINK_LIBRARIES slotcheck::hooks slotcheck::main)
endfunction()
