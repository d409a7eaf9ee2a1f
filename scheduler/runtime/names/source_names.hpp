// Names for the locations and values of the last execution, in the words of the source.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include <slotcheck/scheduler/access.hpp>

namespace slotcheck {

class Runtime;

/// The execution must have been traced, and no other may begin while this lives. Where the debug information does not
/// say, the answers are empty.
class SourceNames {
 public:
  explicit SourceNames(Runtime& runtime);
  ~SourceNames();
  SourceNames(const SourceNames&) = delete;
  SourceNames& operator=(const SourceNames&) = delete;

  /// As in "queue.cells[1].turn" and "Node#2.next".
  std::optional<std::string> name_of(LocationId location);
  /// The same for the object of that size at an address.
  std::optional<std::string> name_of(const void* address, std::size_t size);
  /// As in "-1", "true", "&Node#2" and "{1, null}".
  std::optional<std::string> value_of(LocationId location, Word value);

 private:
  class Finder;
  std::unique_ptr<Finder> finder_;
};

}  // namespace slotcheck
