#include <slotcheck/harness/proof/ghost_states.hpp>

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include <slotcheck/harness/proof/figure.hpp>

namespace slotcheck {
namespace {

using proof::State;
using proof::Variable;

enum CommandNumber : std::uint8_t {
  a_minus_2,
  a_minus_1,
  a,
  a_plus_1,
  a_plus_2,
  b_minus_3,
  b_minus_2,
  b_minus_1,
  b,
  b_plus_1
};

/// One command as the code ran it. All the words of a slot make one.
struct Executed {
  std::size_t command;
  StepCount step;
  std::uint32_t operation;
  /// The indices in the name of the variable, as in "d[1][0]".
  std::optional<int> pair;
  std::optional<int> slot;
  int value;

  [[nodiscard]] bool is_writers() const { return command < b_minus_3; }
};

std::vector<Executed> commands_in(const Trace& trace, SimulatedRegister& simulated) {
  const std::vector<std::string> names = simulated.location_names();
  std::vector<Executed> commands;
  for (StepCount at = 0; at < trace.size(); ++at) {
    const Step& step = trace[at];
    if (step.access.site.has_fixed_order()) continue;
    const auto* known =
        std::find(proof::command_names.begin(), proof::command_names.end(), simulated.describe(step.access.site).name);
    if (known == proof::command_names.end()) continue;
    const std::string& name = names[index(step.access.location)];
    const auto subscript = [&](std::size_t bracket) {
      return bracket == std::string::npos ? std::nullopt : std::optional(name[bracket + 1] - '0');
    };
    const Executed executed{static_cast<std::size_t>(known - proof::command_names.begin()),
                            at,
                            step.operation,
                            subscript(name.find('[')),
                            subscript(name.rfind('[')),
                            static_cast<int>(step.written.value_or(step.read.value_or(0)) & 1U)};
    const auto previous = std::find_if(commands.rbegin(), commands.rend(), [&](const Executed& other) {
      return other.is_writers() == executed.is_writers();
    });
    if (previous != commands.rend() && previous->command == executed.command &&
        previous->operation == executed.operation) {
      commands.erase(std::next(previous).base());
    }
    commands.push_back(executed);
  }
  return commands;
}

Variable offset(Variable first, int by) { return static_cast<Variable>(static_cast<int>(first) + by); }

/// The writer's pointers are local variables of the code, and show in the slot that it goes on to write.
void apply(const Executed& executed, const Executed* slot_access, State& state) {
  const int pair = executed.pair.value_or(0);
  const Variable slot_stamp = offset(Variable::d00_tm, 2 * pair + executed.slot.value_or(0));
  switch (executed.command) {
    case a_minus_2:
      ++state[Variable::wtm];
      if (slot_access != nullptr) state[Variable::wp] = slot_access->pair.value_or(0);
      break;
    case a_minus_1:
      if (slot_access != nullptr) state[Variable::wi] = slot_access->slot.value_or(0);
      break;
    case a:
      state[slot_stamp] = state[Variable::wtm];
      break;
    case a_plus_1:
      state[offset(Variable::li0, pair)] = executed.value;
      state[offset(Variable::li0_tm, pair)] = state[Variable::wtm];
      break;
    case a_plus_2:
      state[Variable::l] = executed.value;
      break;
    case b_minus_3:
      state[Variable::rp] = executed.value;
      break;
    case b_minus_2:
      state[Variable::r] = executed.value;
      break;
    case b_minus_1:
      state[Variable::ri] = executed.value;
      state[Variable::rtm] = state[offset(Variable::li0_tm, pair)];
      break;
    default:
      state[Variable::rtm] = state[slot_stamp];
  }
}

}  // namespace

GhostRun ghost_states(const Trace& trace, SimulatedRegister& simulated) {
  const std::vector<Executed> commands = commands_in(trace, simulated);
  GhostRun run{proof::figure_2().initial, {}};
  State state = run.initial;
  for (auto executed = commands.begin(); executed != commands.end(); ++executed) {
    const auto next_in_operation = [&](auto matches) {
      const auto next = std::find_if(executed + 1, commands.end(), [&](const Executed& later) {
        return later.is_writers() == executed->is_writers() && matches(later);
      });
      return next != commands.end() && next->operation == executed->operation ? &*next : nullptr;
    };
    if (!executed->is_writers() && state[Variable::beta] == b_plus_1 - b_minus_3) {
      state[Variable::beta] = 0;
      run.moves.push_back({b_plus_1, state, executed->step});
    }
    apply(
        *executed,
        executed->is_writers() ? next_in_operation([](const Executed& later) { return later.command == a; }) : nullptr,
        state);
    const Executed* next = next_in_operation([](const Executed&) { return true; });
    const std::size_t after_last = executed->is_writers() ? a_minus_2 : b_plus_1;
    state[executed->is_writers() ? Variable::alpha : Variable::beta] =
        static_cast<int>(next != nullptr ? next->command : after_last) % proof::commands_per_thread;
    run.moves.push_back({executed->command, state, executed->step});
  }
  return run;
}

}  // namespace slotcheck
