// A register under test, as the runners see it.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <slotcheck/checker/property.hpp>
#include <slotcheck/harness/subjects/value.hpp>
#include <slotcheck/scheduler/engine.hpp>

namespace slotcheck {

class Client;

struct SiteInfo {
  /// Such as "a-2". Empty for a site that is known only by its place.
  std::string name;
  std::string file;
  std::uint32_t line = 0;

  /// As in "four_slot.hpp:12".
  [[nodiscard]] std::string place() const {
    return file.empty() ? "" : file.substr(file.rfind('/') + 1) + ":" + std::to_string(line);
  }
  [[nodiscard]] std::string label() const { return name.empty() ? place() : name; }
};

class SimulatedRegister {
 public:
  virtual ~SimulatedRegister() = default;

  /// Makes a new register that holds value 0. The previous one is dropped without its destructor, since its
  /// threads may have been abandoned in mid-operation.
  virtual void construct(Engine& engine, std::uint32_t words) = 0;
  /// Performs the client's operations on the calling fiber.
  virtual void serve(Client& client) = 0;
  /// Called after every execution, however it ended.
  virtual void conclude() {}

  /// Lets the register look them up together, before `describe` is asked for each.
  virtual void prepare_to_describe(const Trace& /*trace*/) {}
  virtual SiteInfo describe(Site site) = 0;
  /// The names of the locations of the last execution, by `LocationId`.
  virtual std::vector<std::string> location_names() = 0;
};

class NativeRegister {
 public:
  virtual ~NativeRegister() = default;
  virtual void write(ValueId value) = 0;
  virtual ValueId read() = 0;
};

struct NativeSetup {
  ValueId initial = 0;
  std::uint32_t words = 2;
  /// Decides which variables share a cache line.
  std::uint64_t layout_seed = 0;
};

struct Subject {
  std::string name;
  std::string description;
  /// What its authors expect, by `Model`. Only campaigns and `list` look at it; no verdict comes from it.
  std::array<Verdict, all_models.size()> expected{Verdict::unknown, Verdict::unknown, Verdict::unknown,
                                                  Verdict::unknown, Verdict::unknown};

  bool allows_many_writers = false;
  bool allows_many_readers = false;
  /// Wait-free: no operation takes more steps than this, besides one for each word of the value.
  std::optional<StepCount> most_extra_steps;
  /// The sizes of value that it can hold, ascending; empty if all. Others are rounded up to the next, or the last.
  std::vector<std::uint32_t> sizes;
  /// Its sites and variables have the names of the paper's figure, so the paper's invariants apply.
  bool follows_paper = false;
  bool is_users = false;
  /// Whether `compare` and `campaign run` take it when they are given no registers.
  bool is_compared_by_default = false;
  bool is_in_default_campaign = true;

  std::function<std::unique_ptr<SimulatedRegister>()> simulate;
  /// Empty if this program has no build of the register for real threads.
  std::function<std::unique_ptr<NativeRegister>(const NativeSetup&)> run_natively;
  /// How that build was compiled, if not with slotcheck itself.
  std::string compiler;
  std::string flags;
  /// Orders that replace the register's own in simulation, a letter for each site. See `SiteOrders`.
  std::string order_letters;

  [[nodiscard]] std::uint32_t fitting_size(std::uint32_t words) const {
    if (sizes.empty()) return words;
    return *std::lower_bound(sizes.begin(), sizes.end() - 1, words);
  }
  /// Throws `Error` if the register does not allow so many.
  void require_threads(std::uint32_t writers, std::uint32_t readers) const;
};

}  // namespace slotcheck
