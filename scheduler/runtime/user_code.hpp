#pragma once

namespace slotcheck {

/// True while a user's instrumented register runs, and false inside the hooks that it calls. The linker may pick
/// instrumented copies of inline functions for the harness too, and then the hooks must do nothing.
inline constinit thread_local bool in_user_code = false;
/// While a hook touches memory on the register's behalf: the hook's return address, which gets the blame for a fault.
inline constinit thread_local const void* volatile accessing_for = nullptr;

}  // namespace slotcheck
