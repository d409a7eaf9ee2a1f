#pragma once

#include <string>
#include <vector>

#include <slotcheck/harness/support/text.hpp>

namespace slotcheck {

/// Files for slotcheck to compile, and the flags for the compiler.
struct Sources {
  std::vector<std::string> files;
  std::vector<std::string> flags;

  [[nodiscard]] bool empty() const { return files.empty(); }
  /// As they end a command line.
  [[nodiscard]] std::vector<std::string> as_words() const {
    std::vector<std::string> words = files;
    if (!flags.empty()) words.emplace_back("--");
    words.insert(words.end(), flags.begin(), flags.end());
    return words;
  }
  /// The same for a shell, each after a space.
  [[nodiscard]] std::string as_text() const {
    std::string text;
    for (const std::string& word : as_words()) text += ' ' + shell_quoted(word);
    return text;
  }
  /// What picks the scenario of that name in a command that ends with `as_text`.
  [[nodiscard]] std::string selector_of(const std::string& name) const {
    return (empty() ? "" : "--name ") + shell_quoted(name);
  }

  friend bool operator==(const Sources&, const Sources&) = default;
};

}  // namespace slotcheck
