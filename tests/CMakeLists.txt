# ThreadSanitizer's hooks cannot be combined with AddressSanitizer's, and the port's tests leave them out too.
set(users_program "")
if(NOT SLOTCHECK_SANITIZE AND NOT CMAKE_CROSSCOMPILING)
  file(GLOB registers CONFIGURE_DEPENDS package/*_registers.cpp)
  slotcheck_add_executable(users_registers ${registers})
  slotcheck_own_code(users_registers)
  set(users_program $<TARGET_FILE:users_registers>)
endif()
if(SLOTCHECK_BENCHMARKS)
  add_subdirectory(bench)
endif()
if(SLOTCHECK_FUZZERS)
  add_subdirectory(fuzzers)
endif()
if(NOT SLOTCHECK_TESTS)
  return()
endif()

file(GLOB sources CONFIGURE_DEPENDS support/*.cpp checker/*.cpp scheduler/*.cpp impls/*_test.cpp harness/*.cpp
     end_to_end/*.cpp)
if(NOT users_program)
  list(FILTER sources EXCLUDE REGEX "/(users_registers|page|programs|reference_programs|faults|load_buffering|objects|traces|repair|documents)_test.cpp$")
endif()
add_executable(slotcheck_tests ${sources})
slotcheck_own_code(slotcheck_tests)
slotcheck_compile_by_folder(slotcheck_tests ${sources})
# Optimising the tests' own code would cost more time than it saves.
target_compile_options(slotcheck_tests PRIVATE -O0)
target_link_libraries(slotcheck_tests PRIVATE slotcheck::harness GTest::gmock GTest::gtest_main rapidcheck fmt::fmt
                      simdjson::simdjson)
list(JOIN CMAKE_CROSSCOMPILING_EMULATOR " " emulator)
target_compile_definitions(slotcheck_tests PRIVATE
                           SLOTCHECK_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                           SLOTCHECK_PROGRAM="$<TARGET_FILE:slotcheck>"
                           SLOTCHECK_USERS_PROGRAM="${users_program}"
                           SLOTCHECK_TEST_CACHE="${CMAKE_CURRENT_BINARY_DIR}/cache"
                           SLOTCHECK_EMULATOR="${emulator}"
                           SLOTCHECK_IS_SLOW=$<NOT:$<BOOL:${users_program}>>)
add_dependencies(slotcheck_tests slotcheck)
include(GoogleTest)
set(discovery DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 NO_PRETTY_TYPES)
# The longest start first, so that no core waits for them at the end.
set(longest "*GetsItsVerdictsFromExplore*:*RegistersAndHistoriesGetTheirRightResults")
gtest_discover_tests(slotcheck_tests ${discovery} TEST_FILTER ${longest} PROPERTIES TIMEOUT 600 COST 100)
gtest_discover_tests(slotcheck_tests ${discovery} TEST_FILTER -${longest} PROPERTIES TIMEOUT 300)

add_test(NAME Layers.NoFolderIncludesItsEqualOrOneAbove COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/layers_test.sh
                                                                ${PROJECT_SOURCE_DIR}/harness)
if(NOT SLOTCHECK_SANITIZE)
  add_library(instructions OBJECT impls/instructions.cpp)
  slotcheck_own_code(instructions)
  target_compile_options(instructions PRIVATE -O2 $<$<CXX_COMPILER_ID:GNU>:-fno-ipa-icf>)
  target_link_libraries(instructions PRIVATE slotcheck::impls)
  add_test(NAME Production.WeakOrdersGetWeakInstructions
           COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/impls/instructions_test.sh ${CMAKE_OBJDUMP} $<TARGET_OBJECTS:instructions>)
endif()
if(users_program)
  add_test(NAME Campaign.RunsAsASlurmArray COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/end_to_end/slurm_test.sh
                                                   $<TARGET_FILE:slotcheck> ${PROJECT_SOURCE_DIR}/docs/examples/campaign.sbatch)
  set_tests_properties(Campaign.RunsAsASlurmArray PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 300)
endif()
