# A project outside slotcheck, as a user would write it. package_test.sh builds it in each way that slotcheck ships.
cmake_minimum_required(VERSION 3.22)
project(outside LANGUAGES CXX)

if(SLOTCHECK_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(slotcheck GIT_REPOSITORY ${SLOTCHECK_GIT_URL} GIT_TAG HEAD)
  FetchContent_MakeAvailable(slotcheck)
else()
  find_package(slotcheck REQUIRED)
endif()

slotcheck_add_executable(my_test plain_registers.cpp)
slotcheck_add_executable(users_registers plain_registers.cpp correct_registers.cpp broken_registers.cpp)

add_library(counter STATIC counter.cpp)
slotcheck_instrument(counter)
slotcheck_add_executable(own_main own_main.cpp)
target_link_libraries(own_main PRIVATE counter)

add_executable(libraries_alone libraries_alone.cpp)
target_link_libraries(libraries_alone PRIVATE slotcheck::checker slotcheck::impls)

find_package(GTest QUIET)
if(GTest_FOUND)
  slotcheck_add_executable(inside_google_test NO_STRESS inside_google_test.cpp)
  target_link_libraries(inside_google_test PRIVATE GTest::gtest_main)
endif()
