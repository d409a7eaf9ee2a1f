#include <slotcheck/harness/cli/built_ins.hpp>

namespace slotcheck::tests {
namespace {

// The command line does this for itself, and tests of the layers below it need the same scenarios.
[[maybe_unused]] const bool has_built_ins = (add_built_ins(), true);

}  // namespace
}  // namespace slotcheck::tests
