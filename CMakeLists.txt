cmake_minimum_required(VERSION 3.22)
project(slotcheck VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "Concurrency stress tester and linearisability checker for C and C++")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()

# -O3 makes the build much slower.
if(PROJECT_IS_TOP_LEVEL)
  string(REPLACE -O3 -O2 CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")
endif()

option(SLOTCHECK_TESTS "Build the tests" OFF)
option(SLOTCHECK_BENCHMARKS "Build the benchmarks" OFF)
option(SLOTCHECK_FUZZERS "Build the libFuzzer targets, with Clang" OFF)
option(SLOTCHECK_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(SLOTCHECK_WERROR "Treat warnings as errors" OFF)

include(GNUInstallDirs)
include(cmake/Dependencies.cmake)
include(cmake/Layer.cmake)
include(cmake/SlotcheckAddExecutable.cmake)

add_subdirectory(checker)
add_subdirectory(scheduler)
add_subdirectory(impls)
add_subdirectory(harness)

if(SLOTCHECK_TESTS OR SLOTCHECK_BENCHMARKS OR SLOTCHECK_FUZZERS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(PROJECT_IS_TOP_LEVEL)
  include(cmake/Package.cmake)
endif()
