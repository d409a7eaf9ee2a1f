// The same test in Relacy: 4 writes x 4 reads x 2 words under its random scheduler, checking races, integrity and
// coherence. Relacy's macros stay in one file.
#pragma once

#include <cstdint>
#include <string>

namespace slotcheck::bench {

/// The seq_cst register. Returns `executions`, and throws if one fails.
std::uint64_t relacy_passes(std::uint64_t executions);

/// Takes `fourslot:XXXXXXX` or the name of a deliberate bug, and checks freshness too, through a hand-off. Returns how
/// many executions it took to fail, or `most` if none did.
std::uint64_t relacy_executions_to_failure(const std::string& name, std::uint64_t first_seed, std::uint64_t most);

}  // namespace slotcheck::bench
