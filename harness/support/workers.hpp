// Parallel work in forked processes. Threads would not do: a register's global variables must belong to one
// simulation at a time, and a register that wrecks its process must not take a campaign with it.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <new>
#include <optional>
#include <span>
#include <string>
#include <type_traits>
#include <vector>

namespace slotcheck {

std::shared_ptr<void> map_shared_memory(std::size_t bytes);

/// Objects that forked workers see too.
template <class T>
class Shared {
  static_assert(std::is_trivially_destructible_v<T>);

 public:
  /// Untouched pages cost nothing, so members without an initialiser are left as the zeros that they are mapped with.
  explicit Shared(std::size_t count = 1)
      : memory_(map_shared_memory(count * sizeof(T))), objects_(static_cast<T*>(memory_.get()), count) {
    std::uninitialized_default_construct(objects_.begin(), objects_.end());
  }

  T& operator*() const { return objects_.front(); }
  T* operator->() const { return objects_.data(); }
  T& operator[](std::size_t at) const { return objects_[at]; }
  [[nodiscard]] std::span<T> all() const { return objects_; }

 private:
  std::shared_ptr<void> memory_;
  std::span<T> objects_;
};

/// Runs `work(0)` here and `work(1)` to `work(jobs - 1)` in workers. Throws `Error` if one of them throws or dies.
void run_side_by_side(unsigned jobs, const std::function<void(unsigned job)>& work);

/// Runs `task(0)` to `task(count - 1)` in `jobs` workers, and gives their results; nothing for a task whose worker
/// died. Throws `Error` if a task throws.
std::vector<std::optional<std::string>> map_in_workers(unsigned jobs, std::size_t count,
                                                       const std::function<std::string(std::size_t)>& task);

}  // namespace slotcheck
