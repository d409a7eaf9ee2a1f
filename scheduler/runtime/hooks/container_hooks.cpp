// libstdc++ links the nodes of its lists and trees in compiled code, which has no hooks. These do it in plain view.
#include <list>
#include <map>
#include <type_traits>
#include <unordered_map>

#include <slotcheck/scheduler/runtime/hooks/hook.hpp>

#ifdef __GLIBCXX__
namespace slotcheck::hooks {
namespace {

/// Accesses fields on behalf of the user's call at `code`.
struct Fields {
  const void* code;

  template <class T>
  [[nodiscard]] T get(const T& field) const {
    on_read(&field, sizeof(T), code);  // NOLINT(bugprone-sizeof-expression): the field is the pointer.
    return field;
  }
  template <class T>
  void set(T& field, std::type_identity_t<T> value) const {
    on_write(&field, sizeof(T), code);  // NOLINT(bugprone-sizeof-expression)
    field = value;
  }
};

/// The library fills in a new node before it makes the container point to it. Tokens of version 1 record the opposite.
bool completes_nodes_first() { return in_current_edition(); }

using ListNode = std::__detail::_List_node_base;

/// A list is a ring through its head.
struct List : Fields {
  void link(ListNode* earlier, ListNode* later) const {
    set(earlier->_M_next, later);
    set(later->_M_prev, earlier);
  }
  void insert(ListNode* first, ListNode* last, ListNode* position) const {
    ListNode* const earlier = get(position->_M_prev);
    if (!completes_nodes_first()) {
      link(earlier, first);
      return link(last, position);
    }
    set(last->_M_next, position);
    set(first->_M_prev, earlier);
    set(earlier->_M_next, first);
    set(position->_M_prev, last);
  }
  void remove(ListNode* node) const { link(get(node->_M_prev), get(node->_M_next)); }
  void splice(ListNode* position, ListNode* first, ListNode* end) const {
    if (position == end || first == end) return;
    ListNode* const last = get(end->_M_prev);
    link(get(first->_M_prev), end);
    insert(first, last, position);
  }
  void reverse(ListNode* head) const {
    for (ListNode *visited = head, *node = get(head->_M_next); visited != nullptr;) {
      ListNode* const unvisited = get(node->_M_next);
      link(node, visited);
      visited = node == head ? nullptr : node;
      node = unvisited;
    }
  }
  void swap(ListNode* one, ListNode* other) const {
    const ListNode of_one{get(one->_M_next), get(one->_M_prev)};
    const ListNode of_other{get(other->_M_next), get(other->_M_prev)};
    adopt(one, of_other, of_other._M_next == other);
    adopt(other, of_one, of_one._M_next == one);
  }
  void adopt(ListNode* head, const ListNode& ends, bool is_empty) const {
    link(head, is_empty ? head : ends._M_next);
    link(is_empty ? head : ends._M_prev, head);
  }
};

using TreeNode = std::_Rb_tree_node_base;
using Side = TreeNode* TreeNode::*;
constexpr Side lower = &TreeNode::_M_left;
constexpr Side higher = &TreeNode::_M_right;
constexpr Side opposite(Side side) { return side == lower ? higher : lower; }

/// The head is the root's parent and the root is the head's; its sides are the outermost nodes. Nothing here balances
/// the tree, since that changes only its speed.
struct Tree : Fields {
  [[nodiscard]] bool is_head(const TreeNode* node) const {
    return get(node->_M_color) == std::_S_red && get(get(node->_M_parent)->_M_parent) == node;
  }
  [[nodiscard]] TreeNode* outermost(TreeNode* node, Side side) const {
    while (TreeNode* const child = get(node->*side)) node = child;
    return node;
  }
  /// The head if there is none.
  [[nodiscard]] TreeNode* neighbour(const TreeNode* node, Side side) const {
    if (TreeNode* const child = get(node->*side)) return outermost(child, opposite(side));
    TreeNode* parent = get(node->_M_parent);
    for (; !is_head(parent) && get(parent->*side) == node; parent = get(parent->_M_parent)) node = parent;
    return parent;
  }
  [[nodiscard]] TreeNode* previous(const TreeNode* node) const {
    return is_head(node) ? get(node->*higher) : neighbour(node, lower);
  }

  void attach(TreeNode* node, TreeNode* parent, Side side, TreeNode& head) const {
    TreeNode*& place = parent == &head ? head._M_parent : parent->*side;
    if (!completes_nodes_first()) set(place, node);
    if (node != nullptr) {
      set(node->_M_parent, parent);
      set(node->_M_color, std::_S_black);
    }
    if (completes_nodes_first()) set(place, node);
  }
  void insert(TreeNode* node, TreeNode* parent, Side side, TreeNode& head) const {
    if (completes_nodes_first()) {
      for (const Side each : {lower, higher}) set(node->*each, nullptr);
    }
    attach(node, parent, side, head);
    for (const Side each : {lower, higher}) {
      if (!completes_nodes_first()) set(node->*each, nullptr);
      if (parent == &head || (each == side && get(head.*each) == parent)) set(head.*each, node);
    }
  }
  TreeNode* remove(TreeNode* node, TreeNode& head) const {
    for (const Side side : {lower, higher}) {
      if (get(head.*side) == node) set(head.*side, neighbour(node, opposite(side)));
    }
    TreeNode* const lesser = get(node->*lower);
    TreeNode* const greater = get(node->*higher);
    if (greater != nullptr) attach(lesser, outermost(greater, lower), lower, head);
    TreeNode* const parent = get(node->_M_parent);
    attach(greater != nullptr ? greater : lesser, parent, get(parent->*lower) == node ? lower : higher, head);
    return node;
  }
};

using Growth = std::__detail::_Prime_rehash_policy;

/// A hash table's policy is a function of its own fields, so the real one can work on a copy.
template <class Decide, class... Sizes>
auto decide_growth(Fields fields, Growth& policy, Decide decide, Sizes... sizes) {
  Growth copy(fields.get(policy._M_max_load_factor));
  copy._M_next_resize = fields.get(policy._M_next_resize);
  const auto result = decide(copy, sizes...);
  fields.set(policy._M_next_resize, copy._M_next_resize);
  return result;
}

/// Stands for a `std::pair`, which a function with C linkage may not return.
struct Rehash {
  bool is_needed;
  std::size_t buckets;
};

}  // namespace

extern "C" {

SLOTCHECK_REPLACED_HOOK(void, _ZNSt8__detail15_List_node_base7_M_hookEPS0_, (ListNode * node, ListNode* position),
                        (node, position), List{{SLOTCHECK_CALLER}}.insert(node, node, position))
SLOTCHECK_REPLACED_HOOK(void, _ZNSt8__detail15_List_node_base9_M_unhookEv, (ListNode * node), (node),
                        List{{SLOTCHECK_CALLER}}.remove(node))
SLOTCHECK_REPLACED_HOOK(void, _ZNSt8__detail15_List_node_base11_M_transferEPS0_S1_,
                        (ListNode * position, ListNode* first, ListNode* end), (position, first, end),
                        List{{SLOTCHECK_CALLER}}.splice(position, first, end))
SLOTCHECK_REPLACED_HOOK(void, _ZNSt8__detail15_List_node_base10_M_reverseEv, (ListNode * head), (head),
                        List{{SLOTCHECK_CALLER}}.reverse(head))
SLOTCHECK_REPLACED_HOOK(void, _ZNSt8__detail15_List_node_base4swapERS0_S1_, (ListNode * one, ListNode* other),
                        (one, other), List{{SLOTCHECK_CALLER}}.swap(one, other))

SLOTCHECK_REPLACED_HOOK(TreeNode*, _ZSt18_Rb_tree_incrementPSt18_Rb_tree_node_base, (TreeNode * node), (node),
                        Tree{{SLOTCHECK_CALLER}}.neighbour(node, higher))
SLOTCHECK_REPLACED_HOOK(TreeNode*, _ZSt18_Rb_tree_incrementPKSt18_Rb_tree_node_base, (TreeNode * node), (node),
                        Tree{{SLOTCHECK_CALLER}}.neighbour(node, higher))
SLOTCHECK_REPLACED_HOOK(TreeNode*, _ZSt18_Rb_tree_decrementPSt18_Rb_tree_node_base, (TreeNode * node), (node),
                        Tree{{SLOTCHECK_CALLER}}.previous(node))
SLOTCHECK_REPLACED_HOOK(TreeNode*, _ZSt18_Rb_tree_decrementPKSt18_Rb_tree_node_base, (TreeNode * node), (node),
                        Tree{{SLOTCHECK_CALLER}}.previous(node))
SLOTCHECK_REPLACED_HOOK(void, _ZSt29_Rb_tree_insert_and_rebalancebPSt18_Rb_tree_node_baseS0_RS_,
                        (bool is_lower, TreeNode* node, TreeNode* parent, TreeNode& head),
                        (is_lower, node, parent, head),
                        Tree{{SLOTCHECK_CALLER}}.insert(node, parent, is_lower ? lower : higher, head))
SLOTCHECK_REPLACED_HOOK(TreeNode*, _ZSt28_Rb_tree_rebalance_for_erasePSt18_Rb_tree_node_baseRS_,
                        (TreeNode * node, TreeNode& head), (node, head), Tree{{SLOTCHECK_CALLER}}.remove(node, head))

SLOTCHECK_REPLACED_HOOK(std::size_t, _ZNKSt8__detail20_Prime_rehash_policy11_M_next_bktEm,
                        (Growth & policy, std::size_t wanted), (policy, wanted),
                        decide_growth({SLOTCHECK_CALLER}, policy,
                                      __real__ZNKSt8__detail20_Prime_rehash_policy11_M_next_bktEm, wanted))
SLOTCHECK_REPLACED_HOOK(Rehash, _ZNKSt8__detail20_Prime_rehash_policy14_M_need_rehashEmmm,
                        (Growth & policy, std::size_t buckets, std::size_t held, std::size_t added),
                        (policy, buckets, held, added),
                        decide_growth({SLOTCHECK_CALLER}, policy,
                                      __real__ZNKSt8__detail20_Prime_rehash_policy14_M_need_rehashEmmm, buckets, held,
                                      added))

}  // extern "C"

}  // namespace slotcheck::hooks
#endif
