#include "counter.hpp"

#include <atomic>
#include <memory>

namespace {

const auto count = std::make_unique<std::atomic<int>>(0);

}  // namespace

void count_one() { *count = *count + 1; }
int total_count() { return *count; }
