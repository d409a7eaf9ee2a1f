#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace slotcheck {

enum class Model : std::uint8_t { sc, x86, arm, arm_rcpc, cpp, arm_llsc };

inline constexpr std::array all_models{Model::sc, Model::x86, Model::arm, Model::arm_rcpc, Model::cpp, Model::arm_llsc};
/// What `compare` and campaigns take unless they are told otherwise.
inline constexpr std::array usual_models{Model::sc, Model::x86, Model::arm, Model::arm_rcpc, Model::cpp};
/// Code that passes these passes every model. RC11 forbids load buffering, so `cpp` alone is not enough.
inline constexpr std::array portable_models{Model::cpp, Model::arm_rcpc, Model::arm_llsc};

constexpr std::string_view name_of(Model model) {
  constexpr std::array<std::string_view, all_models.size()> names{"sc", "x86", "arm", "arm-rcpc", "cpp", "arm-llsc"};
  return names[static_cast<std::size_t>(model)];
}

constexpr bool is_arm(Model model) {
  return model == Model::arm || model == Model::arm_rcpc || model == Model::arm_llsc;
}

/// What the order of steps means.
enum class Timing : std::uint8_t {
  /// It is the order in time, on the models that have one: under `sc` a load reads the newest store, and under `x86`
  /// it misses only what is still in a store buffer.
  real_time,
  /// It is only the order in which the execution graph is built, which lets a search build each graph once.
  graph
};

}  // namespace slotcheck
