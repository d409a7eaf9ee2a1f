// Follows the calls of each thread, to say which of the user's lines led to an access, and when a local variable dies.
#include <unwind.h>

#include <algorithm>

#include <slotcheck/scheduler/runtime/runtime.hpp>

namespace slotcheck {
namespace {

/// Orders a heap of pieces so that the lowest address is on top.
struct IsHigher {
  bool operator()(PieceId left, PieceId right) const { return shadow[left].start > shadow[right].start; }
  Shadow& shadow;
};

struct UsersCall {
  const void* code = nullptr;
  char* stack_pointer = nullptr;
};

UsersCall innermost_users_call() {
  // The first frames are those of the hook, which may be in the same image as the user's code.
  struct Search {
    UsersCall found;
    bool has_passed_library = false;
  } search;
  _Unwind_Backtrace(
      [](_Unwind_Context* frame, void* argument) {
        Search& state = *static_cast<Search*>(argument);
        // NOLINTBEGIN(performance-no-int-to-ptr)
        const UsersCall call{reinterpret_cast<const void*>(_Unwind_GetIP(frame)),
                             reinterpret_cast<char*>(_Unwind_GetCFA(frame))};
        // NOLINTEND(performance-no-int-to-ptr)
        const bool is_users = is_users_code(call.code);
        if (is_users && state.has_passed_library) state.found = call;
        state.has_passed_library |= !is_users;
        return state.found.code == nullptr ? _URC_NO_REASON : _URC_END_OF_STACK;
      },
      &search);
  return search.found;
}

}  // namespace

void Runtime::enter_function(const void* return_address, void* stack_pointer, const void* code) {
  // The hooks need some stack too, and must not be the ones to run out of it.
  constexpr std::ptrdiff_t least_room = 1U << 18U;
  auto* const bottom = static_cast<char*>(stack_pointer);
  if (tracks_frames() && bottom - engine_->current_fiber().stack_bottom() < least_room)
    stop(Ending::crash, "overflowed its stack of 8 MiB", return_address);
  std::vector<Frame>& frames = resident_->frames;
  // longjmp leaves functions without calling their hooks.
  while (!frames.empty() && frames.back().stack_pointer <= bottom) frames.pop_back();
  frames.push_back({bottom, return_address, code, nullptr, engine_->graph().last_in(resident_id_), engine_->now()});
}

void Runtime::leave_function(void* stack_pointer, const void* code) {
  ThreadState& thread = *resident_;
  while (!thread.frames.empty() && thread.frames.back().stack_pointer < stack_pointer) thread.frames.pop_back();
  if (thread.frames.empty()) return;
  const std::size_t innermost = thread.frames.size() - 1;
  const char* const callers_frame =
      innermost == 0 ? engine_->current_fiber().stack_top() : thread.frames[innermost - 1].stack_pointer;
  if (!thread.stack_pieces.empty() && shadow_[thread.stack_pieces.front()].start < callers_frame)
    end_stack_below(top_of_frame(engine_->current_thread(), innermost), code);
  thread.frames.pop_back();
}

const char* Runtime::top_of_frame(ThreadId owner, std::size_t depth) const {
  const std::vector<Frame>& frames = thread_states_[index(owner)].frames;
  const char* top = depth == 0 ? engine_->fiber_of(owner).stack_top() : frames[depth - 1].stack_pointer;
#ifdef __x86_64__
  // The caller may have grown its frame since it began. This one ends where its return address is.
  const auto return_address = reinterpret_cast<std::uintptr_t>(frames[depth].return_address);
  do top -= sizeof(Word);
  while (top > frames[depth].stack_pointer && peek(top, sizeof(Word)) != return_address);
#endif
  return top;
}

/// A thread cannot know of a variable in a frame whose start does not happen before its access. Its pointer must be to
/// an older frame that was in the same place. The other models have no happens-before, so there the frame must be newer
/// than every store that the thread may have read.
bool Runtime::is_in_unknown_frame(const char* address, ThreadId owner) const {
  const ThreadId self = engine_->current_thread();
  if (owner == self || !engine_->memory().late_loads().is_empty()) return false;
  const std::vector<Frame>& frames = thread_states_[index(owner)].frames;
  const auto frame =
      std::find_if(frames.begin(), frames.end(), [&](const Frame& outer) { return outer.stack_pointer <= address; });
  if (frame == frames.end() || address >= top_of_frame(owner, static_cast<std::size_t>(frame - frames.begin())))
    return false;
  if (engine_->memory().kind() == MemoryKind::cpp)
    return !engine_->memory().knows_later(self, owner, frame->entered_after);
  return thread_states_[index(self)].informed_until <= frame->entered_at;
}

void Runtime::leave_all_functions() {
  settle();
  if (!tracks_frames()) return;
  end_stack_below(engine_->current_fiber().stack_top(), nullptr);
  thread_state().frames.clear();
  thread_state().stack_pointer = engine_->current_fiber().stack_top();
}

void Runtime::end_stack_below(const char* limit, const void* code) {
  ThreadState& thread = thread_state();
  std::vector<PieceId>& pieces = thread.stack_pieces;
  if (pieces.empty() || shadow_[pieces.front()].start >= limit) return;
  settle();
  thread.ending.clear();
  while (!pieces.empty() && shadow_[pieces.front()].start < limit) {
    std::pop_heap(pieces.begin(), pieces.end(), IsHigher{shadow_});
    end_life(pieces.back(), Piece::State::out_of_scope);
    if (shadow_[pieces.back()].user == engine_->current_thread())
      ended_local_at(shadow_[pieces.back()].start) = pieces.back();
    pieces.pop_back();
  }
  if (thread.ending.empty()) return;
  char* const stack_pointer = std::exchange(thread.stack_pointer, const_cast<char*>(limit));
  // The line of a function's last instruction means little, so the call that returns is named.
  store_to_ended(
      {code == nullptr ? nullptr : calling_site(), static_cast<std::uint32_t>(Deed::end_scope), OrderChoice::fixed});
  thread.stack_pointer = stack_pointer;
}

std::optional<ThreadId> Runtime::owner_of_stack(const void* address) const {
  if (engine_->current_fiber().stack_holds(address)) return engine_->current_thread();
  if (Arena::holds(address) || user_variables_.holds(address)) return std::nullopt;
  for (std::size_t thread = 0; thread < engine_->graph().threads(); ++thread) {
    if (engine_->fiber_of(static_cast<ThreadId>(thread)).stack_holds(address)) return static_cast<ThreadId>(thread);
  }
  return std::nullopt;
}

/// A local variable gets the location that it had in its function's last call, if no other thread saw that. A loop that
/// calls the function can then be seen to repeat itself.
LocationId Runtime::location_on_stack(ByteRange range, Word value) {
  const PieceId id = std::exchange(ended_local_at(range.start), no_piece);
  const bool is_same = id != no_piece && id <= shadow_.pieces().size() && shadow_[id].range() == range &&
                       shadow_[id].state == Piece::State::out_of_scope && shadow_[id].user == engine_->current_thread();
  if (!is_same) return engine_->add_location(value);
  engine_->amend(shadow_[id].location, value);
  return shadow_[id].location;
}

void Runtime::remember_frame(const Piece& piece, ThreadId owner, const void* code) {
  const std::vector<Frame>& frames = thread_states_[index(owner)].frames;
  const auto frame =
      std::ranges::find_if(frames, [&](const Frame& outer) { return outer.stack_pointer <= piece.start; });
  if (frame == frames.end()) return;
  const char* top = top_of_frame(owner, static_cast<std::size_t>(frame - frames.begin()));
#ifdef __x86_64__
  top += sizeof frame->return_address;
#endif
  const void* const position = frame + 1 != frames.end()            ? frame[1].return_address
                               : owner == engine_->current_thread() ? code
                                                                    : nullptr;
  seen_frames_[piece.location] = {
      {frame->stack_pointer, static_cast<std::size_t>(top - frame->stack_pointer)}, frame->entry, position};
}

const SeenFrame* Runtime::frame_of(LocationId location) const {
  const auto found = seen_frames_.find(location);
  return found == seen_frames_.end() ? nullptr : &found->second;
}

const SeenFrame* Runtime::last_frame_with(const void* address) const {
  if (!owner_of_stack(address)) return nullptr;
  const auto found = std::find_if(seen_frames_.rbegin(), seen_frames_.rend(),
                                  [&](const auto& entry) { return entry.second.bytes.holds(address); });
  return found == seen_frames_.rend() ? nullptr : &found->second;
}

void Runtime::add_stack_piece(PieceId id, ThreadId owner, const void* code) {
  require_whole_program();
  if (engine_->settings().keeps_trace) remember_frame(shadow_[id], owner, code);
  ThreadState& thread = thread_states_[index(owner)];
  // So that `check_piece` can leave steps on a register's local variables out of an operation's length.
  shadow_[id].needs_care |= !settings_.is_program;
  thread.stack_pieces.push_back(id);
  std::push_heap(thread.stack_pieces.begin(), thread.stack_pieces.end(), IsHigher{shadow_});
  const char* const start = shadow_[id].start;
  if (start < thread.stack_pointer) fault("used a local variable of a function that had returned", site(code));
  if (is_in_unknown_frame(start, owner))
    fault("used a local variable of a function that had returned, or whose call nothing orders before that",
          site(code));
}

const void* Runtime::find_calling_sites() {
  std::vector<Frame>& frames = thread_state().frames;
  auto frame =
      std::find_if(frames.rbegin(), frames.rend(), [](const Frame& outer) { return outer.site != nullptr; }).base();
  for (; frame != frames.end(); ++frame)
    frame->site = call_sites_.site_of(frame->return_address, frame == frames.begin() ? nullptr : frame[-1].site);
  return frames.back().site;
}

/// For a hook that a library has called: where the user's code called that library. What lies deeper on the stack is
/// the library's, and none of the user's variables.
const void* Runtime::users_call(const void* code) {
  if (user_code_.holds(code) || is_users_code(code)) return code;
#ifdef __x86_64__
  // The unwinder is slow, and the return address is nearly always just below the innermost instrumented frame.
  if (const std::vector<Frame>& frames = thread_state().frames; !frames.empty()) {
    const void* below = nullptr;
    std::memcpy(&below, frames.back().stack_pointer - sizeof below, sizeof below);
    if (user_code_.holds(below)) {
      thread_state().stack_pointer = frames.back().stack_pointer;
      return below;
    }
  }
#endif
  const UsersCall found = innermost_users_call();
  if (found.code == nullptr) return code;
  thread_state().stack_pointer = found.stack_pointer;
  return found.code;
}

Site Runtime::site(const void* code, Deed deed) {
  return {code == nullptr ? nullptr : site(users_call(code)).code, static_cast<std::uint32_t>(deed),
          OrderChoice::fixed};
}

}  // namespace slotcheck
