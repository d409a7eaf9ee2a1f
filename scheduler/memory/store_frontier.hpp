#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include <slotcheck/scheduler/memory/graph.hpp>

namespace slotcheck {

/// The stores that a search through the graph has reached by modification order or from-read. At each location
/// they are a suffix of modification order.
class StoreFrontier {
 public:
  void clear(const Graph& graph) {
    ++search_;
    if (edges_.size() < graph.locations()) edges_.resize(2 * graph.locations());
  }

  /// Reaches every store after `position`. Returns the lowest-numbered event that this adds, or `never`.
  EventId reach_after(const Graph& graph, LocationId location, std::uint32_t position) {
    Edge& edge = edges_[index(location)];
    if (edge.search != search_) edge = {search_, graph.cell(location).newest};
    EventId earliest = never;
    for (; graph[edge.newest_unreached].position > position;
         edge.newest_unreached = graph[edge.newest_unreached].source) {
      earliest = std::min(earliest, edge.newest_unreached);
    }
    return earliest;
  }

  [[nodiscard]] bool has(const Graph& graph, LocationId location, EventId store) const {
    const Edge& edge = edges_[index(location)];
    return edge.search == search_ && graph[store].position > graph[edge.newest_unreached].position;
  }

 private:
  struct Edge {
    std::uint64_t search = 0;
    EventId newest_unreached = initial_event;
  };

  std::vector<Edge> edges_;
  std::uint64_t search_ = 0;
};

}  // namespace slotcheck
