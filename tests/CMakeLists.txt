# ThreadSanitizer's hooks cannot be combined with AddressSanitizer's, and the port's tests leave them out too.
if(NOT SLOTCHECK_SANITIZE AND NOT CMAKE_CROSSCOMPILING)
  slotcheck_add_executable(users_registers package/plain_registers.cpp package/correct_registers.cpp package/broken_registers.cpp)
  slotcheck_own_code(users_registers)
endif()
if(SLOTCHECK_BENCHMARKS)
  add_subdirectory(bench)
endif()
