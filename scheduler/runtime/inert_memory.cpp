#include <slotcheck/scheduler/runtime/inert_memory.hpp>

#include <algorithm>
#include <cstdio>
#include <iostream>

#include <slotcheck/scheduler/runtime/symbols.hpp>

#if __has_include(<sys/single_threaded.h>)
#include <sys/single_threaded.h>
#endif

namespace slotcheck {

InertMemory::InertMemory() {
  for (const Image& image : images()) {
    const bool has_variables = image.owner == Image::Owner::user && image.variables.size != 0;
    ranges_.emplace_back(image.extent.start, has_variables
                                                 ? static_cast<std::size_t>(image.variables.start - image.extent.start)
                                                 : image.extent.size);
  }
  // The linker moves the libraries' variables that an executable uses into the executable.
  const auto add = [&](const auto&... variables) {
    for (const ByteRange range : {ByteRange(&variables, sizeof variables)...}) {  // NOLINT(bugprone-sizeof-expression)
      if (is_users_code(range.start)) ranges_.push_back(range);
    }
  };
  add(std::cin, std::cout, std::cerr, std::clog, stdin, stdout, stderr);
#if __has_include(<sys/single_threaded.h>)
  // Otherwise std::shared_ptr counts without atomics, since the process has only one real thread.
  __libc_single_threaded = 0;
  add(__libc_single_threaded);
#endif
  std::sort(ranges_.begin(), ranges_.end(), [](ByteRange left, ByteRange right) { return left.start < right.start; });

  for (const Symbol& symbol : symbols_of(user_image())) {
    if (symbol.name == "_ZZNSt8__detail18__waiter_pool_base6_S_forEPKvE3__w") waiter_pool_ = symbol.bytes;
  }
}

bool InertMemory::holds(const volatile void* address) const {
  if (is_count_of_waiters(address)) return true;
  if (last_gap_.holds(address)) return false;
  const auto after =
      std::partition_point(ranges_.begin(), ranges_.end(), [&](ByteRange range) { return range.start <= address; });
  if (after != ranges_.begin() && std::prev(after)->holds(address)) return true;
  if (after != ranges_.begin() && after != ranges_.end())
    last_gap_ = {std::prev(after)->end(), static_cast<std::size_t>(after->start - std::prev(after)->end())};
  return false;
}

bool InertMemory::is_count_of_waiters(const volatile void* address) const {
  // The count is the first member of each entry.
  constexpr std::size_t entries = 16;
  return waiter_pool_.holds(address) &&
         (ByteRange(address, 1).start - waiter_pool_.start) % (waiter_pool_.size / entries) == 0;
}

}  // namespace slotcheck
