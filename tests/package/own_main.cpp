// A program that knows nothing of slotcheck. Its bug is in a library.
#include <cassert>
#include <cstdlib>
#include <string>
#include <thread>

#include "counter.hpp"

namespace {

thread_local std::string name = "a name that is too long to be stored in place";

void work() {
  name += '!';
  assert(!name.ends_with("!!"));
  count_one();
}

}  // namespace

int main() {
  assert(total_count() == 0);
  std::thread other(work);
  if (std::getenv("ONE_AT_A_TIME") != nullptr) other.join();
  work();
  if (other.joinable()) other.join();
  assert(total_count() == 2);
}
