#pragma once

#include <string>

#include <slotcheck/harness/stress/round.hpp>
#include <slotcheck/harness/support/files.hpp>

namespace slotcheck {

/// Writes rounds to a file as one history: values, `seq` and hand-offs go on counting where the last round left off.
class RoundSaver {
 public:
  RoundSaver(const std::string& path, PropertySet wanted);

  void save(Round& round);
  /// Records a violation that no operation shows.
  void note(Property property);
  void commit() { file_.commit(); }

 private:
  OutputFile file_;
  History settings_;
  LogOffsets offsets_;
};

}  // namespace slotcheck
