# Options for all of the project's own code.
function(slotcheck_own_code target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF)
  target_compile_options(${target} PRIVATE -fno-plt -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion
                         $<$<BOOL:${SLOTCHECK_WERROR}>:-Werror>)
  # A project that takes slotcheck in gets a fast one, whatever its own build type is.
  if(NOT PROJECT_IS_TOP_LEVEL)
    set(SLOTCHECK_OPTIMISATION -O2 CACHE STRING "How slotcheck itself is optimised inside another project")
    target_compile_options(${target} PRIVATE ${SLOTCHECK_OPTIMISATION})
  endif()
  # GCC 12 warns of overlaps in its own std::string (its bug 105329).
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>)
  # Sources are compiled a folder at a time, and GCC then takes each for a header.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
  # The hot path joins conditions with & and |, since a branch on a random choice is mispredicted.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:Clang>:-Wno-bitwise-instead-of-logical>)
  if(SLOTCHECK_SANITIZE)
    target_compile_options(${target} PRIVATE -fsanitize=address,undefined -fno-sanitize-recover=all
                           $<$<BOOL:${SLOTCHECK_FUZZERS}>:-fsanitize=fuzzer-no-link>)
    target_link_options(${target} PUBLIC -fsanitize=address,undefined)
  endif()
endfunction()

# What users' tests may include. All else may change between releases.
set(SLOTCHECK_PUBLIC_HEADERS harness/slotcheck.hpp harness/objects.hpp scheduler/runtime/prelude.hpp
    harness/objects/api/answers.hpp harness/objects/api/builder.hpp harness/objects/api/invocation.hpp
    harness/objects/api/values.hpp)

# The header's path after "slotcheck/" in an #include.
function(slotcheck_include_path header result)
  string(REGEX REPLACE "^harness/([a-z]+\\.hpp)$" "\\1" path ${header})
  set(${result} ${path} PARENT_SCOPE)
endfunction()

# Compiles the sources of each folder as one, which halves the time of a build and of the linter.
function(slotcheck_compile_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  foreach(source ${ARGN})
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME folder)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder})
  endforeach()
endfunction()

# Makes the library slotcheck::<name> of the given sources, or a header-only one of none. Its folder is included as
# <slotcheck/<folder>/...> through a link that only its users can see, so a wrong dependency fails to compile.
function(slotcheck_layer name)
  cmake_path(GET CMAKE_CURRENT_SOURCE_DIR FILENAME folder)
  set(include_root ${PROJECT_BINARY_DIR}/include/${folder})
  file(MAKE_DIRECTORY ${include_root}/slotcheck)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${include_root}/slotcheck/${folder} SYMBOLIC)

  set(target slotcheck_${name})
  if(ARGN)
    add_library(${target} STATIC ${ARGN})
    slotcheck_own_code(${target})
    slotcheck_compile_by_folder(${target} ${ARGN})
    set(scope PUBLIC)
  else()
    add_library(${target} INTERFACE)
    target_compile_features(${target} INTERFACE cxx_std_20)
    set(scope INTERFACE)
  endif()
  target_include_directories(${target} ${scope} $<BUILD_INTERFACE:${include_root}>)
  set_target_properties(${target} PROPERTIES EXPORT_NAME ${name})
  add_library(slotcheck::${name} ALIAS ${target})
endfunction()
