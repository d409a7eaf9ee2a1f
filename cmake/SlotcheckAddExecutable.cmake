include(${CMAKE_CURRENT_LIST_DIR}/InstrumentingFlags.cmake)

# slotcheck_add_executable(<name> [NO_STRESS] <source>...)
#
# Makes a program that has slotcheck's command line, and the registers and tests that the sources declare. If they have
# a `main` and do not include slotcheck's header, that `main` is the code under test. Any other `main`, such as that of
# GTest::gtest_main, takes the place of the command line. `<name>.native` is the same code without instrumentation, for
# real threads; NO_STRESS leaves it out.
function(slotcheck_add_executable name)
  cmake_parse_arguments(PARSE_ARGV 1 arg NO_STRESS "" "")
  add_executable(${name} ${arg_UNPARSED_ARGUMENTS})
  target_compile_features(${name} PRIVATE cxx_std_20)
  # The rest waits until the caller has given the target its own includes, definitions and libraries.
  cmake_language(EVAL CODE "cmake_language(DEFER CALL _slotcheck_finish_executable [[${name}]] ${arg_NO_STRESS})")
endfunction()

# slotcheck_instrument(<target>)
#
# Compiles a static or object library with hooks, so that its code is simulated in the programs that link it. Their
# native twins get `<target>.native` in its place.
function(slotcheck_instrument target)
  get_property(type TARGET ${target} PROPERTY TYPE)
  if(type STREQUAL "INTERFACE_LIBRARY")
    return() # Its headers are compiled as part of whatever includes them.
  elseif(NOT type MATCHES "^(STATIC|OBJECT)_LIBRARY$")
    message(FATAL_ERROR "slotcheck_instrument(${target}) takes a static or object library, not a ${type}")
  endif()
  string(REPLACE _LIBRARY "" type ${type})
  add_library(${target}.native ${type} EXCLUDE_FROM_ALL)
  cmake_language(EVAL CODE "cmake_language(DEFER CALL _slotcheck_finish_library [[${target}]])")
endfunction()

function(_slotcheck_use_native_libraries twin property)
  get_property(libraries TARGET ${twin} PROPERTY ${property})
  set(changed "")
  foreach(library IN LISTS libraries)
    string(REGEX REPLACE "^\\$<LINK_ONLY:(.*)>$" "\\1" bare "${library}")
    if(TARGET "${bare}")
      get_property(original TARGET ${bare} PROPERTY ALIASED_TARGET)
      if(NOT original)
        set(original ${bare})
      endif()
      if(TARGET ${original}.native)
        set(library ${original}.native)
      endif()
    endif()
    list(APPEND changed "${library}")
  endforeach()
  set_property(TARGET ${twin} PROPERTY ${property} "${changed}")
endfunction()

function(_slotcheck_fill_native_twin name)
  foreach(property SOURCES INCLUDE_DIRECTORIES COMPILE_DEFINITIONS COMPILE_OPTIONS COMPILE_FEATURES CXX_STANDARD
                   CXX_EXTENSIONS LINK_LIBRARIES LINK_OPTIONS LINK_DIRECTORIES RUNTIME_OUTPUT_DIRECTORY C_STANDARD
                   INTERFACE_INCLUDE_DIRECTORIES INTERFACE_COMPILE_DEFINITIONS INTERFACE_COMPILE_OPTIONS
                   INTERFACE_COMPILE_FEATURES INTERFACE_LINK_LIBRARIES)
    get_property(is_set TARGET ${name} PROPERTY ${property} SET)
    get_property(value TARGET ${name} PROPERTY ${property})
    if(is_set)
      set_property(TARGET ${name}.native PROPERTY ${property} "${value}")
    endif()
  endforeach()
  # A library may have been made in another folder than its twin.
  get_property(folder TARGET ${name} PROPERTY SOURCE_DIR)
  get_property(sources TARGET ${name} PROPERTY SOURCES)
  list(TRANSFORM sources PREPEND ${folder}/ REGEX "^[^/$]")
  if(NOT folder STREQUAL CMAKE_CURRENT_SOURCE_DIR)
    set_property(TARGET ${name}.native PROPERTY SOURCES "${sources}")
  endif()
  _slotcheck_use_native_libraries(${name}.native LINK_LIBRARIES)
  _slotcheck_use_native_libraries(${name}.native INTERFACE_LINK_LIBRARIES)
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
endfunction()

function(_slotcheck_add_hooks name)
  if(CMAKE_CXX_FLAGS MATCHES "-fsanitize=[a-z,]*(address|thread|memory)")
    message(FATAL_ERROR "slotcheck cannot instrument ${name}, because of the sanitizer in CMAKE_CXX_FLAGS")
  endif()
  set(flags ${SLOTCHECK_GCC_INSTRUMENTING_FLAGS})
  if(CMAKE_CXX_COMPILER_ID MATCHES Clang)
    set(flags ${SLOTCHECK_CLANG_INSTRUMENTING_FLAGS})
  endif()
  list(JOIN flags " " flags)
  # Assertions stay on, since a false one is a finding. Inlining and line tables let a trace name the user's lines.
  # pthread_exit needs C to unwind as C++ does.
  target_compile_options(${name} PRIVATE ${SLOTCHECK_INSTRUMENTING_FLAGS} "SHELL:${flags}" -O2 -gdwarf-4 -UNDEBUG
                         -includeslotcheck/scheduler/runtime/prelude.hpp $<$<COMPILE_LANGUAGE:C>:-fexceptions>)
  target_compile_definitions(${name} PRIVATE SLOTCHECK_INSTRUMENTED)
endfunction()

function(_slotcheck_finish_library name)
  _slotcheck_fill_native_twin(${name})
  _slotcheck_add_hooks(${name})
  set_property(TARGET ${name} APPEND PROPERTY LINK_LIBRARIES slotcheck::hooks)
  set_property(TARGET ${name} APPEND PROPERTY INTERFACE_LINK_LIBRARIES $<LINK_ONLY:slotcheck::hooks>)
endfunction()

# See <slotcheck/objects.hpp>.
function(_slotcheck_choose_payload name)
  get_property(sources TARGET ${name} PROPERTY SOURCES)
  foreach(source IN LISTS sources)
    cmake_path(ABSOLUTE_PATH source)
    if(EXISTS ${source})
      file(READ ${source} text)
      if(text MATCHES "slotcheck::object<" OR (text MATCHES "(::| )object<" AND NOT text MATCHES "Payload<"))
        set_property(SOURCE ${source} APPEND PROPERTY COMPILE_DEFINITIONS SLOTCHECK_OBJECT_PAYLOAD)
      endif()
    endif()
  endforeach()
endfunction()

function(_slotcheck_finish_executable name no_stress)
  _slotcheck_choose_payload(${name})
  if(NOT no_stress)
    get_property(is_excluded TARGET ${name} PROPERTY EXCLUDE_FROM_ALL)
    add_executable(${name}.native)
    set_property(TARGET ${name}.native PROPERTY EXCLUDE_FROM_ALL ${is_excluded})
    _slotcheck_fill_native_twin(${name})
    set_property(TARGET ${name}.native APPEND PROPERTY LINK_LIBRARIES slotcheck::main atomic)
    add_dependencies(${name} ${name}.native)
  endif()
  _slotcheck_add_hooks(${name})
  set_property(TARGET ${name} APPEND PROPERTY LINK_LIBRARIES slotcheck::start slotcheck::hooks slotcheck::main)
endfunction()
