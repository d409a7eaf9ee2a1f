// After Gibbons and Korach. A write and its reads are adjacent in any legal order, so they act as one zone, which
// reaches from their first return to their last call. One zone must precede another if its first return is before
// the other's last call, or through `seq`. The log is linearisable exactly when the zones can be so ordered.
#include <slotcheck/checker/algorithms/zones.hpp>

#include <algorithm>
#include <functional>
#include <map>
#include <optional>
#include <utility>

#include <slotcheck/checker/large_tables.hpp>

namespace slotcheck {
namespace {

/// Histories mostly come in order of time, and then each zone is usually only a few places from where it belongs.
template <class Entry, class IsEarlier>
void sort_nearly_sorted(std::vector<Entry>& entries, IsEarlier is_earlier) {
  std::size_t moves_left = 8 * entries.size();
  for (std::size_t next = 1; next < entries.size(); ++next) {
    for (std::size_t at = next; at > 0 && is_earlier(entries[at], entries[at - 1]); --at) {
      if (moves_left-- == 0) return std::sort(entries.begin(), entries.end(), is_earlier);
      std::swap(entries[at], entries[at - 1]);
    }
  }
}

/// Tries the zones in order of their earlier end. Without `seq` that order is legal if any is, so a log that passes
/// needs none of the tables that find a witness.
bool is_legal_in_order_of_time(const RegisterLog& log, const UniqueWrites& unique) {
  struct Ends {
    Time first_return = never_returned;
    Time last_call = before_all_time;
  };
  std::vector<Ends> zones = large_table<Ends>(unique.writes.size());
  zones.front().first_return = before_all_time;
  for (OperationIndex operation = 0; operation < log.size(); ++operation) {
    const Version version = unique.versions[operation];
    if (version == no_version) continue;
    if (version != 0 && log[operation].ret < log[unique.writes[version]].call) return false;
    Ends& zone = zones[version];
    zone = {std::min(zone.first_return, log[operation].ret), std::max(zone.last_call, log[operation].call)};
  }
  const auto key = [](Ends zone) { return std::pair(std::min(zone.first_return, zone.last_call), zone.last_call); };
  sort_nearly_sorted(zones, [&](Ends left, Ends right) { return key(left) < key(right); });

  Time latest_call = before_all_time;
  for (const Ends zone : zones) {
    if (zone.first_return < latest_call) return false;
    latest_call = std::max(latest_call, zone.last_call);
  }
  return true;
}

class ZoneOrder {
 public:
  ZoneOrder(const RegisterLog& log, const UniqueWrites& unique)
      : log_(log), unique_(unique), zones_(large_table<Zone>(unique.writes.size())) {}

  Violations run() {
    if (std::optional<Violation> violation = build_zones()) return {std::move(*violation)};
    by_return_ = sorted_zones([&](Version zone) { return first_return(zone); });
    const std::vector<Version> by_call = sorted_zones([&](Version zone) { return last_call(zone); });

    for (std::size_t called = 0; advance_to_unplaced();) {
      const Version first = by_return_[first_];
      const Time second_return = second_ < by_return_.size() ? first_return(by_return_[second_]) : never_returned;
      if (last_call(first) <= second_return) free_in_time(first);
      for (; called < by_call.size() && last_call(by_call[called]) <= first_return(first); ++called)
        free_in_time(by_call[called]);
      if (ready_.empty()) return {trace_cycle()};
      place_ready_zones();
    }
    return {};
  }

 private:
  struct Zone {
    OperationIndex first_to_return = no_operation;
    OperationIndex last_called = no_operation;
    std::uint32_t unplaced_links = 0;
    bool is_free_in_time = false;
    bool is_placed = false;
  };
  /// One operation precedes another of a different zone.
  struct Link {
    OperationIndex earlier;
    OperationIndex later;
  };

  [[nodiscard]] Version zone_of(OperationIndex operation) const {
    return operation == no_operation ? 0 : unique_.versions[operation];
  }
  /// The initial value was written before all time.
  [[nodiscard]] Time first_return(Version zone) const {
    return zone == 0 ? before_all_time : log_[zones_[zone].first_to_return].ret;
  }
  [[nodiscard]] Time last_call(Version zone) const {
    return zones_[zone].last_called == no_operation ? before_all_time : log_[zones_[zone].last_called].call;
  }

  std::optional<Violation> build_zones() {
    for (OperationIndex operation = 0; operation < log_.size(); ++operation) {
      const Version version = zone_of(operation);
      if (version == no_version) continue;
      Zone& zone = zones_[version];
      if (version != 0 && (zone.first_to_return == no_operation || log_[operation].ret < first_return(version))) {
        zone.first_to_return = operation;
      }
      if (log_[operation].call >= last_call(version)) zone.last_called = operation;

      const OperationIndex write = unique_.writes[version];
      const OperationIndex predecessor = log_.predecessor(operation);
      if (write != no_operation && log_[operation].ret < log_[write].call) return from_future(operation, write);
      if (predecessor == no_operation) continue;
      if (zone_of(predecessor) != version) {
        if (version == 0) return cycle_of({{predecessor, operation}});
        links_.push_back({predecessor, operation});
        ++zone.unplaced_links;
      } else if (operation == write) {
        return from_future(predecessor, write);
      }
    }
    std::sort(links_.begin(), links_.end(),
              [&](Link left, Link right) { return zone_of(left.earlier) < zone_of(right.earlier); });
    return std::nullopt;
  }

  static Violation from_future(OperationIndex read, OperationIndex write) {
    return {Property::linearisability, Violation::Reason::value_from_future, read, write, {}};
  }

  template <class Key>
  [[nodiscard]] std::vector<Version> sorted_zones(Key key) const {
    std::vector<std::pair<Time, Version>> keyed = large_table<std::pair<Time, Version>>(zones_.size());
    for (Version zone = 0; zone < zones_.size(); ++zone) keyed[zone] = {key(zone), zone};
    sort_nearly_sorted(keyed, std::less());
    std::vector<Version> sorted = large_table<Version>(zones_.size());
    std::transform(keyed.begin(), keyed.end(), sorted.begin(), [](const auto& entry) { return entry.second; });
    return sorted;
  }

  /// Moves to the two unplaced zones that return first. Returns false if all are placed.
  bool advance_to_unplaced() {
    while (first_ < by_return_.size() && zones_[by_return_[first_]].is_placed) ++first_;
    second_ = std::max(second_, first_ + 1);
    while (second_ < by_return_.size() && zones_[by_return_[second_]].is_placed) ++second_;
    return first_ < by_return_.size();
  }

  void free_in_time(Version zone) {
    if (!std::exchange(zones_[zone].is_free_in_time, true) && zones_[zone].unplaced_links == 0) ready_.push_back(zone);
  }

  void place_ready_zones() {
    while (!ready_.empty()) {
      const Version placed = ready_.back();
      ready_.pop_back();
      zones_[placed].is_placed = true;
      auto link = std::partition_point(links_.begin(), links_.end(),
                                       [&](Link other) { return zone_of(other.earlier) < placed; });
      for (; link != links_.end() && zone_of(link->earlier) == placed; ++link) {
        Zone& next = zones_[zone_of(link->later)];
        if (--next.unplaced_links == 0 && next.is_free_in_time) ready_.push_back(zone_of(link->later));
      }
    }
  }

  /// Every unplaced zone waits for another, so following the waits comes round.
  [[nodiscard]] Violation trace_cycle() const {
    std::map<Version, Link> seq_waits;
    for (const Link link : links_) {
      if (!zones_[zone_of(link.earlier)].is_placed) seq_waits.emplace(zone_of(link.later), link);
    }
    std::map<Version, std::size_t> visited_at;
    std::vector<Link> waits;
    Version zone = by_return_[first_];
    for (; visited_at.emplace(zone, waits.size()).second; zone = zone_of(waits.back().earlier)) {
      if (zones_[zone].is_free_in_time) {
        waits.push_back(seq_waits.at(zone));
      } else {
        const Version awaited = by_return_[zone == by_return_[first_] ? second_ : first_];
        waits.push_back({zones_[awaited].first_to_return, zones_[zone].last_called});
      }
    }
    waits.erase(waits.begin(), waits.begin() + static_cast<std::ptrdiff_t>(visited_at[zone]));
    return cycle_of(waits);
  }

  [[nodiscard]] Violation cycle_of(const std::vector<Link>& links) const {
    // That the initial value comes first goes without saying, so the sentence is about another link.
    const Link told = links.front().earlier == no_operation ? links.back() : links.front();
    Violation violation{Property::linearisability, Violation::Reason::cycle, told.later, told.earlier, {}};
    for (const Link link : links) {
      violation.context.insert(violation.context.end(),
                               {link.earlier, link.later, unique_.writes[zone_of(link.earlier)]});
    }
    return violation;
  }

  const RegisterLog& log_;
  const UniqueWrites& unique_;
  std::vector<Zone> zones_;
  /// Sorted by the zone of the earlier operation.
  std::vector<Link> links_;
  std::vector<Version> by_return_;
  std::size_t first_ = 0;
  std::size_t second_ = 0;
  std::vector<Version> ready_;
};

}  // namespace

Violations check_zones(const RegisterLog& log, const UniqueWrites& unique) {
  if (log.predecessors.empty() && is_legal_in_order_of_time(log, unique)) return {};
  return ZoneOrder(log, unique).run();
}

}  // namespace slotcheck
