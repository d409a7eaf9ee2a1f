// A value behind a mutex, for any number of writers and readers.
#pragma once

#include <slotcheck/impls/blocking_memory.hpp>

namespace slotcheck {

template <class T, class Memory = BlockingMemory>
class Locked : Memory {
 public:
  static constexpr const char* source_file = __FILE__;
  // A copy that threw would leave the mutex locked.
  static_assert(std::is_nothrow_copy_constructible_v<T> && std::is_nothrow_copy_assignable_v<T>);

  explicit Locked(const T& initial) : data_(initial) {}

  void write(const T& value) {
    mutex_.lock(at("w-lock"));
    data_.store(value, at("w-data"));
    mutex_.unlock(at("w-unlock"));
  }

  T read() {
    mutex_.lock(at("r-lock"));
    T value = data_.load(at("r-data"));
    mutex_.unlock(at("r-unlock"));
    return value;
  }

  template <class Label>
  void label_parts(Label&& label) const {
    label("mutex", mutex_);
    label("data", data_);
  }

 private:
  using Memory::at;

  typename Memory::Mutex mutex_;
  typename Memory::template Plain<T> data_;
};

}  // namespace slotcheck
