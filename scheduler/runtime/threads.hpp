// Threads that are made at run time, their keys, and what runs when one of them or the whole program ends.
#pragma once

#include <pthread.h>
#include <unwind.h>

#include <cstdint>
#include <optional>
#include <vector>

#include <slotcheck/scheduler/runtime/runtime.hpp>

namespace slotcheck {

class Threads {
 public:
  /// A function of the code under test, and its argument.
  struct Call {
    void (*function)(void*);
    void* argument;
  };
  using Routine = void* (*)(void*);

  explicit Threads(Runtime& runtime) : runtime_(runtime) {}
  void begin_execution();

  /// What `pthread_self` gives. No handle is 0, which stands for no thread.
  static pthread_t handle_of(ThreadId thread) { return static_cast<pthread_t>(index(thread) + 2); }

  // For whoever runs the code.

  /// Runs the call as the whole of a program, on its first thread. Its result is the exit status.
  [[noreturn]] void run_main(int (*main)(void*), void* argument);
  /// Is the whole life of a thread that `create` has made.
  [[noreturn]] void run_created();
  /// Each thread that exists from the start, other than the first, waits here until the first calls `release`.
  void await_release();
  void release(ThreadId thread);
  /// Runs the destructors of the running thread's variables and keys.
  void run_thread_destructors();
  /// Lets the running thread be joined, and ends it.
  [[noreturn]] void finish(void* result);
  /// Runs the destructors of static variables.
  void run_exit_handlers();
  [[nodiscard]] bool has_exit_handlers() const { return !exit_handlers_.empty(); }

  /// The thread whose start and end go through this location.
  [[nodiscard]] std::optional<ThreadId> owner_of_life(LocationId life) const;

  // For the hooks. Those that return an `int` return 0 or an error number.

  pthread_t create(Routine routine, void* argument, bool is_detached, const void* code);
  /// Without patience it does not wait.
  int join(pthread_t handle, void*& result, bool has_patience, const void* code);
  int detach(pthread_t handle, const void* code);
  /// Unwinds the running thread's stack, as `pthread_exit` does.
  [[noreturn]] void exit_thread(void* result, const void* code);
  [[noreturn]] void exit_program(int status, bool runs_handlers, const void* code);
  void at_exit(Call call) { exit_handlers_.push_back(call); }
  void at_thread_exit(Call call) { self().destructors.push_back(call); }

  pthread_key_t create_key(void (*destroy)(void*));
  /// For a key that was made outside any execution.
  static void note_real_key(pthread_key_t key, void (*destroy)(void*));
  void delete_key(pthread_key_t key);
  void set_value(pthread_key_t key, void* value);
  [[nodiscard]] void* value_of(pthread_key_t key);

 private:
  struct KeyValue {
    pthread_key_t key;
    void* value;
  };
  struct Record {
    Routine routine = nullptr;
    /// Then the thread's result.
    void* argument = nullptr;
    /// It holds `started` or `finished`, and orders the thread after its creator and before its joiner.
    LocationId life = LocationId::none;
    /// The time just after the step that let it start.
    StepCount released_by = 0;
    /// It has been detached, or another thread has begun to join it.
    bool is_claimed = false;
    std::vector<Call> destructors;
    std::vector<KeyValue> values;
    _Unwind_Exception exit_exception{};
  };

  Record& record_of(ThreadId thread);
  Record& self() { return record_of(runtime_.engine().current_thread()); }
  LocationId life_of(ThreadId thread);
  Record& claim(pthread_t handle, const char* cause, const void* code);
  void call(Call call);

  Runtime& runtime_;
  std::vector<Record> records_;
  std::size_t used_records_ = 0;
  std::uintptr_t lives_ = 0;
  std::vector<Call> exit_handlers_;
  /// By key, counted from the first that is simulated.
  std::vector<void (*)(void*)> key_destructors_;
};

}  // namespace slotcheck
