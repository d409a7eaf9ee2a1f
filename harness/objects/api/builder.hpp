// `slotcheck::object`, with which the operations of a class are listed. It is a part of slotcheck.hpp.
#pragma once

#include <array>
#include <cstdint>
#include <new>
#include <string>
#include <tuple>
#include <utility>

#include <slotcheck/harness/objects/api/invocation.hpp>

namespace slotcheck {

/// The specifications that come with slotcheck. docs/objects.md says how each recognises its operations.
enum class ReadyMade : std::uint8_t { queue, per_producer_queue, stack, bag, set, counter, mutex };

/// They are used as `slotcheck::queue` and so on. In a namespace of their own, other uses of the words shadow nothing.
namespace ready_made {
inline constexpr ReadyMade queue = ReadyMade::queue;
inline constexpr ReadyMade per_producer_queue = ReadyMade::per_producer_queue;
inline constexpr ReadyMade stack = ReadyMade::stack;
inline constexpr ReadyMade bag = ReadyMade::bag;
inline constexpr ReadyMade set = ReadyMade::set;
inline constexpr ReadyMade counter = ReadyMade::counter;
inline constexpr ReadyMade mutex = ReadyMade::mutex;
}  // namespace ready_made
using namespace ready_made;

struct Role {
  const char* name;
};
/// One thread calls all the operations of that role, and no others.
constexpr Role role(const char* name) { return {name}; }

/// As `may_be_stale`, and a failure is also accepted if it is concurrent with any other operation.
inline constexpr struct MayGiveUp {
} may_give_up;

namespace detail {

enum class Allowance : std::uint8_t { none, may_be_stale, may_give_up };

/// Makes and destroys an object, or its specification.
struct Maker {
  std::size_t size = 0;
  std::size_t alignment = 1;
  void (*construct)(void* place, const void* arguments) = nullptr;
  void (*destroy)(void* object) = nullptr;
  const void* arguments = nullptr;
};

struct OperationOptions {
  const char* role = "";
  Allowance allowance = Allowance::none;
  bool allows_races = false;

  void take(Role given) { role = given.name; }
  void take(MayGiveUp /*given*/) { allowance = Allowance::may_give_up; }
  void take(const Traits& given) {
    if (given.allows_stale_reads && allowance == Allowance::none) allowance = Allowance::may_be_stale;
    allows_races |= given.allows_races;
  }
};

struct ObjectDefinition;
ObjectDefinition& add_object(const char* name, const Build& build, const Maker& maker);
void add_operation(ObjectDefinition& object, const char* name, Parameters parameters, Invocation invocation,
                   const OperationOptions& options);
void set_model(ObjectDefinition& object, const Maker& maker, const Invocation* invocations, std::size_t count);
void set_ready_made(ObjectDefinition& object, ReadyMade kind, std::size_t capacity);
void allow_races(ObjectDefinition& object);
Result fuzz_object(const ObjectDefinition& object, const FuzzOptions& options);
Result replay_object(const ObjectDefinition& object, const std::string& token);

template <class Object, class... Arguments>
Maker maker_of(Arguments... arguments) {
  constexpr bool can_construct = requires(const Arguments&... given) { new Object(given...); };
  static_assert(can_construct, "slotcheck: the class has no constructor that takes these arguments");
  if constexpr (can_construct) {
    using Stored = std::tuple<Arguments...>;
    return {sizeof(Object), alignof(Object),
            [](void* place, const void* stored) {
              std::apply([place](const Arguments&... given) { ::new (place) Object(given...); },
                         *static_cast<const Stored*>(stored));
            },
            [](void* object) { static_cast<Object*>(object)->~Object(); }, new Stored(std::move(arguments)...)};
  } else {
    return {};
  }
}

}  // namespace detail

/// Each call adds to the object in the catalogue, and returns a builder for more.
template <class Object, class... Callables>
class ObjectBuilder {
 public:
  ObjectBuilder(detail::ObjectDefinition& definition, std::tuple<Callables...> callables)
      : definition_(&definition), callables_(std::move(callables)) {}
  /// Not trivial, so that compilers do not call the variable that holds it unused.
  ~ObjectBuilder() {}  // NOLINT(modernize-use-equals-default)
  ObjectBuilder(const ObjectBuilder&) = default;
  ObjectBuilder& operator=(const ObjectBuilder&) = default;

  // A statement that only declares an object need not keep the builder.
  // NOLINTBEGIN(modernize-use-nodiscard)

  /// The options are `role`, `may_be_stale` and `may_give_up`.
  template <class Callable, class... Options>
  auto operation(const char* name, Callable callable, Options... options) const {
    using Caller = detail::Caller<Object, Callable>;
    constexpr bool has_known_options = (requires(detail::OperationOptions all) { all.take(options); } && ...);
    static_assert(
        Caller::is_valid,
        "slotcheck: an operation is a member function, or a callable whose first parameter is the object. It "
        "takes at most 3 more, each an integer, a slotcheck::Key or a slotcheck::Payload. Its result is void, "
        "or can be copied and compared with ==. Wrap anything else in a lambda");
    static_assert(has_known_options, "slotcheck: the options of an operation are role(), may_be_stale and may_give_up");
    if constexpr (Caller::is_valid && has_known_options) {
      detail::OperationOptions all;
      (all.take(options), ...);
      detail::add_operation(*definition_, name, Caller::parameters(), Caller::invocation_of(callable), all);
      return ObjectBuilder<Object, Callables..., Callable>(*definition_,
                                                           std::tuple_cat(callables_, std::tuple(callable)));
    } else {
      return *this;
    }
  }

  /// `Model` is a plain sequential class. The arguments are its constructor's. If the operations are not all generic
  /// lambdas, one counterpart of each must follow, in the same order.
  template <class Model, class... Arguments>
  ObjectBuilder specified_by(Arguments... arguments) const {
    constexpr std::size_t count = sizeof...(Callables);
    constexpr std::size_t counterparts = ((detail::Caller<Model, Arguments>::is_valid ? 1 : 0) + ... + 0);
    if constexpr (counterparts == count) {
      specify<Model>(std::tuple(arguments...), std::make_index_sequence<sizeof...(Arguments) - count>(),
                     std::make_index_sequence<count>());
    } else if constexpr (counterparts == 0 && (detail::Caller<Model, Callables>::is_valid && ...)) {
      specify<Model>(std::tuple_cat(std::tuple(arguments...), callables_), std::index_sequence_for<Arguments...>(),
                     std::make_index_sequence<count>());
    } else {
      static_assert(
          sizeof(Model) == 0,
          "slotcheck: specified_by<Model> comes after the operations. Either they are all lambdas that take "
          "auto& and so fit the model too, or it is given one member function or lambda of the model for each");
    }
    return *this;
  }

  /// An element can be refused when a collection holds `capacity` of them.
  template <ReadyMade Kind>
  ObjectBuilder specified_by(std::size_t capacity = SIZE_MAX) const {
    return specified_by(Kind, capacity);
  }
  ObjectBuilder specified_by(ReadyMade kind, std::size_t capacity = SIZE_MAX) const {
    detail::set_ready_made(*definition_, kind, capacity);
    return *this;
  }

  /// Takes `may_race`.
  ObjectBuilder allowing(const Traits& traits) const {
    if (traits.allows_races) detail::allow_races(*definition_);
    return *this;
  }

  // NOLINTEND(modernize-use-nodiscard)

  [[nodiscard]] detail::ObjectDefinition& definition() const { return *definition_; }

 private:
  /// `parts` has the constructor's arguments, and then the operations.
  template <class Model, class Parts, std::size_t... Argument, std::size_t... Operation>
  void specify(const Parts& parts, std::index_sequence<Argument...> /*arguments*/,
               std::index_sequence<Operation...> /*operations*/) const {
    constexpr std::size_t first = sizeof...(Argument);
    const std::array<detail::Invocation, sizeof...(Operation)> invocations{
        detail::Caller<Model, std::tuple_element_t<first + Operation, Parts>>::invocation_of(
            std::get<first + Operation>(parts))...};
    detail::set_model(*definition_, detail::maker_of<Model>(std::get<Argument>(parts)...), invocations.data(),
                      invocations.size());
  }

  detail::ObjectDefinition* definition_;
  std::tuple<Callables...> callables_;
};

/// Gives the command line and campaigns an object of that name. The arguments are its constructor's.
template <class Object, class... Arguments>
ObjectBuilder<Object> object(const char* name, Arguments... arguments) {
  return {detail::add_object(name, detail::this_build, detail::maker_of<Object>(std::move(arguments)...)), {}};
}

template <class Object, class... Callables>
Result run_fuzz(const ObjectBuilder<Object, Callables...>& built, const FuzzOptions& options = {}) {
  return detail::fuzz_object(built.definition(), options);
}

template <class Object, class... Callables>
Result run_replay(const std::string& token, ObjectBuilder<Object, Callables...> built) {
  return detail::replay_object(built.definition(), token);
}

}  // namespace slotcheck
