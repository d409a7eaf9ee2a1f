#include <slotcheck/harness/litmus/thread_parser.hpp>

#include <algorithm>
#include <array>
#include <map>
#include <utility>

#include <slotcheck/checker/formats/words.hpp>

namespace slotcheck::litmus {
namespace {

using Kind = Node::Kind;

class ThreadParser {
 public:
  ThreadParser(Lexer& lexer, Test& test) : lexer_(lexer), test_(test) {}

  std::set<std::string> parse() {
    for (const auto& [key, value] : test_.initial) {
      const std::string prefix = register_key(test_.threads.size(), "");
      if (key.starts_with(prefix)) registers_.insert(key.substr(prefix.size()));
    }
    lexer_.expect("(");
    for (bool is_first = true; !lexer_.accept(")"); is_first = false) {
      if (!is_first) lexer_.expect(",");
      if (!lexer_.accept("void")) parameter();
    }
    if (lexer_.peek() != "{") lexer_.reject_instead_of("\"{\"");
    test_.threads.push_back(statement());
    return registers_;
  }

 private:
  void parameter() {
    const std::optional<IntegerType> type = accept_type(lexer_);
    if (!type) lexer_.reject_instead_of("a parameter such as atomic_int* x");
    const unsigned stars = accept_stars(lexer_);
    if (stars == 0) lexer_.expect("*");
    const std::string location = lexer_.name("the name of a location");
    locations_.insert(location);
    test_.initial.emplace(location, 0);
    test_.types.emplace(location, stars > 1 ? pointer_type : *type);
  }

  /// A register that is never declared keeps whatever it is given.
  Node assign(const std::string& name, Node value) {
    const auto type = test_.types.find(register_key(test_.threads.size(), name));
    return node_of(Kind::assign, name,
                   type == test_.types.end() ? std::move(value) : cast(type->second, std::move(value)));
  }
  static Node cast(IntegerType type, Node value) {
    Node node = node_of(Kind::cast, "", std::move(value));
    node.type = type;
    return node;
  }
  static Node branch(Node condition, Node taken, Node otherwise) {
    return {Kind::branch, "", {std::move(condition), std::move(taken), std::move(otherwise)}};
  }

  Node condition() {
    lexer_.expect("(");
    Node inner = expression();
    lexer_.expect(")");
    return inner;
  }

  /// Like herd7, this follows two rounds.
  Node loop() {
    constexpr unsigned deepest_loops = 4;
    if (++open_loops_ > deepest_loops) lexer_.reject("loops are nested deeper than the limit of 4");
    const std::size_t accesses_before = test_.accesses;
    const Node test = condition();
    const Node body = statement();
    test_.accesses += 2 * (test_.accesses - accesses_before);
    --open_loops_;
    Node rest = branch(test, {Kind::cut}, {});
    for (int round = 0; round < 2; ++round) rest = branch(test, {Kind::sequence, "", {body, std::move(rest)}}, {});
    return rest;
  }

  Node statement() {
    const Lexer::Level level(lexer_);
    Node node;
    if (lexer_.accept("{")) {
      while (!lexer_.accept("}")) node.operands.push_back(statement());
      return node;
    }
    if (lexer_.accept("if")) {
      Node test = condition();
      Node taken = statement();
      return branch(std::move(test), std::move(taken), lexer_.accept("else") ? statement() : Node{});
    }
    if (lexer_.accept("while")) return loop();
    if (lexer_.peek() == "for" || lexer_.peek() == "do" || lexer_.peek() == "goto")
      lexer_.reject(excerpt(lexer_.peek()) + " is not supported: the only loop is while");
    if (const std::optional<IntegerType> type = accept_type(lexer_)) {
      do {
        const bool is_pointer = accept_stars(lexer_) > 0;
        const std::string name = *registers_.insert(lexer_.name("the name of a register")).first;
        test_.types[register_key(test_.threads.size(), name)] = is_pointer ? pointer_type : *type;
        if (lexer_.accept("=")) node.operands.push_back(assign(name, expression()));
      } while (lexer_.accept(","));
    } else if (lexer_.peek() != ";") {
      node = assignment();
    }
    lexer_.expect(";");
    return node;
  }

  Node assignment() {
    is_at_statement_ = true;
    Node target = expression();
    if (!lexer_.accept("=")) return target;
    if (target.kind == Kind::variable) registers_.insert(target.name);
    if (target.kind != Kind::variable && (target.kind != Kind::load || target.order != Order::plain))
      lexer_.reject("this cannot be assigned to");
    return target.kind == Kind::variable ? assign(target.name, expression()) : store_to(target, expression());
  }

  /// A plain store to the place that `load` reads.
  static Node store_to(const Node& load, Node value) {
    Node store = node_of(Kind::store, load.name, std::move(value));
    store.is_indirect = load.is_indirect;
    return store;
  }

  Node expression() {
    const Lexer::Level level(lexer_);
    Node test = operation(0);
    if (!lexer_.accept("?")) return test;
    Node taken = expression();
    lexer_.expect(":");
    return branch(std::move(test), std::move(taken), expression());
  }

  Node operation(std::size_t tightness) {
    static const std::array<std::vector<std::string_view>, 10> operators{{{"||"},
                                                                          {"&&"},
                                                                          {"|"},
                                                                          {"^"},
                                                                          {"&"},
                                                                          {"==", "!="},
                                                                          {"<", "<=", ">", ">="},
                                                                          {"<<", ">>"},
                                                                          {"+", "-"},
                                                                          {"*", "/", "%"}}};
    if (tightness == operators.size()) return operand();
    Node left = operation(tightness + 1);
    if (std::count(operators[tightness].begin(), operators[tightness].end(), lexer_.peek()) == 0) return left;
    for (Lexer::Level level(lexer_);
         std::count(operators[tightness].begin(), operators[tightness].end(), lexer_.peek()) != 0; level.deepen()) {
      std::string sign(lexer_.take());
      left = node_of(Kind::binary, std::move(sign), std::move(left), operation(tightness + 1));
    }
    return left;
  }

  Node operand() {
    const Lexer::Level level(lexer_);
    const bool may_be_new_register = std::exchange(is_at_statement_, false);
    if (lexer_.is_at_number()) return constant_node(lexer_.number());
    if (lexer_.accept("-")) return node_of(Kind::binary, "-", constant_node(0), operand());
    if (lexer_.peek() == "true" || lexer_.peek() == "false") return constant_node(lexer_.take() == "true" ? 1 : 0);
    if (lexer_.accept("+")) return operand();
    if (lexer_.accept("~")) return node_of(Kind::binary, "^", constant_node(-1), operand());
    if (lexer_.accept("!")) return node_of(Kind::binary, "==", constant_node(0), operand());
    if (lexer_.accept("*")) return access(Kind::load, location());
    if (lexer_.accept("(")) {
      std::optional<IntegerType> type = lexer_.accept("void") ? IntegerType{} : accept_type(lexer_);
      if (type && accept_stars(lexer_) > 0) type = pointer_type;
      Node inner = type ? Node{} : expression();
      lexer_.expect(")");
      return type ? cast(*type, operand()) : inner;
    }
    const std::string name = lexer_.name("a statement or a value");
    if (lexer_.peek() == "(") return call(name);
    if (locations_.contains(name)) return {Kind::address, name, {}, test_.address_of(name)};
    if (!registers_.contains(name) && !(may_be_new_register && lexer_.peek() == "="))
      lexer_.reject("the register " + excerpt(name) + " is not declared");
    return {Kind::variable, name};
  }

  std::string location() {
    const Lexer::Level level(lexer_);
    if (lexer_.accept("(")) {
      // A cast of the pointer changes nothing: a location has one type.
      const bool is_cast = accept_type(lexer_).has_value();
      if (is_cast && accept_stars(lexer_) == 0) lexer_.expect("*");
      std::string inner = is_cast ? "" : location();
      lexer_.expect(")");
      return is_cast ? location() : inner;
    }
    if (const std::string name(lexer_.peek()); !locations_.contains(name) && !registers_.contains(name))
      lexer_.reject_instead_of("a location that is a parameter of this thread, or a register that points to one");
    return std::string(lexer_.take());
  }

  Node access(Kind kind, std::string location) {
    ++test_.accesses;
    Node node{kind, std::move(location)};
    node.is_indirect = kind != Kind::fence && !locations_.contains(node.name);
    return node;
  }

  Node call(const std::string& name) {
    using Function = Update::Function;
    static const std::map<std::string_view, std::pair<Kind, Function>> functions{
        {"atomic_load", {Kind::load, {}}},
        {"atomic_store", {Kind::store, {}}},
        {"atomic_exchange", {Kind::update, Function::exchange}},
        {"atomic_fetch_add", {Kind::update, Function::add}},
        {"atomic_fetch_sub", {Kind::update, Function::subtract}},
        {"atomic_fetch_and", {Kind::update, Function::bit_and}},
        {"atomic_fetch_or", {Kind::update, Function::bit_or}},
        {"atomic_fetch_xor", {Kind::update, Function::bit_xor}},
        {"atomic_compare_exchange_strong", {Kind::compare_exchange, Function::compare}},
        {"atomic_compare_exchange_weak", {Kind::compare_exchange, Function::compare_weak}},
        {"atomic_thread_fence", {Kind::fence, {}}}};
    constexpr std::string_view suffix = "_explicit";
    const bool is_explicit = name.ends_with(suffix);
    const auto known =
        functions.find(std::string_view(name).substr(0, name.size() - (is_explicit ? suffix.size() : 0)));
    if (known == functions.end()) lexer_.reject("the function " + excerpt(name) + " is not supported");
    const Kind kind = known->second.first;

    lexer_.expect("(");
    Node node = access(kind, kind == Kind::fence ? "" : location());
    node.function = known->second.second;
    node.order = node.failure_order = Order::seq_cst;
    if (kind == Kind::fence) {
      node.order = order_for(kind);
    } else {
      arguments(node, is_explicit);
    }
    lexer_.expect(")");
    return node;
  }

  void arguments(Node& node, bool has_orders) {
    const bool compares = node.kind == Kind::compare_exchange;
    if (compares) {
      // herd7 passes the expected value in a location; C programmers pass the address of a register.
      lexer_.expect(",");
      node.operands.push_back(lexer_.accept("&") ? operand() : access(Kind::load, location()));
      if (node.operands[0].kind != Kind::variable && node.operands[0].kind != Kind::load)
        lexer_.reject("\"&\" needs a register");
    }
    if (node.kind != Kind::load) {
      lexer_.expect(",");
      node.operands.push_back(expression());
    }
    if (compares) {
      const Node& expected = node.operands[0];
      node.operands.push_back(expected.kind == Kind::load ? store_to(expected, {Kind::value_seen})
                                                          : node_of(Kind::assign, expected.name, {Kind::value_seen}));
    }
    if (!has_orders) return;
    lexer_.expect(",");
    node.order = order_for(node.kind);
    if (!compares) return;
    lexer_.expect(",");
    node.failure_order = order_for(Kind::load);
  }

  Order order_for(Kind kind) {
    for (const Order order : {Order::relaxed, Order::acquire, Order::release, Order::acq_rel, Order::seq_cst}) {
      if (lexer_.peek() != "memory_order_" + std::string(name_of(order))) continue;
      const bool is_senseless = (kind == Kind::load && releases(order)) || (kind == Kind::store && acquires(order));
      if (is_senseless && order != Order::seq_cst) {
        lexer_.reject(std::string(kind == Kind::load ? "a load" : "a store") + " cannot have " +
                      std::string(lexer_.peek()));
      }
      lexer_.take();
      return order;
    }
    // Compilers implement it as acquire.
    if (kind != Kind::store && lexer_.accept("memory_order_consume")) return Order::acquire;
    lexer_.reject_instead_of("a memory order such as memory_order_acquire");
  }

  Lexer& lexer_;
  Test& test_;
  std::set<std::string> locations_;
  std::set<std::string> registers_;
  bool is_at_statement_ = false;
  unsigned open_loops_ = 0;
};

}  // namespace

std::set<std::string> parse_thread(Lexer& lexer, Test& test) { return ThreadParser(lexer, test).parse(); }

}  // namespace slotcheck::litmus
