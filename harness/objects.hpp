// slotcheck.hpp, for a file in which `slotcheck::Payload` is the argument of an object's operations. It must come
// first.
//
// `Payload` is also the name of the template for a register's values, and one name cannot be both. slotcheck and
// slotcheck_add_executable make this choice themselves for a source file that says `slotcheck::object<`.
#pragma once

#ifndef SLOTCHECK_OBJECT_PAYLOAD
#define SLOTCHECK_OBJECT_PAYLOAD
#endif

#include <slotcheck/slotcheck.hpp>
