// A type of the user's code: what its parts are called, and how its values are written.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include <slotcheck/scheduler/access.hpp>
#include <slotcheck/scheduler/runtime/debug_entries.hpp>

namespace slotcheck {

/// Some bytes of an object.
struct Extent {
  std::size_t offset = 0;
  std::size_t size = 0;

  [[nodiscard]] std::size_t end() const { return offset + size; }
  [[nodiscard]] bool overlaps(Extent other) const { return offset < other.end() && other.offset < end(); }
};

struct Scalar;

class DebugType {
 public:
  /// The type of a variable, a member or a function's result. Nothing for `void`.
  static std::optional<DebugType> of(Dwarf_Die entry);

  /// Without template arguments. Empty if it has none.
  [[nodiscard]] const std::string& name() const { return name_; }
  /// 0 if it is not known.
  [[nodiscard]] std::size_t size() const;
  [[nodiscard]] bool is_class() const;
  [[nodiscard]] bool is_pointer() const;
  [[nodiscard]] std::optional<DebugType> pointee() const { return is_pointer() ? of(entry_) : std::nullopt; }
  /// Whether an object of it is, or begins with, one of the other type.
  [[nodiscard]] bool begins_with(const DebugType& other) const;

  /// As in ".cells[1].turn", for the largest part that begins where the bytes do and has no others. What the standard
  /// library wraps around a value is left out.
  [[nodiscard]] std::string path_to(Extent bytes) const;
  /// The numbers and pointers that lie wholly in those bytes. Their offsets count from the first of them.
  [[nodiscard]] std::vector<Scalar> scalars_in(Extent bytes) const;
  /// For a number, a truth value or an enumerator.
  [[nodiscard]] std::string text_of(Word bits) const;

 private:
  struct Part;

  DebugType(Dwarf_Die entry, std::string name, std::size_t indices = 0)
      : entry_(entry), name_(std::move(name)), indices_(indices) {}

  [[nodiscard]] std::vector<std::size_t> lengths() const;
  [[nodiscard]] std::vector<Part> members() const;
  /// The members or elements that have any of the bytes.
  [[nodiscard]] std::vector<Part> parts_with(Extent bytes) const;

  /// Without typedefs and qualifiers.
  Dwarf_Die entry_;
  std::string name_;
  /// For a row of an array of several dimensions: how many have been given.
  std::size_t indices_;
};

struct Scalar {
  DebugType type;
  std::size_t offset;
};

}  // namespace slotcheck
