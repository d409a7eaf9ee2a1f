#include <slotcheck/harness/simulation/simulator.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include <slotcheck/harness/proof/claim_monitor.hpp>
#include <slotcheck/harness/simulation/client.hpp>
#include <slotcheck/harness/simulation/site_orders.hpp>
#include <slotcheck/harness/support/errors.hpp>
#include <slotcheck/scheduler/schedule.hpp>

namespace slotcheck {

Simulator::Simulator(Subject subject, const Rules& rules)
    : subject_(std::move(subject)), rules_(rules), register_(subject_.simulate()) {
  if (rules.model == Model::sc) before_in_real_time_ = Before::by_clock;
  if (rules.model == Model::x86) before_in_real_time_ = Before::causal_with_clock;
  if (rules.invariants && rules.model != Model::sc)
    throw Error("--invariants needs --model sc, which the paper assumes");
  if (rules.invariants) {
    require_paper_names(subject_);
    monitor_ = std::make_shared<ClaimMonitor>();
  }
  if (!subject_.order_letters.empty())
    orders_ = std::make_unique<SiteOrders>(*register_, find_sites(subject_), subject_);
}

void Simulator::set_up(Engine& engine) {
  hand_offs_ = engine.add_location(0);
  register_->construct(engine, log_.workload.words);
}

void Simulator::run_thread(Engine& engine, ThreadId thread) {
  Client client(engine, log_.workload, thread, log_.threads[index(thread)], hand_offs_, longest_operation_);
  register_->serve(client);
}

PropertySet Simulator::judge() {
  register_->conclude();
  if (outcome_->ending == Ending::abandoned) {
    if (outcome_->cause.empty()) return {};
    const std::string place = describe(outcome_->site).place();
    throw Error(fmt::format("{} cannot be simulated{}: it uses {}", subject_.name, place.empty() ? "" : " at " + place,
                            outcome_->cause));
  }
  PropertySet violations = log_.judge().violations;
  if (outcome_->race) violations.add(Property::race);
  if (outcome_->ending == Ending::crash) {
    violations.add(Property::crash);
  } else if (outcome_->ending == Ending::assertion) {
    violations.add(Property::invariant);
  } else if (outcome_->ending != Ending::finished ||
             (subject_.most_extra_steps && longest_operation_ > *subject_.most_extra_steps + log_.workload.words)) {
    violations.add(Property::progress);
  }
  if (rules_.invariants) {
    broken_invariant_ = monitor_->first_broken_claim(ghost_states(engine_.trace(), *register_));
    if (!broken_invariant_.empty()) violations.add(Property::invariant);
  }
  return violations;
}

StepCount Simulator::measure_operations(std::uint32_t words) {
  constexpr StepCount longest_believed = 1000;
  Replay one_after_the_other({});
  run({1, 1, 1, 1, words, {}, {}}, one_after_the_other);
  return steps_by_words_[words] = std::clamp<StepCount>(longest_operation_, 2, longest_believed);
}

SiteInfo Simulator::describe(Site site) {
  return is_hand_off(site) ? SiteInfo{hand_off_name.data(), "", 0} : register_->describe(site);
}

std::vector<std::string> Simulator::location_names() {
  std::vector<std::string> names = register_->location_names();
  names.resize(engine_.graph().locations());
  names[index(hand_offs_)] = "announced";
  return names;
}

std::string Simulator::site_of(Property property) {
  if (property == Property::race) {
    const std::string first = describe({outcome_->race->first.code}).label();
    const std::string second = describe({outcome_->race->second.code}).label();
    return fmt::format("{} and {}", std::min(first, second), std::max(first, second));
  }
  if (property > Property::progress) return "read";
  // Where a livelock is when the limit comes is a matter of chance.
  if (outcome_->ending == Ending::finished || outcome_->ending == Ending::step_limit) return "loop";
  std::string site = describe(outcome_->site).label();
  if (!site.empty()) return site;
  return log_.workload.is_writer(index(outcome_->thread)) ? "write" : "read";
}

}  // namespace slotcheck
