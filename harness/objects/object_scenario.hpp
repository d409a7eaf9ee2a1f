// Any concurrent object, whose calls are made up and then checked for linearisability.
#pragma once

#include <memory>

#include <slotcheck/harness/objects/analysed_object.hpp>
#include <slotcheck/harness/scenario/scenario.hpp>

namespace slotcheck {

class ObjectScenario final : public Scenario {
 public:
  explicit ObjectScenario(const ObjectDefinition& definition);

  [[nodiscard]] std::unique_ptr<Simulation> simulate(const Rules& rules) const override;
  [[nodiscard]] ScenarioPtr with_orders(const std::string& letters) const override;
  void require_sizes(const Sizes& sizes) const override;
  [[nodiscard]] std::string objection_to(const Workload& workload) const override;
  [[nodiscard]] Sizes sizes_of(const Workload& workload) const override;
  [[nodiscard]] std::string doubt_about_failures() const override;
  [[nodiscard]] std::vector<std::string> remarks() const override;

  /// A search takes only the sizes from its workload, and tries every workload of those.
  [[nodiscard]] Workload workload_of(const Sizes& sizes, std::uint32_t usual_operations) const override;
  [[nodiscard]] std::unique_ptr<SearchPlan> plan_search(const Workload& workload, const Rules& rules) const override;
  [[nodiscard]] std::vector<std::string> search_caveats(const Workload& workload) const override;

  // In object_shrinking.cpp.
  [[nodiscard]] Weight weight_of(const Workload& workload) const override;
  [[nodiscard]] std::vector<Workload> smaller_than(const Workload& workload) const override;
  void lighten(Draft& draft) const override;

  /// They are analysed at the first call, when the declaration is complete. Both throw `Error`.
  [[nodiscard]] const AnalysedObject& for_simulation() const;
  [[nodiscard]] const AnalysedObject& for_real_threads() const;

  /// Each is null if this process has no such build.
  const ObjectDefinition* instrumented = nullptr;
  const ObjectDefinition* run_natively = nullptr;
  /// How that build was compiled.
  std::string compiler;
  std::string flags;

 private:
  [[nodiscard]] const ObjectDefinition& definition() const {
    return instrumented != nullptr ? *instrumented : *run_natively;
  }

  /// The variants with other orders share these, since on one thread they answer the same.
  struct Analyses {
    std::optional<AnalysedObject> instrumented;
    std::optional<AnalysedObject> native;
  };
  std::shared_ptr<Analyses> analyses_ = std::make_shared<Analyses>();
};

/// While it lives, `slotcheck::object` declares objects that come with slotcheck. A name is declared twice, by an
/// instrumented file and by a plain one.
class BuiltInObjects {
 public:
  BuiltInObjects();
  ~BuiltInObjects();
  BuiltInObjects(const BuiltInObjects&) = delete;
  BuiltInObjects& operator=(const BuiltInObjects&) = delete;
};

}  // namespace slotcheck
