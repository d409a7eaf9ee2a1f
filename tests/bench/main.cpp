#include "ratio.hpp"

#include <slotcheck/harness/cli/built_ins.hpp>
#include <slotcheck/harness/scenario/machine.hpp>

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 2;
  benchmark::AddCustomContext("machine", slotcheck::Machine::here().describe());
  slotcheck::add_built_ins();
  slotcheck::bench::add_simulation_benchmarks();
  slotcheck::bench::add_program_benchmarks();
  slotcheck::bench::add_reference_benchmarks();
  slotcheck::bench::add_bug_benchmarks();
  slotcheck::bench::add_check_benchmarks();
  slotcheck::bench::add_native_benchmarks();
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
}
