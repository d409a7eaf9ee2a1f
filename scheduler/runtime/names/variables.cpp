#include <slotcheck/scheduler/runtime/names/variables.hpp>

#include <map>
#include <span>

namespace slotcheck {
namespace {

#ifdef __aarch64__
constexpr unsigned stack_register = 31;
constexpr unsigned frame_register = 29;
#else
constexpr unsigned stack_register = 7;
constexpr unsigned frame_register = 6;
#endif

/// Calls `visit` with each expression that says where the entry is, at one time or another.
template <class Visit>
void for_each_location(Dwarf_Die entry, unsigned name, Visit visit) {
  Dwarf_Attribute attribute;
  if (dwarf_attr(&entry, name, &attribute) == nullptr) return;
  Dwarf_Addr base = 0;
  Dwarf_Addr start = 0;
  Dwarf_Addr end = 0;
  Dwarf_Op* operations = nullptr;
  std::size_t count = 0;
  for (std::ptrdiff_t next = 0;
       (next = dwarf_getlocations(&attribute, next, &base, &start, &end, &operations, &count)) > 0;) {
    if (count != 0) visit(attribute, std::span<const Dwarf_Op>(operations, count));
  }
}

std::optional<Variable> variable_if_it_has(Dwarf_Die entry, std::uintptr_t start, std::uintptr_t address) {
  const std::optional<DebugType> type = DebugType::of(entry);
  if (!type || name_in(entry).empty() || address - start >= type->size()) return std::nullopt;
  return Variable{std::string(name_in(entry)), *type, address - start};
}

/// The variables that live as long as the program or a thread, by where they start.
struct LastingVariables {
  using ByStart = std::map<std::uintptr_t, Dwarf_Die>;

  LastingVariables() {
    for (const Dwarf_Die& unit : instrumented_units(user_image())) collect(unit);
  }

  void collect(Dwarf_Die parent) {
    for_each_child(parent, [&](Dwarf_Die& child) {
      if (tag_of(child) != DW_TAG_variable) return collect(child);
      for_each_location(child, DW_AT_location, [&](Dwarf_Attribute& attribute, std::span<const Dwarf_Op> operations) {
        Dwarf_Addr start = operations.front().number;
        Dwarf_Attribute indexed;
        if (operations.front().atom == DW_OP_addrx &&
            dwarf_getlocation_attr(&attribute, operations.data(), &indexed) == 0)
          dwarf_formaddr(&indexed, &start);
        const unsigned last = operations.back().atom;
        if (operations.size() == 1 && (last == DW_OP_addr || last == DW_OP_addrx)) statics.emplace(start, child);
        if (last == DW_OP_form_tls_address || last == DW_OP_GNU_push_tls_address) of_threads.emplace(start, child);
      });
    });
  }

  static const LastingVariables& get() {
    static const LastingVariables all;
    return all;
  }
  static std::optional<Variable> find(const ByStart& variables, std::uintptr_t address) {
    const auto after = variables.upper_bound(address);
    if (after == variables.begin()) return std::nullopt;
    return variable_if_it_has(std::prev(after)->second, std::prev(after)->first, address);
  }

  ByStart statics;
  ByStart of_threads;
};

class FrameSearch {
 public:
  FrameSearch(Dwarf_Die function, const SeenFrame& frame, const void* address)
      : frame_(frame), address_(reinterpret_cast<std::uintptr_t>(address)) {
    for_each_location(function, DW_AT_frame_base,
                      [&](Dwarf_Attribute& /*attribute*/, std::span<const Dwarf_Op> operations) {
                        const unsigned atom = operations.front().atom;
                        base_ = atom == DW_OP_call_frame_cfa ? reinterpret_cast<std::uintptr_t>(frame.bytes.end())
                                                             : value_of(atom - DW_OP_reg0);
                      });
  }

  /// Variables of blocks that are never open together can share their bytes, so the open blocks are asked first.
  std::optional<Variable> search(Dwarf_Die scope) {
    std::optional<Variable> found;
    std::vector<Dwarf_Die> blocks;
    for_each_child(scope, [&](Dwarf_Die& child) {
      const int tag = tag_of(child);
      const bool is_open = frame_.position != nullptr && dwarf_haspc(&child, file_address(frame_.position) - 1) > 0;
      if (tag == DW_TAG_lexical_block || tag == DW_TAG_inlined_subroutine)
        blocks.insert(is_open ? blocks.begin() : blocks.end(), child);
      if (tag != DW_TAG_variable && tag != DW_TAG_formal_parameter) return;
      for_each_location(child, DW_AT_location,
                        [&](Dwarf_Attribute& /*attribute*/, std::span<const Dwarf_Op> operations) {
                          const unsigned atom = operations.front().atom;
                          const std::uintptr_t origin = atom == DW_OP_fbreg ? base_ : value_of(atom - DW_OP_breg0);
                          if (!found && origin != 0 && operations.size() == 1)
                            found = variable_if_it_has(child, origin + operations.front().number, address_);
                        });
    });
    for (auto block = blocks.begin(); block != blocks.end() && !found; ++block) found = search(*block);
    return found;
  }

 private:
  /// 0 for any other register.
  [[nodiscard]] std::uintptr_t value_of(unsigned register_number) const {
    if (register_number == stack_register) return reinterpret_cast<std::uintptr_t>(frame_.bytes.start);
    return register_number == frame_register ? reinterpret_cast<std::uintptr_t>(frame_.bytes.end()) - 2 * sizeof(Word)
                                             : 0;
  }

  const SeenFrame& frame_;
  std::uintptr_t address_;
  std::uintptr_t base_ = 0;
};

}  // namespace

std::optional<Variable> static_variable_at(const void* address) {
  if (!user_image().extent.holds(address)) return std::nullopt;
  return LastingVariables::find(LastingVariables::get().statics, file_address(address));
}

std::optional<Variable> thread_variable_at(std::size_t offset) {
  return LastingVariables::find(LastingVariables::get().of_threads, offset);
}

std::optional<Variable> local_variable_at(const void* address, const SeenFrame& frame) {
  const std::vector<Dwarf_Die> scopes = scopes_of_call(frame.entry);
  return scopes.empty() ? std::nullopt : FrameSearch(scopes.front(), frame, address).search(scopes.front());
}

std::vector<DebugType> pointees_in_scope(const void* return_address, Parameters parameters) {
  std::vector<DebugType> pointees;
  const auto add = [&](Dwarf_Die entry) {
    const std::optional<DebugType> type = DebugType::of(entry);
    if (const std::optional<DebugType> pointee = type ? type->pointee() : std::nullopt) pointees.push_back(*pointee);
  };
  for (const Dwarf_Die& scope : scopes_of_call(return_address)) {
    add(scope);
    // An inlined call lists only the variables that are left, and its origin has them all.
    Dwarf_Attribute attribute;
    Dwarf_Die origin = scope;
    if (tag_of(scope) == DW_TAG_inlined_subroutine)
      dwarf_formref_die(dwarf_attr(&origin, DW_AT_abstract_origin, &attribute), &origin);
    for_each_child(origin, [&](Dwarf_Die& child) {
      if (tag_of(child) == DW_TAG_variable ||
          (tag_of(child) == DW_TAG_formal_parameter && parameters == Parameters::included))
        add(child);
    });
  }
  return pointees;
}

}  // namespace slotcheck
