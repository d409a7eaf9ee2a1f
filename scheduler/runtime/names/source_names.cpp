// The debug information knows the types of variables, but not of heap blocks. A block gets its type from a pointer to
// it that the execution has loaded or stored, or else from the variables that were in scope when it was allocated.
#include <slotcheck/scheduler/runtime/names/source_names.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <set>

#include <slotcheck/scheduler/runtime/names/variables.hpp>
#include <slotcheck/scheduler/runtime/runtime.hpp>

namespace slotcheck {
namespace {

constexpr Word lowest_address = Word{1} << 32U;

const char* as_address(Word word) { return reinterpret_cast<const char*>(word); }  // NOLINT(performance-no-int-to-ptr)

std::string title_of(const DebugType& type) {
  const std::string& name = type.name();
  if (name.starts_with("_Sp_counted")) return "shared";
  return name.find_first_not_of('_') == std::string::npos ? "heap" : name.substr(name.find_first_not_of('_'));
}

/// The class of that size which begins with all the others of that size, as a wrapper begins with what it wraps.
std::optional<DebugType> outermost_of_size(std::vector<DebugType> types, std::size_t size) {
  std::erase_if(types, [&](const DebugType& type) { return type.size() != size; });
  for (const DebugType& outer : types) {
    if (std::ranges::all_of(types, [&](const DebugType& inner) { return outer.begins_with(inner); })) return outer;
  }
  return std::nullopt;
}

}  // namespace

class SourceNames::Finder {
 public:
  explicit Finder(Runtime& runtime) : runtime_(runtime), trace_(runtime.engine().trace()) {
    for (const Piece& piece : runtime.pieces()) {
      if (piece.whole == no_piece) bytes_.try_emplace(piece.location, piece.range());
    }
    if (!runtime.settings().is_program && !runtime.arena().is_empty()) type_the_subject();
    follow_pointers();
    if (type_by_allocation()) follow_pointers();
    std::map<std::string, unsigned> counts;
    for (auto& [number, block] : blocks_) {
      const bool is_subject = number == 0 && !runtime.settings().is_program;
      const std::string name = title_of(block.type);
      if (!is_subject) block.name = fmt::format("{}#{}", name, ++counts[name]);
    }
  }

  std::optional<std::string> name_of(LocationId location) {
    const auto bytes = bytes_.find(location);
    return bytes == bytes_.end() ? std::nullopt : name_of(bytes->second, runtime_.frame_of(location));
  }

  std::optional<std::string> name_of(ByteRange bytes, const SeenFrame* frame) {
    const std::optional<Variable> holder = holder_of(bytes.start, frame);
    if (!holder) return std::nullopt;
    const std::string path = holder->type.path_to({holder->offset, bytes.size});
    if (!holder->name.empty()) return holder->name + path;
    return path.starts_with('.') ? path.substr(1) : "this" + path;
  }

  std::optional<std::string> value_of(LocationId location, Word value) {
    const std::vector<Scalar>& scalars = scalars_of(location);
    constexpr std::size_t most_listed = 4;
    if (scalars.empty() || scalars.size() > most_listed) {
      const std::optional<std::string> target =
          value < lowest_address ? std::nullopt : name_of_target(as_address(value), 0);
      return target ? std::optional("&" + *target) : std::nullopt;
    }
    std::vector<std::string> texts;
    texts.reserve(scalars.size());
    for (const Scalar& scalar : scalars) texts.push_back(text_of(scalar.type, bits_of(location, value, scalar)));
    return texts.size() == 1 ? texts.front() : fmt::format("{{{}}}", fmt::join(texts, ", "));
  }

  std::optional<std::string> name_of_target(const void* address, std::size_t size) {
    const SeenFrame* const frame = runtime_.last_frame_with(address);
    const std::optional<Variable> holder = holder_of(address, frame);
    if (holder && holder->offset == 0 && (size == 0 || size >= holder->type.size()))
      return holder->name.empty() ? "this" : holder->name;
    return name_of({address, std::max<std::size_t>(size, 1)}, frame);
  }

 private:
  struct TypedBlock {
    DebugType type;
    bool is_array = false;
    std::string name{};
  };

  /// The variable, heap object or element that has the byte.
  std::optional<Variable> holder_of(const void* address, const SeenFrame* frame) {
    if (Arena::holds(address)) return holder_on_heap(static_cast<const char*>(address));
    const std::optional<ThreadLocals::Place> place = runtime_.thread_locals().place_of(address);
    if (frame == nullptr && !place) return static_variable_at(address);
    std::optional<Variable> own = place ? thread_variable_at(place->offset) : local_variable_at(address, *frame);
    if (!own) return std::nullopt;
    // Each call and each thread has its own.
    std::map<const char*, std::size_t>& namesakes = namesakes_[own->name];
    const std::size_t number =
        namesakes.try_emplace(static_cast<const char*>(address) - own->offset, namesakes.size() + 1).first->second;
    if (number > 1) own->name += fmt::format("#{}", number);
    return own;
  }

  std::optional<Variable> holder_on_heap(const char* address) {
    if (runtime_.arena().is_empty()) return std::nullopt;
    const Arena::Block& block = runtime_.arena().block_at(address);
    const auto typed = blocks_.find(runtime_.arena().number_of(block));
    if (typed == blocks_.end() || !block.bytes.holds(address)) return std::nullopt;
    const auto& [type, is_array, name] = typed->second;
    const auto offset = static_cast<std::size_t>(address - block.bytes.start);
    if (!is_array) return Variable{name, type, offset};
    return Variable{fmt::format("{}[{}]", name, offset / type.size()), type, offset % type.size()};
  }

  const std::vector<Scalar>& scalars_of(LocationId location) {
    const auto [entry, is_new] = scalars_.try_emplace(location);
    const auto bytes = bytes_.find(location);
    if (!is_new || bytes == bytes_.end()) return entry->second;
    if (const std::optional<Variable> holder = holder_of(bytes->second.start, runtime_.frame_of(location)))
      entry->second = holder->type.scalars_in({holder->offset, bytes->second.size});
    // Raw storage says nothing about what is kept in it.
    const auto is_byte = [](const Scalar& scalar) { return scalar.type.size() == 1; };
    if (bytes->second.size > 1 && std::ranges::all_of(entry->second, is_byte)) entry->second.clear();
    return entry->second;
  }

  Word bits_of(LocationId location, Word value, const Scalar& scalar) {
    const std::string_view wide = bytes_.at(location).size > sizeof(Word) ? runtime_.wide_values().bytes_of(value) : "";
    if (scalar.offset + scalar.type.size() <= wide.size()) return peek(wide.data() + scalar.offset, scalar.type.size());
    return scalar.offset >= sizeof(Word)
               ? 0
               : peek(reinterpret_cast<const char*>(&value) + scalar.offset, scalar.type.size());
  }

  std::string text_of(const DebugType& type, Word bits) {
    const Word ones = Word{0x0101010101010101} >> 8 * (sizeof(Word) - type.size());
    if (type.size() >= 4 && bits == ones * Arena::unwritten_byte) return "unwritten";
    if (type.size() >= 4 && bits == ones * Arena::freed_byte) return "freed";
    if (type.is_pointer() && bits == 0) return "null";
    const std::optional<DebugType> pointee = type.pointee();
    std::optional<std::string> target;
    if (type.is_pointer() || bits >= lowest_address) {
      target = name_of_target(as_address(bits), pointee ? pointee->size() : 0);
      if (!target) target = runtime_.name_of_address(as_address(bits));
    }
    return target ? "&" + *target : type.text_of(bits);
  }

  /// A register or object is the first block. The functions that access it have a pointer to it.
  void type_the_subject() {
    const ByteRange subject = runtime_.arena()[0].bytes;
    std::set<const void*> sites;
    for (const Step& step : trace_) {
      const auto bytes = bytes_.find(step.access.location);
      if (bytes != bytes_.end() && subject.holds(bytes->second.start)) sites.insert(step.access.site.code);
    }
    std::vector<DebugType> candidates;
    for (const void* const site : sites) {
      for (const void* const call : runtime_.path_of(site))
        std::ranges::copy(pointees_in_scope(call, Parameters::included), std::back_inserter(candidates));
    }
    std::erase_if(candidates, [](const DebugType& type) { return !type.is_class(); });
    if (const std::optional<DebugType> type = outermost_of_size(candidates, subject.size))
      blocks_.emplace(0, TypedBlock{*type});
  }

  /// Returns whether the block that starts there has got a type.
  bool type_by_pointer(const DebugType& pointer, Word address) {
    const std::optional<DebugType> type = pointer.pointee();
    if (!type || type->size() == 0 || !Arena::holds(as_address(address)) || runtime_.arena().is_empty()) return false;
    const Arena::Block& block = runtime_.arena().block_at(as_address(address));
    if (block.bytes.start != as_address(address) || block.bytes.size < type->size()) return false;
    // The library's containers point to the bases of their nodes.
    const bool is_array = block.bytes.size > type->size() && block.bytes.size % type->size() == 0 &&
                          !type->name().starts_with('_') && type->path_to({0, sizeof(Word)}) != ".vptr";
    const std::size_t number = runtime_.arena().number_of(block);
    const auto known = blocks_.find(number);
    if (known != blocks_.end() && known->second.type.size() >= type->size()) return false;
    blocks_.insert_or_assign(number, TypedBlock{*type, is_array});
    return true;
  }

  /// Each block that gets a type may hold pointers to more.
  void follow_pointers() {
    constexpr int most_rounds = 8;
    bool has_learnt = true;
    for (int round = 0; round < most_rounds && std::exchange(has_learnt, false); ++round) {
      const auto look_at = [&](LocationId location, std::optional<Word> value) {
        if (!value) return;
        for (const Scalar& scalar : scalars_of(location)) {
          if (scalar.type.is_pointer()) has_learnt |= type_by_pointer(scalar.type, bits_of(location, *value, scalar));
        }
      };
      for (const Step& step : trace_) {
        look_at(step.access.location, step.read);
        look_at(step.access.location, step.written);
      }
      if (has_learnt) scalars_.clear();
    }
  }

  bool type_by_allocation() {
    const std::size_t typed_before = blocks_.size();
    std::map<std::pair<const void*, std::size_t>, std::optional<DebugType>> by_site;
    // Blocks from one place are of one type, so that those which the trace never touches count too.
    for (const auto& [number, typed] : blocks_) {
      const Arena::Block& block = runtime_.arena()[number];
      if (typed.type.size() == block.bytes.size)
        by_site.try_emplace({block.allocated_at, block.bytes.size}, typed.type);
    }
    for (std::size_t number = 0; number < runtime_.arena().blocks(); ++number) {
      const Arena::Block& block = runtime_.arena()[number];
      const auto [entry, is_new] = by_site.try_emplace({block.allocated_at, block.bytes.size});
      for (const void* const call : is_new ? runtime_.path_of(block.allocated_at) : std::vector<const void*>()) {
        if (!entry->second)
          entry->second = outermost_of_size(pointees_in_scope(call, Parameters::left_out), block.bytes.size);
      }
      if (!entry->second || block.allocated_at == nullptr) continue;
      const auto known = blocks_.find(number);
      if (known == blocks_.end() || entry->second->begins_with(known->second.type))
        blocks_.insert_or_assign(number, TypedBlock{*entry->second});
    }
    scalars_.clear();
    return blocks_.size() != typed_before;
  }

  Runtime& runtime_;
  const Trace& trace_;
  std::map<LocationId, ByteRange> bytes_;
  /// By their numbers in the arena.
  std::map<std::size_t, TypedBlock> blocks_;
  std::map<LocationId, std::vector<Scalar>> scalars_;
  std::map<std::string, std::map<const char*, std::size_t>> namesakes_;
};

SourceNames::SourceNames(Runtime& runtime) : finder_(std::make_unique<Finder>(runtime)) {}
SourceNames::~SourceNames() = default;

std::optional<std::string> SourceNames::name_of(LocationId location) { return finder_->name_of(location); }

std::optional<std::string> SourceNames::name_of(const void* address, std::size_t size) {
  return finder_->name_of_target(address, size);
}

std::optional<std::string> SourceNames::value_of(LocationId location, Word value) {
  return finder_->value_of(location, value);
}

}  // namespace slotcheck
