// Reading and checking history files.
#include <fmt/format.h>
#include <simdjson.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <queue>
#include <stdexcept>

#include <slotcheck/checker/check.hpp>
#include <slotcheck/checker/read_history.hpp>
#include <slotcheck/harness/support/child.hpp>
#include <slotcheck/scheduler/random.hpp>

#include "ratio.hpp"

namespace slotcheck::bench {
namespace {

struct HistoryShape {
  std::uint32_t operations;
  std::uint32_t clients;
  std::uint32_t writers;
  /// 0 for unique values. Otherwise a third of the operations are CAS.
  std::uint32_t values;
  /// Of the updates. Half of those take effect.
  std::uint32_t percent_timed_out = 0;
  /// The writes are enqueues and the reads are dequeues.
  bool is_queue = false;
};

/// A linearisable history in a scratch file: the clients take effect in turn, each within an interval that
/// overlaps its neighbours'.
class HistoryFile {
 public:
  explicit HistoryFile(HistoryShape shape)
      : path_(std::filesystem::temp_directory_path() /
              fmt::format("slotcheck-bench-{}-{}.jsonl", getpid(), shape.operations)) {
    std::ofstream file(path_);
    if (!shape.is_queue) file << "{\"initial\":0}\n";
    std::queue<std::uint32_t> queued;
    Random random(1);
    std::uint32_t held = 0;
    for (std::uint32_t number = 0; number < shape.operations; ++number) {
      const std::uint32_t client = number % shape.clients;
      const std::uint32_t kind =
          client >= shape.writers ? 0 : (shape.writers == 1 ? 1 : random.below(shape.values == 0 ? 2 : 3));
      const std::uint32_t written = shape.values == 0 ? number + 1 : random.below(shape.values);
      std::string what = fmt::format(R"("read","value":{})", held);
      if (kind == 1) what = fmt::format(R"("write","value":{})", written);
      if (kind == 2) what = fmt::format(R"("cas","value":[{},{}],"ok":true)", held, written);
      if (shape.is_queue && (kind == 1 || queued.empty())) {
        what = fmt::format(R"("enqueue","value":{})", queued.emplace(written));
      } else if (shape.is_queue) {
        what = fmt::format(R"("dequeue","value":{})", queued.front());
        queued.pop();
      }
      const bool times_out = kind != 0 && shape.percent_timed_out != 0 && random.below(100) < shape.percent_timed_out;
      if (kind != 0 && (!times_out || random.below(2) == 0)) held = written;
      const std::uint64_t effect = 100 * (std::uint64_t{number} + shape.clients);
      const std::uint64_t call = effect - random.below(50 * shape.clients);
      const std::string end = times_out ? "null" : std::to_string(effect + random.below(50 * shape.clients));
      // As in Jepsen, a process that has timed out is not used again.
      file << fmt::format(R"({{"process":{},"op":{},"call":{},"return":{}}})",
                          times_out ? shape.clients + number : client, what, call, end)
           << '\n';
    }
  }
  ~HistoryFile() { std::remove(path_.c_str()); }
  HistoryFile(const HistoryFile&) = delete;
  HistoryFile& operator=(const HistoryFile&) = delete;

  [[nodiscard]] const std::string& path() const { return path_; }

 private:
  std::string path_;
};

std::size_t read_and_check(const std::string& path) {
  const History history = read_history_file(path);
  if (check(history).verdict != Verdict::pass) throw std::logic_error("a linearisable history did not pass");
  return history.operations().size();
}

/// The text is in memory already, which favours simdjson.
std::size_t visit_fields(const simdjson::padded_string& text) {
  simdjson::ondemand::parser parser;
  simdjson::ondemand::document_stream stream = parser.iterate_many(text.data(), text.size(), std::size_t{1} << 20U);
  std::size_t documents = 0;
  for (auto document : stream) {
    for (auto field : document.get_object()) {
      const bool is_text = field.key() == "op";
      benchmark::DoNotOptimize(is_text ? static_cast<std::int64_t>(field.value().get_string().value().size())
                                       : field.value().get_int64().value());
    }
    ++documents;
  }
  return documents - 1;
}

void beside_simdjson(benchmark::State& state, HistoryShape shape) {
  const HistoryFile file(shape);
  const simdjson::padded_string text = simdjson::padded_string::load(file.path());
  compare_rates(
      state, [&] { return read_and_check(file.path()); }, "simdjson", [&] { return visit_fields(text); });
  state.counters["time_over_simdjson"] = 1 / state.counters["times_simdjson"];
}

/// The peak of a whole `slotcheck check` process. A child's peak starts from its parent's size, so this errs high.
double peak_bytes_of_check(const std::string& path) {
  Child measurer([&](const Child::Send& send) {
    Child({SLOTCHECK_PROGRAM, "check", path}).wait();
    rusage usage{};
    getrusage(RUSAGE_CHILDREN, &usage);
    send(std::to_string(usage.ru_maxrss));
  });
  measurer.wait();
  return 1024 * std::stod(measurer.output());
}

void ten_times_longer(benchmark::State& state, HistoryShape shape) {
  const HistoryFile shorter(shape);
  shape.operations *= 10;
  const HistoryFile longer(shape);
  compare_rates(
      state, [&] { return read_and_check(longer.path()); }, "tenth", [&] { return read_and_check(shorter.path()); });
  state.counters["time_over_tenth"] = 10 / state.counters["times_tenth"];
  state.counters["peak_bytes_each"] = peak_bytes_of_check(longer.path()) / shape.operations;
}

void etcd_histories(benchmark::State& state) {
  const char* folder = std::getenv("SLOTCHECK_HISTORIES");
  if (folder == nullptr) return state.SkipWithError("set SLOTCHECK_HISTORIES to the folder that holds jepsen-etcd");
  for ([[maybe_unused]] const auto iteration : state) {
    for (const auto& entry : std::filesystem::directory_iterator(std::filesystem::path(folder) / "jepsen-etcd")) {
      if (entry.path().extension() == ".log") benchmark::DoNotOptimize(check(read_history_file(entry.path())).verdict);
    }
  }
}

void key_value_history(benchmark::State& state, const std::string& name) {
  const char* folder = std::getenv("SLOTCHECK_OBJECT_HISTORIES");
  if (folder == nullptr) return state.SkipWithError("set SLOTCHECK_OBJECT_HISTORIES to the folder that holds kv");
  const HistoryFile million({1'000'000, 8, 8, 0});
  const auto check_once = [](const std::string& path) {
    benchmark::DoNotOptimize(check(read_history_file(path)).verdict);
    return 1;
  };
  compare_rates(
      state, [&] { return check_once(fmt::format("{}/kv/{}.txt", folder, name)); }, "register",
      [&] { return check_once(million.path()); });
  state.counters["time_over_register"] = 1 / state.counters["times_register"];
}

}  // namespace

void add_check_benchmarks() {
  constexpr std::uint32_t million = 1'000'000;
  for (const auto& [name, shape] : {std::pair("one_writer", HistoryShape{million, 2, 1, 0}),
                                    std::pair("eight_writers", HistoryShape{million, 8, 8, 0}),
                                    std::pair("queue", HistoryShape{million, 8, 8, 0, 0, true})}) {
    add(fmt::format("check/million/{}", name), 5,
        [shape = shape](benchmark::State& state) { beside_simdjson(state, shape); });
    add(fmt::format("check/ten_million/{}", name), 3,
        [shape = shape](benchmark::State& state) { ten_times_longer(state, shape); });
  }
  add("check/million/eight_clients_with_cas", 1, [](benchmark::State& state) {
    ten_times_longer(state, {million / 10, 8, 8, 5});
  });
  add("check/twenty_thousand/with_time_outs", 3, [](benchmark::State& state) {
    ten_times_longer(state, {2'000, 5, 5, 5, 2});
  });
  add("check/two_hundred_thousand/with_time_outs", 1, [](benchmark::State& state) {
    ten_times_longer(state, {20'000, 5, 5, 5, 2});
  });
  for (const std::string name : {"c01-ok", "c01-bad", "c10-ok", "c10-bad", "c50-ok", "c50-bad"})
    add("check/kv/" + name, 3, [=](benchmark::State& state) { key_value_history(state, name); });
  add("check/etcd", 20, etcd_histories);
}

}  // namespace slotcheck::bench
