#include "relacy_peer.hpp"

#include <array>
#include <stdexcept>
#include <string>

// Last, since it redefines `new` and much else.
#include <relacy/relacy.hpp>

namespace slotcheck::bench {
namespace {

struct Variant {
  std::array<rl::memory_order, 7> orders{};
  bool early_index = false, early_latest = false, no_latest = false, same_pair = false, same_index = false;
  bool pair_from_latest = false, late_announce = false, no_announce = false, reread_latest = false;
  bool hands_off = false;
};

constexpr Variant correct_variant{
    {rl::mo_seq_cst, rl::mo_seq_cst, rl::mo_seq_cst, rl::mo_seq_cst, rl::mo_seq_cst, rl::mo_seq_cst, rl::mo_seq_cst}};
Variant chosen_variant;

/// With `correct_variant` every branch on the variant is folded away, so the speed test carries none of them.
template <const Variant& V>
struct FourSlotTest : rl::test_suite<FourSlotTest<V>, 2> {
  static constexpr int operations = 4;

  void before() {
    for (rl::var<int>& word : d) word(RL_INFO) = 0;
    for (rl::atomic<int>& bit : li) bit.store(0, rl::mo_relaxed, RL_INFO);
    l.store(1, rl::mo_relaxed, RL_INFO);
    r.store(0, rl::mo_relaxed, RL_INFO);
    if (V.hands_off) announced.store(0, rl::mo_relaxed, RL_INFO);
  }

  void write(int value) {
    const int avoided = (V.pair_from_latest ? l : r).load(V.orders[0], RL_INFO);
    const int wp = V.same_pair ? avoided : 1 - avoided;
    const int freshest = li[wp].load(V.orders[1], RL_INFO);
    const int wi = V.same_index ? freshest : 1 - freshest;
    if (V.early_index) li[wp].store(wi, V.orders[2], RL_INFO);
    d[4 * wp + 2 * wi](RL_INFO) = value;
    d[4 * wp + 2 * wi + 1](RL_INFO) = value;
    if (V.early_latest) l.store(wp, V.orders[3], RL_INFO);
    if (!V.early_index) li[wp].store(wi, V.orders[2], RL_INFO);
    if (!V.early_latest && !V.no_latest) l.store(wp, V.orders[3], RL_INFO);
  }

  int read() {
    int rp = l.load(V.orders[4], RL_INFO);
    if (!V.late_announce && !V.no_announce) r.store(rp, V.orders[5], RL_INFO);
    if (V.reread_latest) rp = l.load(V.orders[4], RL_INFO);
    const int ri = li[rp].load(V.orders[6], RL_INFO);
    if (V.late_announce) r.store(rp, V.orders[5], RL_INFO);
    const int first = d[4 * rp + 2 * ri](RL_INFO);
    const int second = d[4 * rp + 2 * ri + 1](RL_INFO);
    RL_ASSERT(first == second);
    return first;
  }

  void thread(unsigned number) {
    int newest = 0;
    for (int operation = 1; operation <= operations; ++operation) {
      const bool hands_off = V.hands_off && rl::rand(4) == 0;
      if (number == 0) {
        write(operation);
        if (hands_off) announced.store(operation, rl::mo_release, RL_INFO);
        continue;
      }
      if (hands_off) newest = std::max(newest, announced.load(rl::mo_acquire, RL_INFO));
      const int value = read();
      RL_ASSERT(value >= newest);
      newest = value;
    }
  }

  std::array<rl::var<int>, 8> d;
  std::array<rl::atomic<int>, 2> li;
  rl::atomic<int> l, r, announced;
};

/// Returns the number of the execution that failed, or 0.
template <const Variant& V>
std::uint64_t run_relacy(std::uint64_t first, std::uint64_t last) {
  std::ostream silent(nullptr);
  rl::test_params parameters;
  parameters.iteration_count = last;
  parameters.initial_state = std::string_view(std::to_string(first) + " ");
  parameters.output_stream = parameters.progress_stream = &silent;
  return rl::simulate<FourSlotTest<V>>(parameters) ? 0 : parameters.stop_iteration;
}

Variant variant_named(const std::string& name) {
  Variant variant = correct_variant;
  for (std::size_t site = 0; site < variant.orders.size() && name.starts_with("fourslot:"); ++site) {
    const char letter = name[name.find(':') + 1 + site];
    const bool is_store = site == 2 || site == 3 || site == 5;
    if (letter == 'r') variant.orders[site] = rl::mo_relaxed;
    if (letter == 'a') variant.orders[site] = is_store ? rl::mo_release : rl::mo_acquire;
  }
  return {variant.orders,
          name == "bug-early-index",
          name == "bug-early-latest",
          name == "bug-no-latest",
          name == "bug-same-pair",
          name == "bug-same-index",
          name == "bug-pair-from-latest",
          name == "bug-late-announce",
          name == "bug-no-announce",
          name == "bug-reread-latest",
          true};
}

}  // namespace

std::uint64_t relacy_passes(std::uint64_t executions) {
  if (run_relacy<correct_variant>(1, executions) != 0) throw std::logic_error("Relacy fails the correct register");
  return executions;
}

std::uint64_t relacy_executions_to_failure(const std::string& name, std::uint64_t first_seed, std::uint64_t most) {
  chosen_variant = variant_named(name);
  const std::uint64_t failed = run_relacy<chosen_variant>(first_seed + 1, first_seed + most);
  return failed == 0 ? most : failed - first_seed;
}

}  // namespace slotcheck::bench
