#include <slotcheck/harness/stress/round_saver.hpp>

#include <slotcheck/checker/write_history.hpp>

namespace slotcheck {

RoundSaver::RoundSaver(const std::string& path, PropertySet wanted) : file_(path) {
  settings_.set_initial(0);
  settings_.judging = {true, wanted, {}};
  file_.write(format_history_settings(settings_));
}

void RoundSaver::save(Round& round) {
  const RunLog& log = round.log();
  History history;
  if (offsets_.seq != 0) {
    const LoggedOperation& construction = round.construction();
    history.add(Operation::write({}, offsets_.value, construction.call, construction.ret + log.skew),
                {offsets_.seq++, HandOffs{offsets_.hand_off, offsets_.hand_off + 1}});
    ++offsets_.hand_off;
  }
  // The barrier that ends a round is a hand-off between all threads.
  const std::int64_t operations = log.workload.operations();
  offsets_.last_hand_off = offsets_.hand_off + operations + 1;
  log.append_to(history, offsets_);
  file_.write(format_history_operations(history));
  offsets_ = {offsets_.value + std::int64_t{log.workload.writers} * log.workload.writes + 1, offsets_.seq + operations,
              offsets_.last_hand_off};
}

void RoundSaver::note(Property property) {
  settings_.judging.wanted.add(property);
  settings_.judging.observed.add(property);
  file_.write(format_history_settings(settings_));
}

}  // namespace slotcheck
