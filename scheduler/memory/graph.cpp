#include <slotcheck/scheduler/memory/graph.hpp>

#include <algorithm>

namespace slotcheck {

void Graph::grow_cells() { cells_.resize(2 * cell_count_); }

void Graph::make_room() {
  // A step adds two events at most.
  if (event_count_ + 2 >= events_.size()) events_.resize(2 * (std::size_t{event_count_} + 2));
  room_until_ = static_cast<EventId>(events_.size() - 2);
  if (cleared_cells_ == 0) std::fill(last_in_thread_.begin(), last_in_thread_.end(), initial_event);
  if (last_here_.size() < cell_count_ * threads_) last_here_.resize(2 * cell_count_ * threads_);
  std::fill_n(last_here_.data() + cleared_cells_ * threads_, (cell_count_ - cleared_cells_) * threads_, initial_event);
  cleared_cells_ = cell_count_;
}

}  // namespace slotcheck
