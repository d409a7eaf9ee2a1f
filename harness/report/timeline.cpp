#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <span>
#include <utility>

#include <slotcheck/checker/formats/operation_names.hpp>
#include <slotcheck/harness/report/page.hpp>
#include <slotcheck/harness/support/text.hpp>

namespace slotcheck {
namespace {

constexpr double label_width = 96;
constexpr double lane_height = 64;
constexpr double box_height = 26;

/// The witness, and the operations on its register that are nearest in time to its last one.
std::vector<std::size_t> operations_to_show(const RunHistory& run) {
  constexpr std::size_t most_neighbours = 16;
  constexpr std::size_t most_without_witness = 60;
  constexpr std::size_t most_of_witness = 100;
  const std::span<const Operation> all = run.history.operations();
  std::vector<std::size_t> shown(
      run.witness.end() - static_cast<std::ptrdiff_t>(std::min(run.witness.size(), most_of_witness)),
      run.witness.end());
  const auto by_call = [&](std::size_t left, std::size_t right) { return all[left].call < all[right].call; };
  const Operation* focus = shown.empty() ? nullptr : &all[*std::max_element(shown.begin(), shown.end(), by_call)];

  const std::size_t most = focus == nullptr ? most_without_witness : most_neighbours;
  std::vector<std::pair<long double, std::size_t>> nearest;
  for (std::size_t at = 0; at < all.size(); ++at) {
    if (focus != nullptr && all[at].key != focus->key) continue;
    const auto call = static_cast<long double>(all[at].call);
    nearest.emplace_back(focus == nullptr ? call : std::abs(call - static_cast<long double>(focus->call)), at);
    std::push_heap(nearest.begin(), nearest.end());
    if (nearest.size() <= most) continue;
    std::pop_heap(nearest.begin(), nearest.end());
    nearest.pop_back();
  }
  for (const auto& [distance, at] : nearest) shown.push_back(at);
  std::sort(shown.begin(), shown.end());
  shown.erase(std::unique(shown.begin(), shown.end()), shown.end());
  return shown;
}

/// Only the order of times matters, so they are spaced evenly: a short operation stays as readable as a long one.
class TimelinePicture {
 public:
  TimelinePicture(const RunHistory& run, std::size_t steps)
      : run_(run), steps_(steps), all_(run.history.operations()), shown_(operations_to_show(run)) {
    for (const std::size_t at : shown_) {
      times_.push_back(all_[at].call);
      if (!all_[at].is_pending()) times_.push_back(all_[at].ret);
      lanes_[all_[at].process] = 0;
    }
    if (shown_.size() == all_.size()) {
      for (StepCount step = 0; step < steps; ++step) times_.push_back(return_time(step + 1));
    }
    std::sort(times_.begin(), times_.end());
    times_.erase(std::unique(times_.begin(), times_.end()), times_.end());
    double middle = lane_height / 2;
    for (auto& [process, lane] : lanes_) lane = std::exchange(middle, middle + lane_height);
    constexpr double usual_width = 1040;
    spacing_ = std::clamp(usual_width / static_cast<double>(times_.size() + 1), steps == 0 ? 34.0 : 18.0, 90.0);
  }

  [[nodiscard]] std::string html() const {
    const double width = x_of(never_returned) + spacing_;
    const double height = lane_height * static_cast<double>(lanes_.size());
    std::string svg = fmt::format(
        R"(<div class="picture"><svg width="{:.0f}" height="{:.0f}" role="img" aria-label="Timeline">)", width, height);
    for (const auto& [process, y] : lanes_) {
      const std::string name = is_own_run() ? run_.thread_names[static_cast<std::size_t>(process)]
                                            : "process " + run_.history.describe(process);
      svg +=
          fmt::format(R"(<line class="axis" x1="{0}" x2="{1:.0f}" y1="{2}" y2="{2}"/><text x="0" y="{3}">{4}</text>)",
                      label_width - 8, width, y, y + 4, markup_escaped(name));
    }
    for (const std::size_t at : shown_) svg += box(at);
    for (const std::size_t at : shown_) svg += arrow(source_of(all_[at]), all_[at]);
    for (const auto& [write, read] : run_.partial_reads) {
      if (is_shown(write) && is_shown(read)) svg += arrow(&all_[write], all_[read]);
    }
    for (StepCount step = 1; step <= steps_ && shown_.size() == all_.size(); ++step) {
      svg += fmt::format(
          R"(<line class="cursor" data-from="{0}" data-to="{1}" hidden x1="{2:.1f}" x2="{2:.1f}" y1="0" y2="{3}"/>)",
          step, step + 1, x_of(return_time(step)), height);
    }
    const std::string part =
        shown_.size() == all_.size() ? "" : fmt::format("{} of {}. ", shown_.size(), counted(all_.size(), "operation"));
    return svg + "</svg></div>\n" +
           element("p",
                   part +
                       "Time runs to the right, in order but not to scale. An arrow joins a write to a read that took "
                       "from it." +
                       (run_.witness.empty() ? "" : " The witness is red."),
                   "soft");
  }

 private:
  [[nodiscard]] bool is_own_run() const { return !run_.thread_names.empty(); }
  [[nodiscard]] double x_of(Time time) const {
    return label_width +
           spacing_ * static_cast<double>(std::lower_bound(times_.begin(), times_.end(), time) - times_.begin());
  }
  [[nodiscard]] double middle_of(const Operation& operation) const {
    return (x_of(operation.call) + x_of(operation.ret)) / 2;
  }

  [[nodiscard]] std::string label_of(const Operation& operation, bool is_short) const {
    const auto name = [&](Value value) {
      if (value == Value::torn()) return std::string("torn");
      return is_own_run() ? name_of_value(value) : run_.history.describe(value);
    };
    if (operation.kind > OperationKind::failed_cas) return run_.history.describe(operation);
    if (operation.kind >= OperationKind::cas) {
      return fmt::format("{}{}{}{}", is_short ? "" : "cas ", name(operation.expected),
                         operation.kind == OperationKind::cas ? "→" : "↛", name(operation.value));
    }
    if (operation.kind == OperationKind::write) return (is_short ? "w " : "write ") + name(operation.value);
    return (is_short ? "r " : "read ") + (operation.is_pending() ? "?" : name(operation.value));
  }

  [[nodiscard]] std::string box(std::size_t at) const {
    constexpr double letter_width = 6.6;
    const Operation& operation = all_[at];
    const double width = std::max(x_of(operation.ret) - x_of(operation.call), 6.0);
    const double y = lanes_.at(operation.process);
    const std::string full = label_of(operation, false);
    const bool fits = letter_width * static_cast<double>(display_width(full)) <= width;
    const std::string label = fits ? full : label_of(operation, true);
    // A label that is still too wide goes above its box.
    const double label_y =
        letter_width * static_cast<double>(display_width(label)) <= width ? y + 4 : y - box_height / 2 - 4;
    const std::string tip = full + (!is_own_run() ? fmt::format(", line {}", operation.line) : "") +
                            (operation.is_pending() ? ", never returned" : "");
    const bool is_witness = std::binary_search(run_.witness.begin(), run_.witness.end(), at);
    return fmt::format(
        R"(<g class="operation{}">{}<rect x="{:.1f}" y="{}" width="{:.1f}" height="{}" rx="5"/><text x="{:.1f}" y="{}" text-anchor="middle">{}</text></g>)",
        is_witness ? " witness" : "", element("title", tip), x_of(operation.call), y - box_height / 2, width,
        box_height, middle_of(operation), label_y, markup_escaped(label));
  }

  [[nodiscard]] bool is_shown(std::size_t operation) const {
    return std::binary_search(shown_.begin(), shown_.end(), operation);
  }

  /// The latest write of the value that is shown and had begun by the time that the read ended.
  [[nodiscard]] const Operation* source_of(const Operation& read) const {
    if (!returns_value(read.kind) || read.is_pending()) return nullptr;
    const Operation* source = nullptr;
    for (const std::size_t at : shown_) {
      const Operation& write = all_[at];
      const bool writes = write.kind == OperationKind::write || write.kind == OperationKind::cas ||
                          write.kind == OperationKind::enqueue || write.kind == OperationKind::push;
      if (writes && write.value == read.value && write.key == read.key && write.call <= read.ret &&
          (source == nullptr || write.call > source->call))
        source = &write;
    }
    return source;
  }

  [[nodiscard]] std::string arrow(const Operation* source, const Operation& read) const {
    if (source == nullptr) return "";
    const double side = lanes_.at(source->process) < lanes_.at(read.process) ? 1 : -1;
    const double from_y =
        lanes_.at(source->process) + (source->process == read.process ? -side : side) * box_height / 2;
    const double to_y = lanes_.at(read.process) - side * box_height / 2;
    const double bend_y = to_y - side * (lane_height - box_height) / 2;
    return fmt::format(
        R"(<path class="arrow" d="M{0:.1f} {1} C{0:.1f} {2} {3:.1f} {2} {3:.1f} {4}"/><path class="arrow-head" d="M{3:.1f} {5} l-4 {6} h8 z"/>)",
        middle_of(*source), from_y, bend_y, middle_of(read), to_y - 5 * side, to_y, -7 * side);
  }

  const RunHistory& run_;
  std::size_t steps_;
  std::span<const Operation> all_;
  std::vector<std::size_t> shown_;
  std::vector<Time> times_;
  std::map<ProcessId, double> lanes_;
  double spacing_ = 0;
};

}  // namespace

std::string timeline_html(const RunHistory& run, std::size_t steps) { return TimelinePicture(run, steps).html(); }

}  // namespace slotcheck
