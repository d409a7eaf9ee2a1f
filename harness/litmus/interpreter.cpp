#include <slotcheck/harness/litmus/interpreter.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace slotcheck::litmus {
namespace {

using Kind = Node::Kind;
using Tracked = Interpreter::Tracked;

std::int64_t apply_operator(const std::string& sign, std::int64_t left, std::int64_t right) {
  const auto wrapped = [&](auto operation) {
    return static_cast<std::int64_t>(operation(static_cast<Word>(left), static_cast<Word>(right)));
  };
  if (sign == "+") return wrapped(std::plus());
  if (sign == "-") return wrapped(std::minus());
  if (sign == "*") return wrapped(std::multiplies());
  // What C leaves undefined is 0.
  if ((sign == "/" || sign == "%") && (right == 0 || right == -1)) return sign == "/" ? wrapped(std::multiplies()) : 0;
  if (sign == "/") return left / right;
  if (sign == "%") return left % right;
  if ((sign == "<<" || sign == ">>") && static_cast<Word>(right) >= 64) return 0;
  if (sign == "<<") return left << right;
  if (sign == ">>") return left >> right;
  if (sign == "&") return wrapped(std::bit_and());
  if (sign == "|") return wrapped(std::bit_or());
  if (sign == "^") return wrapped(std::bit_xor());
  if (sign == "&&") return wrapped(std::logical_and());
  if (sign == "||") return wrapped(std::logical_or());
  if (left == right) return sign == "==" || sign == "<=" || sign == ">=" ? 1 : 0;
  return sign == "!=" || sign.front() == (left < right ? '<' : '>') ? 1 : 0;
}

void add_reads(std::vector<EventId>& reads, const std::vector<EventId>& more) {
  reads.insert(reads.end(), more.begin(), more.end());
  std::sort(reads.begin(), reads.end());
  reads.erase(std::unique(reads.begin(), reads.end()), reads.end());
}

/// A search abandons threads in mid-statement, so every value lives in `values` and no frame owns memory.
class ThreadRun {
 public:
  ThreadRun(Engine& engine, const Test& test, const std::map<std::string, LocationId>& locations,
            Interpreter::ThreadState& state)
      : engine_(engine), test_(test), locations_(locations), state_(state) {}

  const Tracked& run(const Node& node) {
    switch (node.kind) {
      case Kind::constant:
      case Kind::address:
        return keep({node.constant, {}});
      case Kind::variable:
        return keep(state_.registers[node.name]);
      case Kind::value_seen:
        return *seen_;
      case Kind::binary:
        return binary(node);
      case Kind::assign: {
        const Tracked& value = run(node.operands[0]);
        return state_.registers[node.name] = value;
      }
      case Kind::cast: {
        Tracked& value = keep(run(node.operands[0]));
        value.value = node.type.convert(value.value);
        return value;
      }
      case Kind::cut:
        state_.is_cut = true;
        engine_.finish_thread();
      case Kind::branch:
        return run(node.operands[branch_on(run(node.operands[0])) ? 1 : 2]);
      case Kind::load:
        return load(node);
      case Kind::store:
        return store(node);
      case Kind::update:
        return update(node);
      case Kind::compare_exchange:
        return compare_exchange(node);
      case Kind::fence:
        engine_.fence({&node}, node.order);
        break;
      case Kind::sequence:
        for (const Node& statement : node.operands) run(statement);
    }
    return keep({});
  }

 private:
  Tracked& keep(Tracked value) { return state_.values.emplace_back(std::move(value)); }

  /// The location of an access, and the reads that its address was computed from.
  struct Place {
    const std::string& name;
    const std::vector<EventId>& reads;
  };
  Place place_of(const Node& node) {
    if (!node.is_indirect) return {node.name, keep({}).reads};
    const Tracked& pointer = keep(state_.registers[node.name]);
    const std::string* const target = test_.target_of(pointer.value);
    if (target == nullptr) engine_.stop(Ending::crash, node.name, {&node});
    return {*target, pointer.reads};
  }

  [[nodiscard]] Access access(const Node& node, Place place, AccessKind kind) const {
    return {{&node}, locations_.at(place.name), kind, node.order};
  }

  [[nodiscard]] Word in_memory(Place place, const Tracked& value) const {
    return test_.type_of(place.name).in_memory(value.value);
  }

  bool branch_on(const Tracked& condition) {
    add_reads(state_.branched_on, condition.reads);
    return condition.value != 0;
  }

  const Tracked& binary(const Node& node) {
    const Tracked& left = run(node.operands[0]);
    const bool is_lazy = node.name == "&&" || node.name == "||";
    const Tracked& right = is_lazy && branch_on(left) == (node.name == "||") ? left : run(node.operands[1]);
    Tracked& result = keep({apply_operator(node.name, left.value, right.value), left.reads});
    add_reads(result.reads, right.reads);
    return result;
  }

  const Tracked& loaded(Place place, Word value, EventId read) {
    Tracked& result =
        keep({test_.type_of(place.name).convert(static_cast<std::int64_t>(value)), state_.written_from[place.name]});
    add_reads(result.reads, {read});
    return result;
  }
  /// Other threads may have run since.
  [[nodiscard]] EventId last_read(bool has_written) const {
    return engine_.graph().last_in(engine_.current_thread()) - (has_written ? 1 : 0);
  }

  /// For the next access. Like a branch, an address also keeps all later stores waiting.
  void declare(Place place, const Tracked& data, const Tracked& guard) {
    Dependencies dependencies{data.reads, state_.branched_on, place.reads};
    add_reads(dependencies.control, guard.reads);
    engine_.depend_on(dependencies);
    add_reads(state_.branched_on, place.reads);
  }

  void note_write(Place place, const Tracked& data) {
    add_reads(state_.written_from[place.name] = data.reads, place.reads);
  }

  const Tracked& load(const Node& node) {
    const Place place = place_of(node);
    declare(place, keep({}), keep({}));
    const Word value = engine_.load(access(node, place, AccessKind::load));
    return loaded(place, value, last_read(false));
  }

  const Tracked& store(const Node& node) {
    const Tracked& value = run(node.operands[0]);
    const Place place = place_of(node);
    declare(place, value, value);
    engine_.store(access(node, place, AccessKind::store), in_memory(place, value));
    note_write(place, value);
    return value;
  }

  const Tracked& update(const Node& node) {
    const Tracked& operand = run(node.operands[0]);
    const Place place = place_of(node);
    declare(place, operand, operand);
    const Update change{node.function, in_memory(place, operand), 0, Order::relaxed, test_.type_of(place.name).mask()};
    const Word value = engine_.update(access(node, place, AccessKind::update), change).old;
    const Tracked& old = loaded(place, value, last_read(true));
    note_write(place, operand);
    if (node.function != Update::Function::exchange) add_reads(state_.written_from[place.name], old.reads);
    return old;
  }

  const Tracked& compare_exchange(const Node& node) {
    const Tracked& expected = run(node.operands[0]);
    const Tracked& desired = run(node.operands[1]);
    const Place place = place_of(node);
    declare(place, desired, expected);
    const UpdateResult result =
        engine_.update(access(node, place, AccessKind::update),
                       {node.function, in_memory(place, desired), in_memory(place, expected), node.failure_order});
    const Tracked& seen = *(seen_ = &loaded(place, result.old, last_read(result.wrote)));
    if (result.wrote) note_write(place, desired);
    const Model model = engine_.settings().model;
    if (model == Model::arm_llsc) branch_on(expected);
    // ARM's code passes back the value seen whatever the outcome, and so needs no branch.
    if (!result.wrote || is_arm(model)) run(node.operands[2]);
    Tracked& success = keep({result.wrote ? 1 : 0, seen.reads});
    add_reads(success.reads, expected.reads);
    return success;
  }

  Engine& engine_;
  const Test& test_;
  const std::map<std::string, LocationId>& locations_;
  Interpreter::ThreadState& state_;
  const Tracked* seen_ = nullptr;
};

}  // namespace

void Interpreter::set_up(Engine& engine) {
  states_.assign(threads(), {});
  for (const auto& [key, value] : test_.initial) {
    if (!is_register_key(key)) locations_[key] = engine.add_location(test_.type_of(key).in_memory(value));
  }
}

void Interpreter::run_thread(Engine& engine, ThreadId thread) {
  ThreadState& state = states_[index(thread)];
  for (const auto& [key, value] : test_.initial) {
    const std::string prefix = register_key(index(thread), "");
    if (key.starts_with(prefix)) state.registers[key.substr(prefix.size())].value = value;
  }
  ThreadRun(engine, test_, locations_, state).run(test_.threads[index(thread)]);
}

bool Interpreter::has_cut_loop() const {
  return std::any_of(states_.begin(), states_.end(), [](const ThreadState& state) { return state.is_cut; });
}

std::int64_t Interpreter::final_value(const Engine& engine, const std::string& key) const {
  if (!is_register_key(key))
    return test_.type_of(key).convert(static_cast<std::int64_t>(engine.graph().cell(locations_.at(key)).value));
  const std::size_t thread = std::stoull(key);
  if (thread >= states_.size()) return test_.initial.at(key);
  const auto found = states_[thread].registers.find(key.substr(key.find(':') + 1));
  return found == states_[thread].registers.end() ? 0 : found->second.value;
}

std::int64_t Interpreter::evaluate(const Engine& engine, const Node& proposition) const {
  if (proposition.kind == Kind::constant || proposition.kind == Kind::address) return proposition.constant;
  if (proposition.kind == Kind::variable) return final_value(engine, proposition.name);
  return apply_operator(proposition.name, evaluate(engine, proposition.operands[0]),
                        evaluate(engine, proposition.operands[1]));
}

std::optional<Interpreter::FinalState> Interpreter::final_state(const Engine& engine) const {
  if (has_cut_loop()) return std::nullopt;
  if (test_.filter && evaluate(engine, *test_.filter) == 0) return std::nullopt;
  FinalState state{"", !test_.condition || evaluate(engine, *test_.condition) != 0};
  for (const std::string& key : test_.observed) {
    const std::int64_t value = final_value(engine, key);
    const std::string number =
        test_.type_of(key).is_signed ? std::to_string(value) : std::to_string(static_cast<Word>(value));
    const std::string* const target = test_.target_of(value);
    state.text += fmt::format("{}{}={};", state.text.empty() ? "" : " ", key, target == nullptr ? number : *target);
  }
  return state;
}

}  // namespace slotcheck::litmus
