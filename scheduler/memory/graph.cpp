#include <slotcheck/scheduler/memory/graph.hpp>

#include <algorithm>

namespace slotcheck {

void Graph::grow() {
  if (event_count_ + 2 > event_capacity_) {
    event_capacity_ = 2 * (event_count_ + 2);
    events_.resize(event_capacity_);
  }
  if (last_here_.size() < cell_count_ * threads_) last_here_.resize(2 * cell_count_ * threads_);
  std::fill_n(last_here_.data() + cleared_cells_ * threads_, (cell_count_ - cleared_cells_) * threads_, initial_event);
  cleared_cells_ = cell_count_;
}

}  // namespace slotcheck
