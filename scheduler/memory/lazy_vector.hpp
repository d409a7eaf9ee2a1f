#pragma once

#include <cstddef>
#include <memory>
#include <vector>

namespace slotcheck {

/// Leaves new elements as they are, so that the unused half of a large table takes up no memory.
template <class T>
struct LazyAllocator : std::allocator<T> {
  template <class Element>
  void construct(Element* place) {
    ::new (static_cast<void*>(place)) Element;
  }
  template <class Element>
  void construct(Element* place, const Element& value) {
    ::new (static_cast<void*>(place)) Element(value);
  }
};

template <class T>
using LazyVector = std::vector<T, LazyAllocator<T>>;

}  // namespace slotcheck
