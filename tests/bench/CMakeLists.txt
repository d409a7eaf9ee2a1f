# Not the tests' program, in which a thread_local variable makes every context switch slower.
slotcheck_add_executable(plain_registers ../package/plain_registers.cpp)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(slotcheck_bench ${sources})
slotcheck_own_code(slotcheck_bench)
list(FILTER sources EXCLUDE REGEX relacy_peer)
slotcheck_compile_by_folder(slotcheck_bench ${sources})
target_include_directories(slotcheck_bench SYSTEM PRIVATE ${RELACY_INCLUDE_DIR})
target_link_libraries(slotcheck_bench PRIVATE slotcheck::harness benchmark::benchmark fmt::fmt nlohmann_json::nlohmann_json
                      simdjson::simdjson atomic)
target_compile_definitions(slotcheck_bench PRIVATE SLOTCHECK_PROGRAM="$<TARGET_FILE:slotcheck>"
                           SLOTCHECK_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                           SLOTCHECK_USERS_PROGRAM="$<TARGET_FILE:plain_registers>")
add_dependencies(slotcheck_bench slotcheck plain_registers)
