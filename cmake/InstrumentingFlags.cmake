# How code is compiled for the hooks, both by slotcheck_add_executable and by slotcheck itself when it is given sources.

# Calls keep their frames and builtins stay calls, so that each access has a hook and a line.
set(SLOTCHECK_INSTRUMENTING_FLAGS -fsanitize=thread -fsanitize-coverage=trace-pc -fno-lto -fno-builtin
    -fno-optimize-sibling-calls -U_FORTIFY_SOURCE CACHE INTERNAL "")
set(SLOTCHECK_GCC_INSTRUMENTING_FLAGS -Wno-tsan -fno-crossjumping -fno-tree-tail-merge CACHE INTERNAL "")
# Pruning can leave a loop with no hook at all, and its hang unseen. There are no hooks for vectors of over 16 bytes.
set(SLOTCHECK_CLANG_INSTRUMENTING_FLAGS -fsanitize-coverage=no-prune -mprefer-vector-width=128 -grecord-gcc-switches
    -mllvm -tsan-instrument-read-before-write CACHE INTERNAL "")
