# Makes the target slotcheck::elfutils, if libdw and libelf are there. They have no CMake package of their own.
find_path(SLOTCHECK_LIBDW_HEADERS elfutils/libdw.h)
find_library(SLOTCHECK_LIBDW dw)
find_library(SLOTCHECK_LIBELF elf)
if(SLOTCHECK_LIBDW_HEADERS AND SLOTCHECK_LIBDW AND SLOTCHECK_LIBELF AND NOT TARGET slotcheck::elfutils)
  add_library(slotcheck::elfutils INTERFACE IMPORTED GLOBAL)
  target_include_directories(slotcheck::elfutils INTERFACE ${SLOTCHECK_LIBDW_HEADERS})
  target_link_libraries(slotcheck::elfutils INTERFACE ${SLOTCHECK_LIBDW} ${SLOTCHECK_LIBELF})
endif()
