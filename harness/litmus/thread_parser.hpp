#pragma once

#include <set>
#include <string>
#include <utility>

#include <slotcheck/harness/litmus/lexer.hpp>
#include <slotcheck/harness/litmus/test.hpp>

namespace slotcheck::litmus {

/// Parses the parameters and the body of the next thread, and adds it to `test`. Returns the registers it has.
std::set<std::string> parse_thread(Lexer& lexer, Test& test);

inline Node constant_node(std::int64_t value) { return {Node::Kind::constant, "", {}, value}; }

inline Node node_of(Node::Kind kind, std::string name, Node first, std::optional<Node> second = std::nullopt) {
  Node node{kind, std::move(name)};
  node.operands.push_back(std::move(first));
  if (second) node.operands.push_back(std::move(*second));
  return node;
}

}  // namespace slotcheck::litmus
