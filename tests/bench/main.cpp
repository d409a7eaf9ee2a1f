#include "ratio.hpp"

#include <slotcheck/harness/stress/machine.hpp>

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 2;
  benchmark::AddCustomContext("machine", slotcheck::Machine::here().describe());
  slotcheck::bench::add_simulation_benchmarks();
  slotcheck::bench::add_bug_benchmarks();
  slotcheck::bench::add_check_benchmarks();
  slotcheck::bench::add_native_benchmarks();
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
}
