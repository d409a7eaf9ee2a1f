#!/usr/bin/env bash
# Builds the outside project against an installation, a .deb, and a git URL, and tests what comes out.
# Usage: package_test.sh BUILD_FOLDER WORK_FOLDER. The git URL gives the last commit, not the working tree.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
build=$(realpath "$1") work=$(realpath -m "$2")
mkdir -p "$work"
cp -r "$here" "$work/outside"
cd "$work"

# configure FOLDER COMPILER OPTION...: the libraries that only slotcheck's own tests need are hidden.
configure() {
  cmake -S outside -B "$1" -G Ninja --log-level=WARNING --no-warn-unused-cli -DCMAKE_CXX_COMPILER="$2" \
    -DCMAKE_DISABLE_FIND_PACKAGE_{rapidcheck,benchmark}=ON "${@:3}"
}
test_users_registers() {
  SLOTCHECK_USERS_PROGRAM=$work/$1 ctest --test-dir "$build" --output-on-failure --no-tests=error \
    --parallel "$(nproc)" -R "$2"
}
test_own_main() {
  ONE_AT_A_TIME=1 "$1" explore
  ONE_AT_A_TIME=1 "$1" stress --runs 2
  { "$1" fuzz --seed 1 || true; } | grep 'counter.cpp:'
}

test_sources() {
  cp "$here/../../docs/examples/mailbox.cpp" .
  { SLOTCHECK_CACHE=cache "$1" fuzz mailbox.cpp --seed 1 || true; } | grep 'at mailbox.cpp:11, change the store'
}

echo "-- find_package, after cmake --install, with GCC"
cmake --install "$build" --prefix prefix >/dev/null
test_sources prefix/bin/slotcheck
configure installed g++ -DCMAKE_PREFIX_PATH="$work/prefix"
cmake --build installed --target my_test inside_google_test own_main
test_own_main installed/own_main
installed/inside_google_test
test_users_registers installed/my_test UsersRegisters.PlainCopies

echo "-- find_package, from the .deb"
cpack --config "$build/CPackConfig.cmake" -B deb >/dev/null
dpkg-deb --extract deb/*.deb deb/root
deb/root/usr/bin/slotcheck explore fourslot
test_sources deb/root/usr/bin/slotcheck
grep -q '^.TH SLOTCHECK' deb/root/usr/share/man/man1/slotcheck.1
bash -n deb/root/usr/share/bash-completion/completions/slotcheck
configure unpacked g++ -DCMAKE_PREFIX_PATH="$work/deb/root/usr" -DCMAKE_DISABLE_FIND_PACKAGE_{GTest,CLI11}=ON
cmake --build unpacked --target libraries_alone
unpacked/libraries_alone

echo "-- FetchContent, with Clang"
configure fetched clang++ -DSLOTCHECK_GIT_URL="file://$(git -C "$here" rev-parse --show-toplevel)" \
  -DSLOTCHECK_WERROR=ON -DSLOTCHECK_OPTIMISATION=-O1 -DCMAKE_DISABLE_FIND_PACKAGE_GTest=ON
cmake --build fetched --target users_registers own_main slotcheck
test_sources fetched/_deps/slotcheck-build/slotcheck
test_own_main fetched/own_main
test_users_registers fetched/users_registers UsersRegisters
