// The entries of the debug information, as libdw gives them. Only the runtime's own sources include this.
#pragma once

#include <dwarf.h>
#include <elfutils/libdw.h>

#include <optional>
#include <string_view>
#include <vector>

#include <slotcheck/scheduler/runtime/images.hpp>

namespace slotcheck {

template <class Visit>
void for_each_child(Dwarf_Die parent, Visit visit) {
  Dwarf_Die child;
  for (int status = dwarf_child(&parent, &child); status == 0; status = dwarf_siblingof(&child, &child)) visit(child);
}

inline int tag_of(Dwarf_Die entry) { return dwarf_tag(&entry); }

// These also look in the entry that this one is an instance or the definition of.

inline Dwarf_Word number_in(Dwarf_Die entry, unsigned name) {
  Dwarf_Attribute attribute;
  Dwarf_Word number = 0;
  dwarf_formudata(dwarf_attr_integrate(&entry, name, &attribute), &number);
  return number;
}

inline std::string_view name_in(Dwarf_Die entry) {
  const char* const name = dwarf_diename(&entry);
  return name == nullptr ? "" : name;
}

inline std::optional<Dwarf_Die> type_in(Dwarf_Die entry) {
  Dwarf_Attribute attribute;
  Dwarf_Die type;
  const bool has_type = dwarf_formref_die(dwarf_attr_integrate(&entry, DW_AT_type, &attribute), &type) != nullptr;
  return has_type ? std::optional(type) : std::nullopt;
}

/// The function that has the call which returns to this address, and then each block and inlined call around it, from
/// the outside in.
std::vector<Dwarf_Die> scopes_of_call(const void* return_address);
/// The units that were compiled with instrumentation.
std::vector<Dwarf_Die> instrumented_units(const Image& image);

}  // namespace slotcheck
