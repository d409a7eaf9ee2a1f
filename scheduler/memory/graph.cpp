#include <slotcheck/scheduler/memory/graph.hpp>

#include <algorithm>

namespace slotcheck {

void Graph::grow_cells() { cells_.resize(cell_capacity_ = 2 * cell_count_); }

void Graph::make_room() {
  // A step adds two events at most.
  if (event_count_ + 2 >= events_.size()) events_.resize(2 * (std::size_t{event_count_} + 2));
  room_until_ = static_cast<EventId>(events_.size() - 2);
  const std::size_t cells = std::max({cell_count_, expected_cells_, cleared_cells_});
  last_here_.reserve(cells);
  last_here_.clear_rows(std::exchange(cleared_cells_, cells), cells);
}

}  // namespace slotcheck
