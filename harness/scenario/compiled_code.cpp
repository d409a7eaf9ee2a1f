#include <slotcheck/harness/scenario/compiled_code.hpp>

#include <fmt/format.h>

#include <atomic>
#include <utility>

#include <slotcheck/harness/support/workers.hpp>
#include <slotcheck/scheduler/runtime/runtime.hpp>
#include <slotcheck/scheduler/runtime/symbols.hpp>
#include <slotcheck/scheduler/runtime/warnings.hpp>

namespace slotcheck {
namespace {

class SearchInModes final : public SearchPlan {
 public:
  SearchInModes(RuntimeMode first, std::function<std::unique_ptr<SearchPlan>(RuntimeMode)> plan_for)
      : mode_(first), plan_for_(std::move(plan_for)), plan_(plan_for_(mode_)) {}

  std::optional<Search> next() override {
    if (std::optional<Search> search = plan_->next()) return search;
    if (wishes_->whole_program && !mode_.is_whole_program) {
      mode_.is_whole_program = true;
    } else if (wishes_->reuse && mode_.reuse == Reuse::none) {
      mode_.reuse = Reuse::own_thread;
    } else {
      return std::nullopt;
    }
    plan_ = plan_for_(mode_);
    return next();
  }

  void examine(Simulation& simulation) override {
    const ModeWishes wishes = Runtime::get().wishes();
    if (wishes.whole_program && !wishes_->whole_program) wishes_->whole_program = true;
    if (wishes.reuse && !wishes_->reuse) wishes_->reuse = true;
    plan_->examine(simulation);
  }

 private:
  struct Wishes {
    std::atomic<bool> whole_program{false};
    std::atomic<bool> reuse{false};
  };

  RuntimeMode mode_;
  std::function<std::unique_ptr<SearchPlan>(RuntimeMode)> plan_for_;
  std::unique_ptr<SearchPlan> plan_;
  Shared<Wishes> wishes_;
};

}  // namespace

SiteInfo source_of(Site site) {
  const std::vector<const void*> path = Runtime::get().path_of(site.code);
  if (path.empty()) return {};
  std::string library_place;
  for (const void* const call : path) {
    if (!is_users_code(call)) continue;
    for (const SourceLine& line : lines_of_call(call)) {
      if (!line.is_in_library) return {"", line.file, line.line, library_place};
      if (line.file.find("/include/c++/") != std::string::npos)
        library_place = SiteInfo{"", line.file, line.line}.place();
    }
  }
  const std::vector<SourceLine>& innermost = lines_of_call(path.front());
  if (!innermost.empty()) return {"", innermost.front().file, innermost.front().line};
  if (!has_debug_information(user_image())) warn_of(Warning::no_source_lines);
  return {fmt::format("{:#x}", file_address(path.front()) - 1), "", 0};
}

std::optional<std::string> pointer_name(Word word) {
  constexpr Word lowest_address = Word{1} << 32U;
  const auto* const address = reinterpret_cast<const void*>(word);  // NOLINT(performance-no-int-to-ptr)
  const std::optional<std::string> name =
      word < lowest_address ? std::nullopt : Runtime::get().name_of_address(address);
  return name ? std::optional("&" + *name) : std::nullopt;
}

Reuse reuse_for_seed(std::uint64_t seed) {
  constexpr std::array choices{Reuse::none, Reuse::none, Reuse::own_thread, Reuse::any_thread};
  return choices[scramble(~seed) % choices.size()];
}

std::unique_ptr<SearchPlan> plan_search_in_modes(RuntimeMode first,
                                                 std::function<std::unique_ptr<SearchPlan>(RuntimeMode)> plan_for) {
  return std::make_unique<SearchInModes>(first, std::move(plan_for));
}

}  // namespace slotcheck
