#include <slotcheck/scheduler/runtime/threads.hpp>

#include <fmt/format.h>
#include <unwind.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <climits>
#include <utility>

namespace slotcheck {
namespace {

constexpr Word started = 1;
constexpr Word finished = 2;
/// Keys that were made outside the execution are lower.
constexpr pthread_key_t first_simulated_key = PTHREAD_KEYS_MAX;
std::array<void (*)(void*), first_simulated_key> real_key_destructors;

/// To the unwinder the stack ends here, as it does at the start of a real thread. An exception that nothing catches
/// therefore calls `std::terminate` where it is thrown, before any destructor has run.
template <class Result>
[[gnu::noinline]] Result call_outermost(Result (*function)(void*), void* argument) {
  const InUserCode in_user;
  return [&]() __attribute__((noinline)) {
#ifdef __aarch64__
    asm volatile(".cfi_undefined x30");
#else
    asm volatile(".cfi_undefined rip");
#endif
    // Something must follow the call, or this frame would be gone by then.
    if constexpr (std::is_void_v<Result>) {
      function(argument);
      asm volatile("" : : : "memory");
    } else {
      const Result result = function(argument);
      asm volatile("" : : : "memory");
      return result;
    }
  }
  ();
}

}  // namespace

void Threads::begin_execution() {
  for (; used_records_ > 0; --used_records_) {
    Record& record = records_[used_records_ - 1];
    record.routine = nullptr;
    record.life = LocationId::none;
    record.is_claimed = false;
    record.destructors.clear();
    record.values.clear();
  }
  // They must not move during an execution.
  records_.resize(std::max(records_.size(), runtime_.engine().graph().threads() + most_spawned_threads));
  lives_ = 0;
  exit_handlers_.clear();
  key_destructors_.clear();
}

Threads::Record& Threads::record_of(ThreadId thread) {
  used_records_ = std::max(used_records_, index(thread) + 1);
  return records_[index(thread)];
}

LocationId Threads::life_of(ThreadId thread) {
  LocationId& life = record_of(thread).life;
  if (life == LocationId::none) life = runtime_.side_location(Runtime::Purpose::thread, lives_++);
  return life;
}

std::optional<ThreadId> Threads::owner_of_life(LocationId life) const {
  for (std::size_t thread = 0; thread < used_records_; ++thread) {
    if (records_[thread].life == life) return static_cast<ThreadId>(thread);
  }
  return std::nullopt;
}

void Threads::call(Call call) {
  call_outermost(call.function, call.argument);
  runtime_.settle();
}

void Threads::run_main(int (*main)(void*), void* argument) {
  exit_program(call_outermost(main, argument), true, nullptr);
}

pthread_t Threads::create(Routine routine, void* argument, bool is_detached, const void* code) {
  runtime_.require_whole_program();
  runtime_.end_solitude();
  runtime_.settle();
  Engine& engine = runtime_.engine();
  const Site where = runtime_.site(code, Deed::spawn);
  const LocationId life = runtime_.side_location(Runtime::Purpose::thread, lives_++);
  engine.store({where, life, AccessKind::store, Order::release}, started);
  runtime_.note_step(life, where, started);
  if (engine.spawning_steps().size() == most_spawned_threads)
    runtime_.refuse("more than 1,000 threads in one execution, which is the limit", code);
  const ThreadId thread = engine.spawn();
  Record& record = record_of(thread);
  record.routine = routine;
  record.argument = argument;
  record.life = life;
  record.released_by = engine.now();
  record.is_claimed = is_detached;
  return handle_of(thread);
}

void Threads::release(ThreadId thread) {
  runtime_.settle();
  runtime_.engine().store({runtime_.site(nullptr, Deed::internal), life_of(thread), AccessKind::store, Order::release},
                          started);
  record_of(thread).released_by = runtime_.engine().now();
  runtime_.engine().reconsider(life_of(thread));
}

void Threads::await_release() {
  Engine& engine = runtime_.engine();
  const LocationId life = life_of(engine.current_thread());
  engine.load_when(GuardOf([&] { return engine.graph().cell(life).value == started; }),
                   {runtime_.site(nullptr, Deed::start), life, AccessKind::load, Order::acquire});
  runtime_.learn_of(self().released_by);
}

void Threads::run_created() {
  await_release();
  void* const result = call_outermost(self().routine, self().argument);
  run_thread_destructors();
  finish(result);
}

void Threads::run_thread_destructors() {
  runtime_.settle();
  Record& record = self();
  for (int round = 0; round < PTHREAD_DESTRUCTOR_ITERATIONS; ++round) {
    if (record.destructors.empty() && record.values.empty()) return;
    while (!record.destructors.empty()) {
      const Call last = record.destructors.back();
      record.destructors.pop_back();
      call(last);
    }
    // A destructor may set more values.
    for (std::size_t at = 0; at < record.values.size(); ++at) {  // NOLINT(modernize-loop-convert)
      const pthread_key_t key = record.values[at].key;
      if (key >= first_simulated_key + key_destructors_.size() || record.values[at].value == nullptr) continue;
      if (const auto destroy =
              key < first_simulated_key ? real_key_destructors[key] : key_destructors_[key - first_simulated_key])
        call({destroy, std::exchange(record.values[at].value, nullptr)});
    }
  }
}

void Threads::finish(void* result) {
  Engine& engine = runtime_.engine();
  runtime_.leave_all_functions();
  self().argument = result;
  const LocationId life = life_of(engine.current_thread());
  const Site where = runtime_.site(nullptr, Deed::finish);
  engine.store({where, life, AccessKind::store, Order::release}, finished);
  runtime_.note_step(life, where, finished);
  engine.reconsider(life);
  engine.finish_thread();
}

Threads::Record& Threads::claim(pthread_t handle, const char* cause, const void* code) {
  const std::size_t number = handle - handle_of({});
  if (number >= runtime_.engine().graph().threads() ||
      std::exchange(record_of(static_cast<ThreadId>(number)).is_claimed, true))
    runtime_.stop(Ending::crash, cause, code);
  return records_[number];
}

int Threads::join(pthread_t handle, void*& result, bool has_patience, const void* code) {
  Engine& engine = runtime_.engine();
  if (handle == handle_of(engine.current_thread())) return EDEADLK;
  runtime_.settle();
  Record& record = claim(handle, "joined a thread that does not exist, or was already joined or detached", code);
  const LocationId life = life_of(static_cast<ThreadId>(handle - handle_of({})));
  const Access access{runtime_.site(code, Deed::join), life, AccessKind::load, Order::acquire};
  const Word state =
      has_patience ? engine.load_when(GuardOf([&] { return engine.graph().cell(life).value == finished; }), access)
                   : engine.load(access);
  runtime_.note_step(life, access.site, state);
  record.is_claimed = state == finished;
  if (state != finished) return EBUSY;
  runtime_.learn_of(engine.now());
  result = record.argument;
  return 0;
}

int Threads::detach(pthread_t handle, const void* code) {
  claim(handle, "detached a thread that does not exist, or was already joined or detached", code);
  return 0;
}

void Threads::exit_thread(void* result, const void* code) {
  if (!runtime_.settings().is_program && self().routine == nullptr)
    runtime_.stop(Ending::crash, "called pthread_exit", code);
  runtime_.end_solitude();
  runtime_.settle();
  self().argument = result;
  const auto at_each_frame = [](int /*version*/, _Unwind_Action actions, _Unwind_Exception_Class /*kind*/,
                                _Unwind_Exception* /*exception*/, _Unwind_Context* /*frame*/, void* argument) {
    if ((actions & _UA_END_OF_STACK) == 0) return _URC_NO_REASON;
    leave_user_code();
    Threads& threads = *static_cast<Threads*>(argument);
    threads.runtime_.leave_all_functions();
    void* const value = threads.self().argument;
    threads.run_thread_destructors();
    threads.finish(value);
  };
  _Unwind_Exception& exception = self().exit_exception;
  exception = {};
  // This frame is unwound too, so nothing in it may leave the user's code again.
  runtime_.enter_user_code();
  _Unwind_ForcedUnwind(&exception, at_each_frame, this);
  runtime_.refuse("pthread_exit in code without unwind tables", code);
}

void Threads::run_exit_handlers() {
  while (!exit_handlers_.empty()) {
    const Call last = exit_handlers_.back();
    exit_handlers_.pop_back();
    call(last);
  }
}

void Threads::exit_program(int status, bool runs_handlers, const void* code) {
  runtime_.settle();
  constexpr int status_bits = 0xff;
  if ((status & status_bits) != 0) {
    // The fiber is abandoned, so the text must not be its to free.
    static std::string cause;
    cause = fmt::format("{} the exit status {}", code == nullptr ? "returned" : "gave", status);
    runtime_.stop(Ending::assertion, cause, code);
  }
  if (runs_handlers) {
    // Keys are not destroyed when the program ends.
    self().values.clear();
    run_thread_destructors();
    run_exit_handlers();
  }
  runtime_.engine().begin_exit();
  runtime_.engine().finish_thread();
}

pthread_key_t Threads::create_key(void (*destroy)(void*)) {
  key_destructors_.push_back(destroy);
  return first_simulated_key + static_cast<pthread_key_t>(key_destructors_.size() - 1);
}

void Threads::note_real_key(pthread_key_t key, void (*destroy)(void*)) { real_key_destructors.at(key) = destroy; }

void Threads::delete_key(pthread_key_t key) {
  if (key - first_simulated_key < key_destructors_.size()) key_destructors_[key - first_simulated_key] = nullptr;
}

void Threads::set_value(pthread_key_t key, void* value) {
  std::vector<KeyValue>& values = self().values;
  const auto known =
      std::find_if(values.begin(), values.end(), [&](const KeyValue& entry) { return entry.key == key; });
  (known != values.end() ? *known : values.emplace_back()) = {key, value};
}

void* Threads::value_of(pthread_key_t key) {
  for (const KeyValue& entry : self().values) {
    if (entry.key == key) return entry.value;
  }
  return nullptr;
}

}  // namespace slotcheck
