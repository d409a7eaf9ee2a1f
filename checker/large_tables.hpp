#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <cstdint>
#include <vector>

namespace slotcheck {

/// Reserves room, in huge pages where the system has them. With small ones, page faults take a third of the time
/// that a long history needs.
template <class T>
void reserve_large(std::vector<T>& table, std::size_t count) {
  constexpr std::size_t huge_page = std::size_t{2} << 20U;
  table.reserve(count);
  const std::size_t skipped = -reinterpret_cast<std::uintptr_t>(table.data()) % huge_page;
  if (count * sizeof(T) < skipped + huge_page) return;
  madvise(reinterpret_cast<char*>(table.data()) + skipped, (count * sizeof(T) - skipped) / huge_page * huge_page,
          MADV_HUGEPAGE);
}

template <class T>
std::vector<T> large_table(std::size_t count, const T& value = {}) {
  std::vector<T> table;
  reserve_large(table, count);
  table.resize(count, value);
  return table;
}

}  // namespace slotcheck
