// ABA: when the next node gets the address of the freed one, the reader's CAS clears the mark of a write that it has
// not read. The simulated heap never gives an address out twice.
// Right: a failure of freshness.
#include <atomic>
#include <mutex>

#include <slotcheck/slotcheck.hpp>

namespace {

template <class T>
struct Register {
  struct Node {
    T value;
  };

  explicit Register(const T& initial) : node(new Node{initial}), last(initial) {}
  ~Register() { delete node; }
  void write(const T& value) {
    const std::lock_guard guard(mutex);
    delete node;
    node = new Node{value};
    unread.store(node);
  }
  T read() {
    if (unread.load() == nullptr) return last;
    Node* taken;
    {
      const std::lock_guard guard(mutex);
      taken = node;
      last = taken->value;
    }
    unread.compare_exchange_strong(taken, nullptr);  // The bug: a newer node may have the same address by now.
    return last;
  }

  std::mutex mutex;
  Node* node;
  std::atomic<Node*> unread{nullptr};
  T last;  // The reader's own.
};

}  // namespace

SLOTCHECK_REGISTER("aba-new-delete", Register, slotcheck::at_most_words(2));
