// A library in a target of its own.
#pragma once

/// Threads may call it at once, though it then loses counts.
void count_one();
int total_count();
