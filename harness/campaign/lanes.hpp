#pragma once

#include <cstddef>
#include <cstdint>
#include <map>

#include <slotcheck/harness/campaign/record.hpp>

namespace slotcheck::campaign {

/// Fuzzes in worker processes, one stretch of time after another.
class LaneRunner {
 public:
  LaneRunner(Record& record, unsigned jobs) : record_(record), cells_(record.cells()), jobs_(jobs) {}

  /// Shares about that much time between the open lanes, and adds what they did to the record and to `sample`.
  void run_for(Seconds time, Sample& sample);
  /// Gives a token and a sentence to each finding that lacks them. Returns whether there was any.
  bool shrink_findings();

 private:
  /// An execution in which a worker died. It may have been killed from outside, so it counts from the second time.
  struct Death {
    std::uint64_t number = 0;
    unsigned times = 0;
  };

  std::string run_lane(std::size_t lane, Seconds time, volatile std::uint64_t& running) const;
  void take_result(std::size_t lane, std::string_view bytes, Sample& sample);

  Record& record_;
  std::vector<Cell> cells_;
  unsigned jobs_;
  std::map<std::size_t, Death> deaths_;
  std::size_t first_task_ = 0;
};

}  // namespace slotcheck::campaign
