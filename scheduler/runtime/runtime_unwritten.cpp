// Finds reads of heap memory that was never written, which is known by the pattern that it is filled with.
//
// Copying such memory is no fault, and compilers copy a small struct one member at a time. So a read is only a
// suspect until the next hook shows whether it is one of several accesses that a single expression has given rise to.
#include <algorithm>

#include <slotcheck/scheduler/runtime/runtime.hpp>
#include <slotcheck/scheduler/runtime/symbols.hpp>

namespace slotcheck {
namespace {

constexpr std::string_view read_unwritten = "read heap memory that was never written";
constexpr std::string_view allocation = "it was allocated";

std::uintptr_t word_number(const char* address) { return reinterpret_cast<std::uintptr_t>(address) / sizeof(Word); }

bool are_in_one_expression(const void* first, const void* second) {
  return first != second && lines_of_call(first) == lines_of_call(second);
}

}  // namespace

void Runtime::note_lookalike(ByteRange bytes) {
  if (Arena::holds(bytes.start)) written_lookalikes_.insert(word_number(bytes.start));
}

void Runtime::note_lookalikes_in(ByteRange bytes) {
  for (const char* next = bytes.start; next != bytes.end();) {
    const std::size_t size =
        std::min<std::size_t>(bytes.end() - next, sizeof(Word) - reinterpret_cast<std::uintptr_t>(next) % sizeof(Word));
    if (has_unwritten_byte(peek(next, size))) [[unlikely]]
      written_lookalikes_.insert(word_number(next));
    next += size;
  }
}

bool Runtime::is_unwritten(ByteRange bytes, Word value) const {
  return value == unwritten_value(bytes.size) && Arena::holds(bytes.start) && !is_first_edition() &&
         !written_lookalikes_.contains(word_number(bytes.start));
}

void Runtime::require_written(ByteRange bytes, Word value, Site where) {
  if (is_unwritten(bytes, value)) fault(read_unwritten, where, allocation, {arena_.block_at(bytes.start).made_at});
}

void Runtime::suspect_unwritten(ByteRange bytes, const void* code) {
  if (!is_unwritten(bytes, unwritten_value(bytes.size))) return;
  // A library may have written text, unseen, in which the byte begins a UTF-8 sequence.
  if (bytes.size == 1 && (static_cast<unsigned char>(bytes.start[1]) & 0xc0U) == 0x80U) return;
  // std::vector<bool> sets single bits of new words.
  const std::vector<SourceLine>& lines = lines_of_call(code);
  if (!lines.empty() && lines.front().file.ends_with("/stl_bvector.h")) return;
  suspect_ = {{bytes, code},
              {engine_->current_thread(),
               site(code),
               std::string(read_unwritten),
               std::string(allocation),
               {arena_.block_at(bytes.start).made_at}}};
  is_unsettled_ = true;
  excuse_suspect(thread_state().last_read, false);
}

void Runtime::excuse_suspect(const PlainAccess& neighbour, bool writes) {
  const PlainAccess& read = suspect_->read;
  const bool fits_a_copy = writes ? neighbour.range.size == read.range.size
                                  : neighbour.range != read.range && Arena::holds(neighbour.range.start) &&
                                        &arena_.block_at(neighbour.range.start) == &arena_.block_at(read.range.start);
  if (fits_a_copy && are_in_one_expression(read.code, neighbour.code)) suspect_.reset();
}

void Runtime::report_suspect() {
  const Site where = suspect_->fault.site;
  const Site related = suspect_->fault.related;
  suspect_.reset();
  fault(read_unwritten, where, allocation, related);
}

}  // namespace slotcheck
