// Gives each simulated thread its own `thread_local` variables, `errno` and exceptions in flight, although all run on
// one real thread.
//
// Code in a module asks `__tls_get_addr` for its variables, and a hook answers with `module_block`. The libraries' few
// bytes are then copied in and out at each context switch. Code in an executable adds an offset to the thread pointer
// instead. If it has any such variable, each simulated thread borrows the thread pointer of a real one that sleeps.
#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <vector>

#include <slotcheck/scheduler/runtime/images.hpp>

namespace slotcheck {

class ThreadLocals {
 public:
  ThreadLocals();

  void begin_execution();
  /// Makes the thread's variables the current ones. They are fresh the first time in each execution.
  void move_to(ThreadId thread);
  /// Makes the real thread's the current ones again.
  void end_execution();

  /// Null unless that is the number of the user's module.
  [[nodiscard]] char* module_block(std::size_t module) const {
    return module == user_.thread_locals_module && !borrows_ ? slots_[index(*current_)].block : nullptr;
  }
  /// Whether the address is the current `errno` or one of libstdc++'s thread-local variables.
  [[nodiscard]] bool is_library_state(const volatile void* address) const {
    return address == current_errno_ || current_cpp_state_.holds(address);
  }
  /// Whether it is a variable of some other library, which all simulated threads would share.
  [[nodiscard]] static bool is_unsupported(const void* address);

  struct Place {
    ThreadId thread;
    std::size_t offset;
  };
  [[nodiscard]] std::optional<Place> place_of(const void* address) const;

 private:
  struct LibraryState {
    int error_number = 0;
    std::array<char, 64> cpp{};
  };
  struct Slot {
    char* block = nullptr;
    char* borrowed_pointer = nullptr;
    bool is_fresh = true;
    LibraryState saved;
  };

  void add_slot();
  void point_at(char* pointer);
  void save(LibraryState& state) const;
  void load(const LibraryState& state) const;

  const Image& user_ = user_image();
  bool borrows_;
  char* real_pointer_;
  char* current_pointer_;
  int* current_errno_;
  /// Of the executable's variables from the thread pointer.
  std::ptrdiff_t block_offset_;
  ByteRange current_cpp_state_;
  std::optional<ThreadId> current_;
  LibraryState real_state_;
  std::vector<Slot> slots_;
  /// No later slot has been used in this execution.
  std::size_t used_slots_ = 0;
};

}  // namespace slotcheck
