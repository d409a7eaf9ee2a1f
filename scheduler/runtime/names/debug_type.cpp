#include <slotcheck/scheduler/runtime/names/debug_type.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cctype>

namespace slotcheck {
namespace {

/// Only the standard libraries may use such names.
bool is_reserved(std::string_view name) {
  return name.starts_with("__") || (name.size() > 1 && name.front() == '_' && std::isupper(name[1]) != 0);
}

std::string with_rest(std::size_t offset) { return offset == 0 ? "" : fmt::format("+{}", offset); }

}  // namespace

struct DebugType::Part {
  /// As in ".next" and "[2]". Empty for a base class.
  std::string label;
  DebugType type;
  Extent extent;
  bool is_bit_field = false;
};

std::optional<DebugType> DebugType::of(Dwarf_Die entry) {
  std::string_view name;
  for (std::optional<Dwarf_Die> type = type_in(entry); type; type = type_in(*type)) {
    const int tag = tag_of(*type);
    if (!name_in(*type).empty()) name = name_in(*type);
    if (tag != DW_TAG_typedef && tag != DW_TAG_const_type && tag != DW_TAG_volatile_type && tag != DW_TAG_atomic_type &&
        tag != DW_TAG_restrict_type)
      return DebugType(*type, std::string(name.substr(0, name.find('<'))));
  }
  return std::nullopt;
}

bool DebugType::is_class() const {
  const int tag = tag_of(entry_);
  return tag == DW_TAG_structure_type || tag == DW_TAG_class_type || tag == DW_TAG_union_type;
}

bool DebugType::is_pointer() const {
  const int tag = tag_of(entry_);
  return tag == DW_TAG_pointer_type || tag == DW_TAG_reference_type || tag == DW_TAG_rvalue_reference_type;
}

/// Of an array's dimensions that are left. 0 stands for a length that is not known.
std::vector<std::size_t> DebugType::lengths() const {
  std::vector<std::size_t> all;
  for_each_child(entry_, [&](Dwarf_Die& range) {
    if (tag_of(range) != DW_TAG_subrange_type) return;
    all.push_back(dwarf_hasattr(&range, DW_AT_upper_bound) != 0 ? number_in(range, DW_AT_upper_bound) + 1
                                                                : number_in(range, DW_AT_count));
  });
  all.erase(all.begin(), all.begin() + static_cast<std::ptrdiff_t>(std::min(indices_, all.size())));
  return all;
}

std::size_t DebugType::size() const {
  if (is_pointer()) return sizeof(void*);
  if (tag_of(entry_) != DW_TAG_array_type) return number_in(entry_, DW_AT_byte_size);
  const std::optional<DebugType> element = of(entry_);
  std::size_t bytes = element ? element->size() : 0;
  for (const std::size_t length : lengths()) bytes *= length;
  return bytes;
}

/// Those that hold data.
std::vector<DebugType::Part> DebugType::members() const {
  std::vector<Part> all;
  // The standard library keeps the elements of its nodes as raw bytes, and their type as a template argument.
  const bool is_raw_storage = name_.starts_with("__aligned_");
  for_each_child(entry_, [&](Dwarf_Die& member) {
    if (is_raw_storage) {
      const std::optional<DebugType> stored =
          tag_of(member) == DW_TAG_template_type_parameter ? of(member) : std::nullopt;
      if (stored) all.push_back({"", *stored, {0, stored->size()}});
      return;
    }
    const bool is_data = tag_of(member) == DW_TAG_member && dwarf_hasattr(&member, DW_AT_declaration) == 0;
    const std::optional<DebugType> type = is_data || tag_of(member) == DW_TAG_inheritance ? of(member) : std::nullopt;
    if (!type || (type->is_class() && type->size() == 1 && type->members().empty())) return;
    const std::string_view name = name_in(member).starts_with("_vptr") ? "vptr" : name_in(member);
    Extent extent{number_in(member, DW_AT_data_member_location), type->size()};
    const Dwarf_Word bits = number_in(member, DW_AT_bit_size);
    if (const Dwarf_Word first = number_in(member, DW_AT_data_bit_offset);
        dwarf_hasattr(&member, DW_AT_data_bit_offset) != 0)
      extent = {first / 8, (first % 8 + bits + 7) / 8};
    // An array without a length takes all that follows.
    if (extent.size == 0 && tag_of(type->entry_) == DW_TAG_array_type) extent.size = SIZE_MAX / 2;
    all.push_back({name.empty() ? "" : "." + std::string(name), *type, extent, bits != 0});
  });
  return all;
}

std::vector<DebugType::Part> DebugType::parts_with(Extent bytes) const {
  std::vector<Part> parts;
  if (tag_of(entry_) == DW_TAG_array_type) {
    const std::optional<DebugType> element = lengths().size() > 1 ? DebugType(entry_, "", indices_ + 1) : of(entry_);
    const std::size_t stride = element ? element->size() : 0;
    const std::size_t end = size() == 0 ? bytes.end() : std::min(bytes.end(), size());
    for (std::size_t at = stride == 0 ? 0 : bytes.offset / stride; stride != 0 && at * stride < end; ++at)
      parts.push_back({fmt::format("[{}]", at), *element, {at * stride, stride}});
  } else if (is_class()) {
    parts = members();
    const bool is_wrapper = parts.size() == 1;
    std::erase_if(parts, [&](const Part& part) { return !part.extent.overlaps(bytes); });
    for (Part& part : parts) {
      if (part.label.empty() || !is_reserved(part.label.substr(1))) continue;
      if (is_wrapper || part.label == "._M_impl" || part.label == "._M_storage") part.label.clear();
      if (part.label.starts_with("._M_")) part.label.erase(1, 3);
    }
  }
  if (tag_of(entry_) != DW_TAG_union_type || parts.empty()) return parts;
  // Nothing says which member of a union is meant. One of the very size is the likeliest.
  const auto exact = std::ranges::find(parts, bytes.size, [](const Part& part) { return part.extent.size; });
  return {exact == parts.end() ? parts.front() : *exact};
}

bool DebugType::begins_with(const DebugType& other) const {
  if (name_in(entry_) == name_in(other.entry_) && size() == other.size()) return true;
  const std::vector<Part> first = parts_with({0, 1});
  return !first.empty() && first.front().type.begins_with(other);
}

std::string DebugType::path_to(Extent bytes) const {
  const std::vector<Part> parts = parts_with(bytes);
  const bool is_whole = bytes.offset == 0 && bytes.size >= size() && size() != 0;
  if (parts.empty()) return with_rest(bytes.offset);
  // Accesses are to members, so the only member of the user's own class is named too.
  if (is_whole && (parts.size() > 1 || size() > sizeof(Word))) return "";
  const Part& first = parts.front();
  if (parts.size() > 1 && first.label.starts_with('['))
    return first.label.substr(0, first.label.size() - 1) + ".." + parts.back().label.substr(1);
  if (parts.size() > 1 && !first.label.empty() && !parts.back().label.empty())
    return fmt::format(".{{{}{}{}}}", first.label.substr(1), parts.size() > 2 ? " to " : ", ",
                       parts.back().label.substr(1));
  // The insides of a mutex and the like mean nothing to its user.
  if (bytes.offset < first.extent.offset || (first.label.starts_with(".__") && !name_.empty() && !is_reserved(name_)))
    return with_rest(bytes.offset);
  return first.label + first.type.path_to({bytes.offset - first.extent.offset, bytes.size});
}

std::vector<Scalar> DebugType::scalars_in(Extent bytes) const {
  if (!is_class() && tag_of(entry_) != DW_TAG_array_type) {
    const bool is_inside = bytes.offset == 0 && size() != 0 && size() <= std::min(bytes.size, sizeof(Word));
    return is_inside ? std::vector<Scalar>{{*this, 0}} : std::vector<Scalar>();
  }
  std::vector<Scalar> all;
  for (const Part& part : parts_with(bytes)) {
    const std::size_t start = std::max(bytes.offset, part.extent.offset);
    const std::vector<Scalar> own = part.type.scalars_in({start - part.extent.offset, bytes.end() - start});
    if (own.empty() || part.is_bit_field) return {};
    for (const Scalar& scalar : own) all.push_back({scalar.type, scalar.offset + start - bytes.offset});
  }
  return all;
}

std::string DebugType::text_of(Word bits) const {
  const auto unused_bits = static_cast<unsigned>(8 * (sizeof(Word) - size()));
  std::string enumerator;
  for_each_child(entry_, [&](Dwarf_Die& child) {
    if (tag_of(child) == DW_TAG_enumerator && number_in(child, DW_AT_const_value) << unused_bits == bits << unused_bits)
      enumerator = name_in(child);
  });
  if (!enumerator.empty()) return enumerator;
  switch (number_in(entry_, DW_AT_encoding)) {
    case DW_ATE_boolean:
      return bits > 1 ? std::to_string(bits) : bits == 1 ? "true" : "false";
    case DW_ATE_float:
      return size() == sizeof(float) ? fmt::format("{}", std::bit_cast<float>(static_cast<std::uint32_t>(bits)))
                                     : fmt::format("{}", std::bit_cast<double>(bits));
    case DW_ATE_signed_char:
      if (name_ == "char" && bits >= ' ' && bits <= '~') return fmt::format("'{}'", static_cast<char>(bits));
      [[fallthrough]];
    case DW_ATE_signed:
      return std::to_string(static_cast<std::int64_t>(bits << unused_bits) >> unused_bits);
    default:
      constexpr Word largest_decimal = 1'000'000;
      return bits <= largest_decimal ? std::to_string(bits) : fmt::format("{:#x}", bits);
  }
}

}  // namespace slotcheck
