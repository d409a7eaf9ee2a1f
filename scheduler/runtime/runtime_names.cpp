// Names for addresses and locations.
#include <fmt/format.h>

#include <slotcheck/scheduler/runtime/names/source_names.hpp>
#include <slotcheck/scheduler/runtime/runtime.hpp>
#include <slotcheck/scheduler/runtime/symbols.hpp>

namespace slotcheck {
namespace {

std::string with_offset(const std::string& name, std::ptrdiff_t offset) {
  return offset == 0 ? name : fmt::format("{}{:+}", name, offset);
}

}  // namespace

std::optional<std::string> Runtime::name_of_address(const void* address) {
  const auto* const byte = static_cast<const char*>(address);
  if (Arena::holds(address) && !arena_.is_empty()) {
    const Arena::Block& block = arena_.block_at(address);
    // A register is itself the first block.
    const std::size_t number = arena_.number_of(block) + (settings_.is_program ? 1 : 0);
    return fmt::format("{}{:+}", number == 0 ? "this" : fmt::format("heap{}", number), byte - block.bytes.start);
  }
  if (const std::optional<ThreadId> owner = owner_of_stack(address))
    return fmt::format("stack{}{:+}", index(*owner), byte - engine_->fiber_of(*owner).stack_top());
  if (const std::optional<ThreadLocals::Place> place = thread_locals_.place_of(address))
    return fmt::format("thread_local{}+{}", index(place->thread), place->offset);
  if (const Symbol* const symbol = symbol_at(address))
    return with_offset(short_name(symbol->name), byte - symbol->bytes.start);
  if (image_at(address) != nullptr) return fmt::format("global@{:x}", file_address(address));
  return std::nullopt;
}

std::vector<std::string> Runtime::location_names(SourceNames* source_names) {
  std::vector<std::string> names(engine_->graph().locations());
  // What was allocated before the execution has another address in each process.
  std::size_t unnamed = 0;
  const auto name_of = [&](const void* address) {
    std::optional<std::string> name = source_names == nullptr ? std::nullopt : source_names->name_of(address, 1);
    if (!name) name = name_of_address(address);
    return name ? *name : fmt::format("outside{}", ++unnamed);
  };
  for (const Piece& piece : shadow_.pieces()) {
    if (piece.whole != no_piece) continue;
    const std::optional<std::string> own =
        source_names == nullptr ? std::nullopt : source_names->name_of(piece.location);
    names[index(piece.location)] = own ? *own : name_of(piece.start);
  }
  for (const auto& [purpose, key, location] : side_locations_) {
    const auto* const address = reinterpret_cast<const void*>(key);  // NOLINT(performance-no-int-to-ptr)
    std::string& name = names[index(location)];
    if (purpose == Purpose::thread) name = "life of a thread";
    if (purpose == Purpose::futex) name = "futex(" + name_of(address) + ")";
    if (purpose == Purpose::exception) name = "exception(" + name_of(address) + ")";
    if (purpose == Purpose::lock) name = "lock(" + name_of(address) + ")";
    if (purpose == Purpose::heap) name = "allocator";
    if (purpose == Purpose::output) name = "standard output";
  }
  return names;
}

}  // namespace slotcheck
