#!/usr/bin/env bash
# A native variant must really get its weak instructions: GCC makes an order that is not a constant seq_cst.
# Usage: instructions_test.sh OBJDUMP OBJECT
set -euo pipefail
listing=$("$1" --disassemble --no-show-raw-insn "$2")

# expect VARIANT PATTERN COUNT
expect() {
  local found
  found=$(sed -n "/<\(write\|read\)_$1>:/,/^$/p" <<<"$listing" | grep -cE "$2" || true)
  [[ $listing == *"<write_$1>:"* && $found == "$3" ]] && return
  echo "$1 has $found instructions like $2, and should have $3" >&2
  exit 1
}

if [[ $listing == *aarch64* ]]; then
  expect seq_cst 'ldar|stlr|dmb' 7
  expect minimal 'lda(p)?r|stlr|dmb' 6
  expect acq_rel 'lda(p)?r|stlr|dmb' 7
  expect relaxed 'lda(p)?r|stlr|dmb' 0
  expect fenced dmb 2
else
  barrier='xchg +[^ ]*\(|mfence|lock'
  expect seq_cst "$barrier" 3
  expect minimal "$barrier" 2
  expect acq_rel "$barrier" 0
  expect relaxed "$barrier" 0
  expect fenced "$barrier" 2
fi
