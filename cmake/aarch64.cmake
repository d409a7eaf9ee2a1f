# Cross-builds for AArch64, and runs the tests under qemu-user. docs/memory-orders.md has the commands.
set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR aarch64)
set(CMAKE_CXX_COMPILER aarch64-linux-gnu-g++)

# Where `provide_arm_libraries` of packages.sh unpacks Debian's arm64 packages.
cmake_path(SET arm_root NORMALIZE ${CMAKE_CURRENT_LIST_DIR}/../.deps/arm64/root)
set(CMAKE_FIND_ROOT_PATH ${arm_root})
set(CMAKE_FIND_ROOT_PATH_MODE_PROGRAM NEVER)
set(CMAKE_FIND_ROOT_PATH_MODE_PACKAGE ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_LIBRARY ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_INCLUDE ONLY)
set(CMAKE_SYSROOT ${arm_root})
set(CMAKE_CROSSCOMPILING_EMULATOR qemu-aarch64 -L ${arm_root})
