#pragma once

#include <slotcheck/harness/scenario/sources.hpp>

namespace slotcheck {

enum class Purpose : bool { simulation, real_threads };

/// Compiles the sources, and adds to the catalogue the program that they are or the scenarios that they declare. It can
/// be called once in a process. Throws `Error`.
void load_sources(const Sources& sources, Purpose purpose);

}  // namespace slotcheck
