#include <slotcheck/harness/objects/object_simulation.hpp>

#include <algorithm>

namespace slotcheck {
namespace {

constexpr std::array<char, 9> hand_off_label{"hand-off"};
constexpr std::array<char, 17> critical_section_label{"critical section"};

}  // namespace

bool is_object_hand_off(Site site) { return site.code == hand_off_label.data(); }

class ObjectSimulation::Driver {
 public:
  explicit Driver(ObjectSimulation& owner) : owner_(owner), engine_(owner.engine_) {}

  void make(LoggedCall& call) {
    const bool is_alone = owner_.runtime_.is_alone();
    call.begin = is_alone ? ++owner_.lone_time_ : call_time(engine_.now());
    engine_.begin_operation();
    call.answer = owner_.instance_.call(call.call);
    const Engine::Interval interval = engine_.end_operation();
    if (!is_alone) call.begin = call_time(interval.begin);
    call.end = is_alone ? owner_.lone_time_ += 3 : std::max(call.begin, return_time(interval.end));
    // Under `sc`, a call without steps is at any moment between its neighbours.
    if (!is_alone && interval.begin == interval.end) call.begin = call.end = std::max(previous_end_, Time{0});
    previous_end_ = call.end;
  }
  Time acquire() { return static_cast<Time>(engine_.load(hand_off(AccessKind::load, Order::acquire))); }
  Time release() {
    return 1 + static_cast<Time>(
                   engine_.update(hand_off(AccessKind::update, Order::release), {Update::Function::add, 1}).old);
  }

  std::int64_t take_turn() {
    const Site site{critical_section_label.data(), 0, OrderChoice::fixed};
    const LocationId turns = owner_.turns_;
    if (owner_.runtime_.is_alone()) {
      engine_.amend(turns, engine_.graph().cell(turns).value + 1);
      return static_cast<std::int64_t>(engine_.graph().cell(turns).value) - 1;
    }
    const Word turn = engine_.load({site, turns, AccessKind::load, Order::plain});
    engine_.store({site, turns, AccessKind::store, Order::plain}, turn + 1);
    return static_cast<std::int64_t>(turn);
  }

 private:
  [[nodiscard]] Access hand_off(AccessKind kind, Order order) const {
    return {{hand_off_label.data(), 0, OrderChoice::fixed}, owner_.announcements_, kind, order};
  }

  ObjectSimulation& owner_;
  Engine& engine_;
  Time previous_end_ = before_all_time;
};

ObjectSimulation::ObjectSimulation(const ObjectScenario& scenario, const Rules& rules)
    : Simulation(scenario, rules),
      object_(scenario.for_simulation()),
      runtime_(Runtime::create()),
      judge_by_time_(object_, false),
      causal_judge_(object_, true) {}

void ObjectSimulation::set_up(Engine& engine) {
  runtime_.begin_execution(engine, {workload_.mode, false, rules().wanted().has(Property::memory)});
  announcements_ = engine.add_location(0);
  turns_ = engine.add_location(0);
  log_.prepare(object_, workload_);
  lone_time_ = -8 * static_cast<Time>(workload_.start.size() + 1);
}

/// The other threads exist from the start, but first run when the main thread makes a step. Only if the object has
/// threads of its own can that come too early.
void ObjectSimulation::run_thread(Engine& /*engine*/, ThreadId thread) {
  if (thread == ThreadId{}) run_main_thread();
  Threads& threads = runtime_.threads();
  if (index(thread) > workload_.threads.size()) threads.run_created();
  if (workload_.mode.is_whole_program) threads.await_release();
  Driver driver(*this);
  log_.make_calls_of(index(thread), driver);
  threads.run_thread_destructors();
  threads.finish(nullptr);
}

void ObjectSimulation::run_main_thread() {
  Threads& threads = runtime_.threads();
  Driver driver(*this);
  phase_ = "the constructor";
  instance_.construct(object_.definition().tested);
  phase_ = nullptr;
  log_.make_first_calls(driver);
  runtime_.end_solitude();
  for (std::size_t other = 1; other < this->threads() && workload_.mode.is_whole_program; ++other)
    threads.release(static_cast<ThreadId>(other));
  void* result = nullptr;
  for (std::size_t other = 1; other < this->threads(); ++other)
    threads.join(Threads::handle_of(static_cast<ThreadId>(other)), result, true, nullptr);
  if (!workload_.mode.is_whole_program) runtime_.resume_solitude();
  lone_time_ = call_time(engine_.now());
  log_.make_last_calls(driver);
  phase_ = "the destructor";
  instance_.destroy();
  threads.exit_program(0, true, nullptr);
}

void ObjectSimulation::run_once(Chooser& chooser, Tracing tracing, Timing timing) {
  timing_ = timing;
  run_engine(chooser, tracing, timing);
  runtime_.end_execution();
  has_torn_value_ = take_parcel_fault().has_value();
}

PropertySet ObjectSimulation::execute(Chooser& chooser, Tracing tracing, Timing timing) {
  run_once(chooser, tracing, timing);
  PropertySet violations = engine_violations();
  if (outcome().ending == Ending::abandoned) return violations;
  violations = violations.without(scenario().info.tolerated);
  if (has_torn_value_) violations = violations.without(Property::invariant) | PropertySet{Property::integrity};

  const std::uint64_t runs_before = object_.sequential_runs();
  if (outcome().ending == Ending::finished && rules().wanted().has(Property::linearisability) && !judge().accepts(log_))
    violations.add(Property::linearisability);
  if (violations.has(Property::progress) && judge().excuses_waiting(log_))
    violations = violations.without(Property::progress);
  // Running the specification has used the runtime, from which a report takes its names.
  if (tracing == Tracing::on && !violations.empty() && object_.sequential_runs() != runs_before) {
    const Schedule schedule = schedule_of(engine_.trace(), outcome());
    Replay replay(schedule);
    run_once(replay, tracing, timing);
  }
  return violations;
}

PropertySet ObjectSimulation::run_workload(const Workload& workload, Chooser& chooser, Tracing tracing, Timing timing) {
  workload_ = ObjectWorkload::unpack(workload).value();
  return execute(chooser, tracing, timing);
}

StepCount ObjectSimulation::measure_calls() {
  Random random(0);
  RandomWorkloads(object_, {}).draw(random, false, workload_);
  Replay one_after_the_other({});
  for (const bool is_whole_program : {false, true}) {
    workload_.mode = {.is_whole_program = is_whole_program};
    run_once(one_after_the_other, Tracing::off, Timing::real_time);
    if (!runtime_.wishes().whole_program) break;
  }
  constexpr StepCount longest_believed = 200;
  return std::clamp<StepCount>(outcome().steps / static_cast<StepCount>(workload_.concurrent_calls()), 2,
                               longest_believed);
}

PropertySet ObjectSimulation::run_seed(std::uint64_t seed, const FuzzSettings& settings, Tracing tracing) {
  if (steps_per_call_ == 0) steps_per_call_ = measure_calls();
  if (!random_workloads_ || random_workloads_->fixed() != settings.sizes)
    random_workloads_.emplace(object_, settings.sizes);
  Random random(seed);
  random_workloads_->draw(random, rules().model != Model::sc, workload_);
  workload_.more_last_calls = ObjectWorkload::every_last_call;
  workload_.mode = {.reuse = reuse_for_seed(seed)};
  const Sizes sizes = workload_.sizes();
  largest_.threads = std::max(largest_.threads, sizes.threads);
  largest_.operations = std::max(largest_.operations, sizes.operations);
  const ProgramShape shape{.threads = static_cast<std::uint32_t>(threads()),
                           .steps_per_operation = steps_per_call_,
                           .operations = static_cast<std::uint32_t>(workload_.concurrent_calls()),
                           .most_operations = *sizes.operations,
                           .busiest = static_cast<ThreadId>(1 + random.below(*sizes.threads)),
                           .is_object = true};
  // Few objects start threads, wait alone or share their stacks, so that is paid for only when an execution needs it.
  for (;; workload_.mode.is_whole_program = true) {
    const PropertySet violations =
        execute(portfolio_.begin(settings.strategy, random, shape), tracing, Timing::real_time);
    if (!runtime_.wishes().whole_program) return violations;
  }
}

SiteInfo ObjectSimulation::describe(Site site) {
  const bool is_own = is_object_hand_off(site) || site.code == critical_section_label.data();
  if (is_own) return {static_cast<const char*>(site.code), "", 0};
  SiteInfo info = source_of(site);
  // The outermost call is the lambda that lists the operation, whose name heads the steps anyway.
  const std::string own_file = info.place().substr(0, info.place().rfind(':') + 1);
  if (!info.callers.empty() && !info.callers.back().starts_with(own_file)) info.callers.pop_back();
  return info;
}

std::vector<std::string> ObjectSimulation::location_names() {
  std::vector<std::string> names = runtime_.location_names();
  names[index(announcements_)] = "announced";
  names[index(turns_)] = "guarded";
  return names;
}

std::string ObjectSimulation::name_of_word(Word word) const {
  return pointer_name(word).value_or(Simulation::name_of_word(word));
}

}  // namespace slotcheck
