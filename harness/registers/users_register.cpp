// Makes a scenario of what SLOTCHECK_REGISTER declares.
#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <limits>
#include <span>
#include <utility>

#include <slotcheck/harness/registers/client.hpp>
#include <slotcheck/harness/scenario/blind_spots.hpp>
#include <slotcheck/harness/scenario/catalogue.hpp>
#include <slotcheck/harness/scenario/compiled_code.hpp>
#include <slotcheck/harness/support/errors.hpp>
#include <slotcheck/scheduler/runtime/runtime.hpp>
#include <slotcheck/scheduler/runtime/threads.hpp>
#include <slotcheck/scheduler/runtime/warnings.hpp>
#include <slotcheck/slotcheck.hpp>

namespace slotcheck {
namespace {

using detail::SizedRegister;
using SizedRegisters = std::span<const SizedRegister>;

const SizedRegister& register_of_size(SizedRegisters sizes, std::uint32_t words) {
  return *std::find_if(sizes.begin(), sizes.end(), [&](const SizedRegister& sized) { return sized.words == words; });
}

/// A value that ends within a word is judged as if the rest of that word were right.
void complete_last_word(Words& value, const SizedRegister& sized) {
  const std::size_t missing = sized.words * sizeof(Word) - sized.bytes;
  if (missing == 0) [[likely]]
    return;
  const Word kept = ~Word{0} >> 8 * missing;
  Word& last = value[sized.words - 1];
  last = (last & kept) | (word_of(value_with(value[0]).value_or(0), sized.words - 1) & ~kept);
}

bool is_mixture_of_writes(const Words& value, ValueId newest) {
  for (std::uint32_t byte = 0; byte < value.size() * sizeof(Word); ++byte) {
    const std::uint32_t place = byte / sizeof(Word);
    bool is_written = false;
    for (ValueId id = 0; id <= newest; ++id)
      is_written |= ((word_of(id, place) ^ value[place]) >> 8 * (byte % sizeof(Word)) & 0xffU) == 0;
    if (!is_written) return false;
  }
  return true;
}

template <class... Parameters, class... Arguments>
void call_user(void (*function)(Parameters...), Arguments... arguments) {
  const InUserCode in_user;
  function(arguments...);
}

class InstrumentedRegister final : public SimulatedRegister {
 public:
  explicit InstrumentedRegister(SizedRegisters sizes) : sizes_(sizes), runtime_(Runtime::create()) {}

  void construct(Engine& engine, const RegisterWorkload& workload, const Rules& rules) override {
    sized_ = &register_of_size(sizes_, workload.words);
    clients_ = clients_left_ = workload.threads();
    runtime_.begin_execution(engine, {workload.mode, false, rules.wanted().has(Property::memory)});
    object_ = runtime_.allocate(sized_->size, sized_->alignment, nullptr);
    const Words initial(0, workload.words);
    phase_ = constructor_phase;
    bad_value_.reset();
    call_user(sized_->construct, object_, &initial[0]);
    runtime_.settle();
    phase_ = nullptr;
    runtime_.end_solitude();
    for (std::size_t client = 1; client < clients_ && workload.mode.is_whole_program; ++client)
      runtime_.threads().release(static_cast<ThreadId>(client));
  }

  void serve(Client& client) override {
    if (runtime_.settings().mode.is_whole_program) serve_in_whole_program(client);
    sized_->words == usual_words ? serve_with<usual_words>(client) : serve_with<any_words>(client);
  }

  void run_own_thread() override { runtime_.threads().run_created(); }
  void conclude() override { runtime_.end_execution(); }

  void amend(Story& story, const Engine& engine) override {
    if (phase_ != nullptr)
      story.threads[index(phase_ == constructor_phase ? ThreadId{} : destroyer_)].in_sentence = phase_;
    const ValueId newest = static_cast<ValueId>(story.sizes.writers.value_or(1) * story.sizes.writes.value_or(0));
    if (story.violations.has(Property::integrity) && bad_value_ && !is_mixture_of_writes(*bad_value_, newest)) {
      story.sentences[Property::integrity] =
          "A read returns a value that was never written: some of its bytes come from no write.";
      for (auto& [call, told] : story.calls) {
        if (told.result == name_of_value(Value::torn())) told.result = "a value that was never written";
      }
    }
    if (story.violations.has(Property::progress) && engine.outcome().ending == Ending::finished &&
        runtime_.lock_in_operation() != nullptr) {
      story.sentences[Property::progress] = fmt::format(
          "This register is declared wait-free, but at {} an operation waits or takes a lock, as libatomic does for an "
          "atomic of most sizes.",
          source_of({runtime_.lock_in_operation()}).label());
    }
  }
  SiteInfo describe(Site site) override { return source_of(site); }
  std::vector<std::string> location_names() override { return runtime_.location_names(); }

 private:
  template <std::uint32_t FixedWords>
  [[gnu::flatten]] void serve_with(Client& client) {
    const std::uint32_t words = size_given<FixedWords>(sized_->words);
    client.perform([&](ValueId id) { write(id, words); }, [&] { return read(words); });
    end_client();
    runtime_.engine().finish_thread();
  }

  /// The last thread to finish is alone again, and destroys the register.
  [[gnu::noinline]] void end_client() {
    if (runtime_.is_first_edition()) return;
    runtime_.threads().run_thread_destructors();
    if (--clients_left_ != 0 || (sized_->destroy == nullptr && !runtime_.threads().has_exit_handlers())) return;
    runtime_.resume_solitude();
    destroy();
  }

  /// The register may have threads of its own, so the first client starts and joins the others as `main` would.
  [[noreturn]] void serve_in_whole_program(Client& client) {
    Threads& threads = runtime_.threads();
    const bool is_first = runtime_.engine().current_thread() == ThreadId{};
    if (!is_first) threads.await_release();
    client.perform([&](ValueId id) { write(id, sized_->words); }, [&] { return read(sized_->words); });
    threads.run_thread_destructors();
    if (!is_first) threads.finish(nullptr);
    void* result = nullptr;
    for (std::size_t other = 1; other < clients_; ++other)
      threads.join(Threads::handle_of(static_cast<ThreadId>(other)), result, true, nullptr);
    destroy();
    threads.exit_program(0, false, nullptr);
  }

  void destroy() {
    phase_ = "the destructor";
    destroyer_ = runtime_.engine().current_thread();
    if (sized_->destroy != nullptr) call_user(sized_->destroy, object_);
    runtime_.settle();
    runtime_.threads().run_exit_handlers();
  }

  void write(ValueId id, std::uint32_t words) {
    const Words value(id, words);
    call_user(sized_->write, object_, &value[0]);
    runtime_.end_operation();
  }

  ValueId read(std::uint32_t words) {
    // A read that leaves its result untouched must not seem to return what the stack held.
    Words value(torn_value, words);
    call_user(sized_->read, object_, &value[0]);
    runtime_.end_operation();
    complete_last_word(value, *sized_);
    const ValueId id = value.identify(words);
    if (id == torn_value && !bad_value_) bad_value_ = value;
    if (runtime_.bytes_loaded() < sized_->bytes && id > 0) warn_of(Warning::unseen_read);
    return id;
  }

  SizedRegisters sizes_;
  Runtime& runtime_;
  const SizedRegister* sized_ = nullptr;
  void* object_ = nullptr;
  static constexpr const char* constructor_phase = "the constructor";
  /// Null while the operations run.
  const char* phase_ = nullptr;
  ThreadId destroyer_{};
  std::optional<Words> bad_value_;
  std::size_t clients_ = 0;
  std::size_t clients_left_ = 0;
};

class UsersNativeRegister final : public NativeRegister {
 public:
  UsersNativeRegister(const SizedRegister& sized, const NativeSetup& setup) : sized_(sized) {
    // The register is shifted against the cache lines, as far as its alignment allows.
    constexpr std::size_t line_bytes = 128;
    const std::size_t alignment = std::max(line_bytes, sized.alignment);
    const std::size_t shift = setup.layout_seed % line_bytes / sized.alignment * sized.alignment;
    std::size_t room = sized.size + shift + alignment;
    memory_.resize(room);
    object_ = memory_.data();
    object_ = static_cast<char*>(std::align(alignment, sized.size + shift, object_, room)) + shift;
    const Words initial(setup.initial, sized.words);
    sized.construct(object_, &initial[0]);
  }
  ~UsersNativeRegister() override {
    if (sized_.destroy != nullptr) sized_.destroy(object_);
  }
  UsersNativeRegister(const UsersNativeRegister&) = delete;
  UsersNativeRegister& operator=(const UsersNativeRegister&) = delete;

  void write(ValueId id) override {
    const Words value(id, sized_.words);
    sized_.write(object_, &value[0]);
  }
  ValueId read() override {
    Words value(torn_value, sized_.words);
    sized_.read(object_, &value[0]);
    complete_last_word(value, sized_);
    return value.identify(value.size());
  }

 private:
  const SizedRegister& sized_;
  std::vector<char> memory_;
  void* object_;
};

}  // namespace

void detail::add_register(const char* name, Traits traits, const Build& build, const SizedRegister* sizes,
                          std::size_t count) {
  prepare_warnings();
  const auto is_usable = [](const SizedRegister& sized) { return sized.words != 0; };
  const SizedRegister* const first = std::find_if(sizes, sizes + count, is_usable);
  const SizedRegisters usable(first, std::find_if_not(first, sizes + count, is_usable));
  RegisterScenario subject;
  subject.info.name = name;
  subject.info.description = "Your register";
  subject.info.expected.fill(Verdict::pass);
  subject.allows_many_readers = traits.allows_many_readers;
  subject.allows_many_writers = traits.allows_many_writers;
  if (traits.allows_stale_reads) subject.info.tolerated = {Property::freshness, Property::realtime};
  if (traits.allows_races) subject.info.tolerated.add(Property::race);
  if (traits.most_extra_steps != 0) subject.most_extra_steps = traits.most_extra_steps;
  for (const SizedRegister& sized : usable) subject.sizes.push_back(sized.words);

  subject.compiler = build.compiler;
  subject.flags = build.flags;

  if (build.is_instrumented) {
    subject.make_simulated = [usable] { return std::make_unique<InstrumentedRegister>(usable); };
    subject.inspect = [usable] {
      const SizedRegister& sample = usable[std::min<std::size_t>(1, usable.size() - 1)];
      return inspect_calls_from(
          {reinterpret_cast<const void*>(sample.write), reinterpret_cast<const void*>(sample.read)});
    };
  } else {
    subject.make_simulated = [name = subject.info.name]() -> std::unique_ptr<SimulatedRegister> {
      throw Error(
          fmt::format("{} is not instrumented in this program, which can only stress it; use the one made by "
                      "slotcheck_add_executable",
                      name));
    };
    subject.run_natively = [usable](const NativeSetup& setup) {
      return std::make_unique<UsersNativeRegister>(register_of_size(usable, setup.words), setup);
    };
  }
  subject.info.is_users = true;
  add_scenario(std::make_shared<RegisterScenario>(std::move(subject)));
}

}  // namespace slotcheck
