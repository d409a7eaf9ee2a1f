// The fuzzing part of a campaign. Each cell of the matrix has a series of seeds, which are dealt in turn to its
// *lanes*. A lane runs its seeds in order, so one counter says exactly which are done. That is what lets a campaign
// resume after a kill, on any number of cores, without losing or repeating an execution.
#include <slotcheck/harness/campaign/lanes.hpp>

#include <algorithm>
#include <utility>

#include <slotcheck/harness/analysis/fuzzer.hpp>
#include <slotcheck/harness/analysis/shrink.hpp>
#include <slotcheck/harness/analysis/tell.hpp>
#include <slotcheck/harness/analysis/tidy.hpp>
#include <slotcheck/harness/scenario/catalogue.hpp>
#include <slotcheck/harness/support/budget.hpp>
#include <slotcheck/harness/support/bytes.hpp>
#include <slotcheck/harness/support/workers.hpp>

namespace slotcheck::campaign {
namespace {

constexpr const char* process_site = "process";
constexpr const char* process_sentence =
    "The code ended the whole process, so there is no trace; its seed repeats that.";

/// Findings are grouped by site, but shrinking may end at another fault of the same property. Then a milder shrinking
/// is tried, and at last none.
Story story_of(const Cell& cell, const FindingKey& key, std::uint64_t seed) {
  const Scenario& scenario = find_scenario(cell.scenario);
  const Reproducer found =
      Fuzzer(scenario, cell.rules, cell.sizes, cell.strategy, cell.beyond).record(seed, key.property);
  for (const auto simplify : {shrink, tidy}) {
    Story story = tell(scenario, simplify(scenario, found));
    if (story.site == key.site) return story;
  }
  return tell(scenario, found);
}

}  // namespace

/// Runs in a worker process. It keeps the number of its current execution in `running`, which is shared memory, so that
/// the parent knows which one was to blame if the worker dies.
std::string LaneRunner::run_lane(std::size_t lane, Seconds time, volatile std::uint64_t& running) const {
  constexpr std::uint64_t steps_between_clock_reads = 4000;
  const Stopwatch stopwatch;
  const std::uint32_t cell_number = record_.cell_of(lane);
  const Cell& cell = cells_[cell_number];
  const auto death = deaths_.find(lane);
  const std::uint64_t fatal =
      death != deaths_.end() && death->second.times > 1 ? death->second.number : ~std::uint64_t{0};
  const std::uint64_t salt = hash_of_text(cell.scenario) + static_cast<std::uint64_t>(cell.rules.model);
  const PropertySet wanted = cell.rules.wanted();
  std::uint64_t number = record_.lanes[lane];
  running = number;
  Fuzzer fuzzer(find_scenario(cell.scenario), cell.rules, cell.sizes, cell.strategy, cell.beyond);
  Behaviours behaviours;
  Findings findings;

  for (std::uint64_t steps = 0; const std::optional<std::uint64_t> seed = record_.seed_of(lane, number);) {
    if (number++ == fatal) {
      findings.add({cell.scenario, cell.rules.model, Property::crash, process_site}, {1, *seed, cell_number, "", ""});
      break;
    }
    running = number - 1;
    for (PropertySet broken = fuzzer.run(*seed) & wanted; !broken.empty(); broken = broken.without(broken.first())) {
      findings.add({cell.scenario, cell.rules.model, broken.first(), fuzzer.simulation().site_of(broken.first())},
                   {1, *seed, cell_number, "", ""});
    }
    const Outcome& outcome = fuzzer.simulation().outcome();
    behaviours.add(fuzzer.simulation().engine().behaviour() + salt);
    steps += outcome.ending == Ending::finished ? outcome.effort() : steps_between_clock_reads;
    if (steps < steps_between_clock_reads) continue;
    steps = 0;
    if (Budget{std::nullopt, time}.is_out_of_time(stopwatch)) break;
  }

  ByteWriter writer;
  writer.number(number).text({reinterpret_cast<const char*>(behaviours.ranks.data()), behaviours.ranks.size()});
  for (const auto& [key, finding] : findings)
    writer.number(static_cast<std::uint64_t>(key.property)).text(key.site).number(finding.count).number(finding.seed);
  return writer.bytes();
}

void LaneRunner::take_result(std::size_t lane, std::string_view bytes, Sample& sample) {
  ByteReader reader(bytes);
  const std::uint64_t done = reader.number();
  sample.executions += done - std::exchange(record_.lanes[lane], done);
  Behaviours behaviours;
  reader.text().copy(reinterpret_cast<char*>(behaviours.ranks.data()), behaviours.ranks.size());
  sample.behaviours.merge(behaviours);
  const Cell& cell = cells_[record_.cell_of(lane)];
  while (!reader.at_end()) {
    const FindingKey key{cell.scenario, cell.rules.model, reader.number<Property>(), std::string(reader.text())};
    record_.findings.add(key, {reader.number(), reader.number(), record_.cell_of(lane), "",
                               key.site == process_site ? process_sentence : ""});
  }
}

void LaneRunner::run_for(Seconds time, Sample& sample) {
  struct alignas(128) Progress {
    volatile std::uint64_t running;
  };
  const std::vector<std::size_t> open = record_.open_lanes();
  const Seconds share = time * std::min(1.0, static_cast<double>(jobs_) / static_cast<double>(open.size()));
  const Shared<Progress> progress(open.size());
  // Progress is saved only between calls, so slow executions must not prolong this one. Lanes that have not begun after
  // twice the time are skipped, and go first in the next call.
  const Stopwatch stopwatch;
  const auto lane_at = [&](std::size_t task) { return open[(task + first_task_) % open.size()]; };
  const auto results = map_in_workers(jobs_, open.size(), [&](std::size_t task) {
    return Budget{std::nullopt, 2 * time}.is_out_of_time(stopwatch) && task != 0
               ? ""
               : run_lane(lane_at(task), share, progress[task].running);
  });

  std::size_t served = 0;
  for (std::size_t task = 0; task < open.size(); ++task) {
    if (results[task] == "") continue;
    ++served;
    if (results[task]) {
      take_result(lane_at(task), *results[task], sample);
    } else {
      Death& death = deaths_[lane_at(task)];
      death = {progress[task].running, death.number == progress[task].running ? death.times + 1 : 1};
    }
  }
  first_task_ += served;
}

bool LaneRunner::shrink_findings() {
  std::vector<Findings::value_type*> raw;
  for (Findings::value_type& entry : record_.findings) {
    if (entry.second.sentence.empty()) raw.push_back(&entry);
  }
  const auto results = map_in_workers(jobs_, raw.size(), [&](std::size_t task) {
    const auto& [key, finding] = *raw[task];
    try {
      const Story story = story_of(cells_[finding.cell], key, finding.seed);
      return ByteWriter().text(story.token).text(story.sentences.at(key.property)).bytes();
    } catch (const Error& error) {
      return ByteWriter().text("").text(std::string("No token: ") + error.what() + ".").bytes();
    }
  });
  for (std::size_t task = 0; task < raw.size(); ++task) {
    const std::string bytes = results[task].value_or(ByteWriter().text("").text(process_sentence).bytes());
    ByteReader reader(bytes);
    raw[task]->second.token = reader.text();
    raw[task]->second.sentence = reader.text();
  }
  return !raw.empty();
}

}  // namespace slotcheck::campaign
