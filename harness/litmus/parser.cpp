// The parts of a test around its threads: initial values, what to observe, and the final condition.
#include <set>
#include <utility>

#include <slotcheck/checker/formats/words.hpp>
#include <slotcheck/harness/litmus/thread_parser.hpp>
#include <slotcheck/harness/support/errors.hpp>

namespace slotcheck::litmus {
namespace {

class TestParser {
 public:
  TestParser(std::string_view text, const std::string& file) : lexer_(text, file) {}

  Test parse() {
    constexpr std::size_t most_threads = 64;
    test_.name = lexer_.read_header();
    initial_values();
    while (lexer_.accept("P" + std::to_string(test_.threads.size()))) {
      if (test_.threads.size() == most_threads) lexer_.reject("the test has more than the limit of 64 threads");
      const std::size_t thread = test_.threads.size();
      for (const std::string& name : parse_thread(lexer_, test_)) known_.insert(register_key(thread, name));
    }
    if (test_.threads.empty()) lexer_.reject_instead_of("the thread P0");
    for (const std::string& target : test_.targets) test_.initial.emplace(target, 0);
    for (const auto& [key, value] : test_.initial) known_.insert(key);
    final_clauses();
    if (observed_.empty()) observed_ = known_;
    test_.observed.assign(observed_.begin(), observed_.end());
    return std::move(test_);
  }

 private:
  /// `x`, `[x]` or `0:r1`.
  std::string key() {
    if (lexer_.is_at_number()) {
      const auto thread = static_cast<std::size_t>(lexer_.number());
      lexer_.expect(":");
      return register_key(thread, lexer_.name("a register"));
    }
    const bool is_bracketed = lexer_.accept("[");
    std::string name = lexer_.name("a location or a register");
    if (is_bracketed) lexer_.expect("]");
    return name;
  }

  std::string known_key() {
    const Lexer before = lexer_;
    std::string name = key();
    if (!known_.contains(name)) before.reject("the test has no register or location " + excerpt(name));
    return name;
  }

  Node address() {
    Node node{Node::Kind::address, lexer_.name("a location")};
    node.constant = test_.address_of(node.name);
    return node;
  }

  void initial_values() {
    lexer_.expect("{");
    while (!lexer_.accept("}")) {
      if (lexer_.accept(";")) continue;
      const std::optional<IntegerType> type = accept_type(lexer_);
      const bool is_pointer = accept_stars(lexer_) > 0;
      const std::string name = key();
      if (type) test_.types[name] = is_pointer ? pointer_type : *type;
      std::int64_t value = 0;
      if (lexer_.accept("=")) {
        const bool is_wrapped = lexer_.accept("ATOMIC_VAR_INIT") || lexer_.accept("ATOMIC_INIT");
        if (is_wrapped) lexer_.expect("(");
        value = lexer_.accept("&") || lexer_.is_at_name() ? address().constant : lexer_.number();
        if (is_wrapped) lexer_.expect(")");
      }
      if (!test_.initial.emplace(name, value).second) lexer_.reject(excerpt(name) + " has two initial values");
      if (lexer_.peek() != "}") lexer_.expect(";");
    }
  }

  void final_clauses() {
    if (lexer_.accept("locations")) {
      lexer_.expect("[");
      while (!lexer_.accept("]")) {
        if (!lexer_.accept(";")) observed_.insert(known_key());
      }
    }
    if (lexer_.accept("filter")) {
      // What only the filter names is not shown.
      const std::set<std::string> shown = observed_;
      test_.filter = proposition();
      observed_ = shown;
    }
    const bool is_negated = lexer_.accept("~") || lexer_.accept("not");
    if (is_negated || lexer_.peek() == "exists") {
      lexer_.expect("exists");
      test_.quantifier = is_negated ? Quantifier::not_exists : Quantifier::exists;
      test_.condition = proposition();
    } else if (lexer_.accept("forall")) {
      test_.quantifier = Quantifier::forall;
      test_.condition = proposition();
    }
    lexer_.accept(";");
    if (!lexer_.peek().empty()) {
      lexer_.reject_instead_of(test_.condition
                                   ? "the end of the test"
                                   : "P" + std::to_string(test_.threads.size()) + ", locations, exists or forall");
    }
  }

  static Node negated(Node proposition) {
    return node_of(Node::Kind::binary, "==", constant_node(0), std::move(proposition));
  }

  Node proposition() {
    const Lexer::Level level(lexer_);
    Node premise = chain("\\/", "||", [&] { return chain("/\\", "&&", [&] { return atom(); }); });
    return lexer_.accept("=>") ? node_of(Node::Kind::binary, "||", negated(std::move(premise)), proposition())
                               : premise;
  }

  template <class Part>
  Node chain(std::string_view sign, const std::string& c_sign, Part part) {
    Node left = part();
    for (Lexer::Level level(lexer_); lexer_.accept(sign); level.deepen())
      left = node_of(Node::Kind::binary, c_sign, std::move(left), part());
    return left;
  }

  Node atom() {
    const Lexer::Level level(lexer_);
    if (lexer_.accept("~") || lexer_.accept("not")) return negated(atom());
    if (lexer_.peek() == "true" || lexer_.peek() == "false") return constant_node(lexer_.take() == "true" ? 1 : 0);
    if (lexer_.accept("(")) {
      Node inner = proposition();
      lexer_.expect(")");
      return inner;
    }
    const std::string name = *observed_.insert(known_key()).first;
    const bool differs = lexer_.accept("!=") || lexer_.accept("<>");
    if (!differs && !lexer_.accept("==")) lexer_.expect("=");
    return node_of(Node::Kind::binary, differs ? "!=" : "==", {Node::Kind::variable, name}, compared_value());
  }

  Node compared_value() {
    if (lexer_.is_at_register() || lexer_.peek() == "[")
      return {Node::Kind::variable, *observed_.insert(known_key()).first};
    if (!lexer_.is_at_name()) return constant_node(lexer_.number());
    if (!known_.contains(std::string(lexer_.peek())))
      lexer_.reject("the test has no location " + excerpt(lexer_.peek()));
    return address();
  }

  Lexer lexer_;
  Test test_;
  std::set<std::string> known_;
  std::set<std::string> observed_;
};

}  // namespace

Test parse(std::string_view text, const std::string& file) {
  try {
    return TestParser(text, file).parse();
  } catch (const Error& error) {
    for (const std::string_view mark :
         {"READ_ONCE", "WRITE_ONCE", "smp_", "rcu_", "spinlock_t", "spin_lock", "cmpxchg", "xchg(", "atomic_t "}) {
      if (text.find(mark) != std::string_view::npos)
        throw Error(std::string(error.what()) +
                    "; this test is in the Linux kernel's dialect, and only C11's atomics are supported");
    }
    throw;
  }
}

}  // namespace slotcheck::litmus
