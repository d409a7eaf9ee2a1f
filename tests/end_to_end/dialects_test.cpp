// The ways in which other tools write histories and litmus tests, and expect them answered.
#include "../support/command_test.hpp"

namespace slotcheck::tests {
namespace {

using Dialects = CommandTest;

constexpr const char* stale_read =
    "jepsen.print 0\t:invoke\t:write\t1\njepsen.print 0\t:ok\t:write\t1\n"
    "jepsen.print 1\t:invoke\t:read\tnil\njepsen.print 1\t:ok\t:read\tnil\n";

TEST_F(Dialects, ALogMayHaveAnyLengthOfPreamble) {
  write("events", stale_read);
  run(1,
      "(yes 'INFO jepsen.db: setting up' | head -n 100000; sed 's/^/INFO /; s/print /print: /' events) | slotcheck "
      "check -");
}

TEST_F(Dialects, WhatLooksLikeAnEventIsNeverSkipped) {
  write("log", "0\t:invoke\t:write\t1\n0\t:ok\t:write\t1\nINFO other.logger: 1\t:invoke\t:read\tnil\n");
  expect_refusal("slotcheck check log", "looks like an event");
}

TEST_F(Dialects, AHistoryWithoutOperationsPassesWithAWarning) {
  write("history.jsonl", "{\"initial\":0}\n");
  EXPECT_THAT(run(0, "slotcheck check --json history.jsonl").json()["warnings"].text, HasSubstr("no operations"));
}

TEST_F(Dialects, LitmusPrintsHerdsLines) {
  write("sb.litmus", R"(C SB
{ }
P0 (atomic_int* x, atomic_int* y) {
  atomic_store_explicit(x, 1, memory_order_relaxed);
  int r0 = atomic_load_explicit(y, memory_order_relaxed);
}
P1 (atomic_int* x, atomic_int* y) {
  atomic_store_explicit(y, 1, memory_order_relaxed);
  int r0 = atomic_load_explicit(x, memory_order_relaxed);
}
exists (0:r0=0 /\ 1:r0=0)
)");
  EXPECT_THAT(run(0, "slotcheck litmus --model cpp sb.litmus").out,
              testing::StartsWith("Test SB Allowed\nStates 4\n0:r0=0; 1:r0=0;\n0:r0=0; 1:r0=1;\n0:r0=1; 1:r0=0;\n"
                                  "0:r0=1; 1:r0=1;\nOk\nWitnesses\nPositive: 1 Negative: 3\n"
                                  "Condition exists (0:r0=0 /\\ 1:r0=0)\nObservation SB Sometimes 1 3\nTime SB "));
}

TEST_F(Dialects, OtherLitmusDialectsAreRefusedByName) {
  write("kernel.litmus", "C MP\n{ }\nP0(int *x) {\n  WRITE_ONCE(*x, 1);\n}\nexists (x=1)\n");
  expect_refusal("slotcheck litmus kernel.litmus", "Linux kernel");
  write("assembly.litmus", "AArch64 MP\n{ 0:X1=x; }\n P0 ;\n STR W0,[X1] ;\nexists (x=1)\n");
  expect_refusal("slotcheck litmus assembly.litmus", "AArch64 assembly");
}

}  // namespace
}  // namespace slotcheck::tests
