// The first part of a campaign: exhaustive searches of the small sizes, which fuzzing would only repeat.
#pragma once

#include <cstdint>

#include <slotcheck/harness/campaign/record.hpp>

namespace slotcheck::campaign {

/// Adds the next few proofs to the record, in worker processes. After an interrupt it adds none.
void add_proofs(Record& record, unsigned jobs);

}  // namespace slotcheck::campaign
