#pragma once

#include <map>
#include <string>
#include <string_view>

#include <slotcheck/scheduler/runtime/byte_range.hpp>

namespace slotcheck {

/// Stands a word in for each value of an atomic that is wider than one. Equal values get equal handles.
class WideValues {
 public:
  void clear() { values_.clear(); }

  /// The handle is the value's first word where possible, so that a trace still shows which write it is.
  Word handle_of(const void* bytes, std::size_t size) {
    const std::string_view value(static_cast<const char*>(bytes), size);
    for (Word handle = peek(value.data(), sizeof(Word));; ++handle) {
      if (values_.try_emplace(handle, value).first->second == value) return handle;
    }
  }
  void copy_out(Word handle, void* bytes) const {
    const std::string& value = values_.at(handle);
    value.copy(static_cast<char*>(bytes), value.size());
  }
  /// Empty if the word is no handle.
  [[nodiscard]] std::string_view bytes_of(Word handle) const {
    const auto found = values_.find(handle);
    return found == values_.end() ? std::string_view() : found->second;
  }

 private:
  std::map<Word, std::string> values_;
};

}  // namespace slotcheck
