// The programs of tests/data/programs, beside GenMC's recorded times and beside ThreadSanitizer.
#include <fmt/ranges.h>
#include <sys/personality.h>
#include <sys/time.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <nlohmann/json.hpp>

#include <slotcheck/harness/support/json_reader.hpp>

#include "commands.hpp"
#include "ratio.hpp"

namespace slotcheck::bench {
namespace {

struct Variant {
  explicit Variant(const nlohmann::json& line) : file(line["file"]), flags(line["flags"]), model(line["model"]) {}

  [[nodiscard]] std::string path() const { return SLOTCHECK_SOURCE_DIR "/tests/data/programs/" + file; }
  [[nodiscard]] std::string name() const { return fmt::format("{}/{}{}", model, file, fmt::join(flags, "")); }

  /// Runs slotcheck on one core.
  [[nodiscard]] JsonFields result_of(std::vector<std::string> command, int status = 0) const {
    command.insert(command.begin(), SLOTCHECK_PROGRAM);
    command.insert(command.end(), {"--json", "--jobs", "1", "--model", model, path(), "--"});
    command.insert(command.end(), flags.begin(), flags.end());
    return JsonFields(output_of(command, status));
  }

  std::string file;
  std::vector<std::string> flags;
  std::string model;
};

/// The program on real threads, a process for each run.
class UnderThreadSanitizer {
 public:
  UnderThreadSanitizer(const Variant& variant, const FreshCache& cache) : program_(cache.folder() / "sanitized") {
    const bool is_c = variant.file.ends_with(".c");
    std::vector<std::string> build{is_c ? "cc" : "c++",
                                   is_c ? "-std=gnu17" : "-std=gnu++20",
                                   "-O2",
                                   "-g",
                                   "-w",
                                   "-pthread",
                                   "-fsanitize=thread",
                                   variant.path(),
                                   "-o",
                                   program_};
    build.insert(build.end(), variant.flags.begin(), variant.flags.end());
    output_of(build);
  }

  /// A run that hangs has found a deadlock.
  [[nodiscard]] bool fails_once() const {
    Child run(Child::WithPipe{}, [&](int pipe) {
      // The sanitizer of GCC 12 cannot cope with the address randomisation of newer kernels.
      personality(ADDR_NO_RANDOMIZE);
      setenv("TSAN_OPTIONS", "halt_on_error=1 symbolize=0 atexit_sleep_ms=0", 1);
      dup2(pipe, STDOUT_FILENO);
      dup2(pipe, STDERR_FILENO);
      const itimerval patience{{}, {0, 500'000}};
      setitimer(ITIMER_REAL, &patience, nullptr);
      replace_process({program_});
      return 0;
    });
    run.wait();
    return run.status() != 0;
  }

 private:
  std::string program_;
};

void explore_beside_genmc(benchmark::State& state, const Variant& variant, double recorded_seconds) {
  const FreshCache cache;
  double seconds = 0;
  for ([[maybe_unused]] const auto iteration : state) seconds += variant.result_of({"explore"}).number("seconds");
  state.counters["seconds"] = seconds / static_cast<double>(state.iterations());
  state.counters["times_genmc"] = recorded_seconds / state.counters["seconds"];
}

void fuzz_beside_sanitizer(benchmark::State& state, const Variant& variant) {
  const FreshCache cache;
  const UnderThreadSanitizer native(variant, cache);
  benchmark::DoNotOptimize(variant.result_of({"fuzz", "--runs", "1"}));
  const auto run_natively = [&] {
    constexpr int runs = 20;
    for (int run = 0; run < runs; ++run) benchmark::DoNotOptimize(native.fails_once());
    return runs;
  };
  compare_rates(
      state,
      [&] {
        return variant.result_of({"fuzz", "--runs", "10000"}).count("executions");
      },
      "sanitizer", run_natively);
}

double median_of(std::vector<double> values) {
  std::ranges::sort(values);
  return values[values.size() / 2];
}

/// slotcheck's time is its executions at the rate of the correct program, so that neither side pays for a report. A
/// time of 0 for the sanitizer means that it mostly missed the bug.
void hunt_beside_sanitizer(benchmark::State& state, const Variant& variant) {
  const FreshCache cache;
  const UnderThreadSanitizer native(variant, cache);
  for ([[maybe_unused]] const auto iteration : state) {
    std::vector<double> executions;
    for (std::uint64_t seed = 0; seed < 21; ++seed) {
      const JsonFields found = variant.result_of({"fuzz", "--seed", std::to_string(seed * 10'000'019)}, 1);
      executions.push_back(static_cast<double>(found.count("executions")));
    }
    state.counters["portfolio"] = median_of(executions);
    Variant correct = variant;
    correct.flags.clear();
    state.counters["portfolio_us"] =
        median_of(executions) * 1e6 * correct.result_of({"fuzz", "--runs", "5000"}).number("seconds") / 5000;

    constexpr Seconds patience(0.5);
    std::vector<double> times;
    for (int hunt = 0; hunt < 3; ++hunt) {
      const Stopwatch stopwatch;
      bool is_found = false;
      while (!is_found && stopwatch.elapsed() < patience) is_found = native.fails_once();
      times.push_back(is_found ? 1e6 * stopwatch.elapsed().count() : HUGE_VAL);
    }
    state.counters["sanitizer_us"] = median_of(times) == HUGE_VAL ? 0 : median_of(times);
  }
}

}  // namespace

void add_reference_benchmarks() {
  std::ifstream file(SLOTCHECK_SOURCE_DIR "/tests/data/programs/expected.jsonl");
  for (std::string text; std::getline(file, text);) {
    const nlohmann::json line = nlohmann::json::parse(text);
    const Variant variant(line);
    if (line.contains("benchmark")) {
      add("genmc/" + variant.name(), 3, [=, seconds = line["genmc_seconds"].get<double>()](benchmark::State& state) {
        explore_beside_genmc(state, variant, seconds);
      });
    }
    if (line.contains("benchmark") && variant.model == "cpp")
      add("sanitizer/" + variant.name(), 3, [=](benchmark::State& state) { fuzz_beside_sanitizer(state, variant); });
    if (line["verdict"] == "fail")
      add("bugs/programs/" + variant.name(), 1,
          [=](benchmark::State& state) { hunt_beside_sanitizer(state, variant); });
  }
}

}  // namespace slotcheck::bench
