// The reader updates a node that the writer may have freed. A mutex orders the two, so there is no race.
// Right: a failure, for the use after free.
#include <cstdint>
#include <mutex>

#include <slotcheck/slotcheck.hpp>

namespace {

template <class T>
struct Register {
  struct Node {
    T value;
    std::uint64_t reads;
  };

  explicit Register(const T& initial) : node(new Node{initial, 0}) {}
  ~Register() { delete node; }
  void write(const T& value) {
    const std::lock_guard guard(mutex);
    Node* const old = node;
    node = new Node{value, 0};
    delete old;
  }
  T read() {
    Node* mine;
    T result;
    {
      const std::lock_guard guard(mutex);
      mine = node;
      result = mine->value;
    }
    const std::lock_guard guard(mutex);
    ++mine->reads;  // The bug: the node may have been freed while the mutex was not held.
    return result;
  }

  std::mutex mutex;
  Node* node;
};

}  // namespace

SLOTCHECK_REGISTER("freed-write", Register, slotcheck::at_most_words(2));
