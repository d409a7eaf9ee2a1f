#pragma once

namespace slotcheck {

/// Puts the built-in scenarios in the catalogue, unless they are there already.
void add_built_ins();

}  // namespace slotcheck
