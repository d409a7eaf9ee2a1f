#include <slotcheck/harness/scenario/compiled_code.hpp>

#include <fmt/format.h>

#include <atomic>
#include <utility>

#include <slotcheck/harness/support/workers.hpp>
#include <slotcheck/scheduler/runtime/names/source_names.hpp>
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
  SiteInfo info;
  for (const void* const call : path) {
    if (!is_users_code(call)) continue;
    const std::vector<SourceLine>& lines = lines_of_call(call);
    for (std::size_t at = 0; at < lines.size(); ++at) {
      const SourceLine& line = lines[at];
      const std::string place = SiteInfo{"", line.file, line.line}.place();
      if (!info.file.empty()) {
        // GCC splits some functions, which then seem to call themselves. A lambda is often called on its own line.
        const bool is_apparent =
            (!line.function.empty() && line.function == info.function && info.callers.empty()) || place == info.place();
        if (!line.is_in_library && !is_apparent) info.callers.push_back(place);
      } else if (!line.is_in_library) {
        info = {"", line.file, line.line, info.library_place, line.function == "operator()" ? "" : line.function,
                {}, call,      at};
      } else if (line.file.find("/include/c++/") != std::string::npos) {
        info.library_place = place;
      }
    }
  }
  if (!info.file.empty()) return info;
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

Naming named_by_source(Naming plain) {
  Runtime& runtime = Runtime::get();
  const auto names = std::make_shared<SourceNames>(runtime);
  const std::vector<std::string> locations = runtime.location_names(names.get());
  for (std::size_t at = 0; at < locations.size(); ++at) {
    if (!locations[at].empty()) plain.locations[at] = locations[at];
  }
  if (const ByteRange faulty = runtime.faulty_bytes(); faulty.size != 0)
    plain.faulty_memory = names->name_of(faulty.start, faulty.size).value_or("");
  plain.value_of = [names, otherwise = plain.value_of](LocationId location, Word word) {
    const std::optional<std::string> text = names->value_of(location, word);
    return text ? *text : otherwise(location, word);
  };
  return plain;
}

WithCallPaths::WithCallPaths() { Runtime::get().want_call_paths(true); }
WithCallPaths::~WithCallPaths() { Runtime::get().want_call_paths(false); }

Reuse reuse_for_seed(std::uint64_t seed) {
  constexpr std::array choices{Reuse::none, Reuse::none, Reuse::own_thread, Reuse::any_thread};
  return choices[scramble(~seed) % choices.size()];
}

std::unique_ptr<SearchPlan> plan_search_in_modes(RuntimeMode first,
                                                 std::function<std::unique_ptr<SearchPlan>(RuntimeMode)> plan_for) {
  return std::make_unique<SearchInModes>(first, std::move(plan_for));
}

}  // namespace slotcheck
