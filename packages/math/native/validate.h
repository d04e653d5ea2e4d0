#pragma once

#include "call.h"

namespace fame {

// Throws std::range_error unless the arguments and the operands' lengths are what the kernel will assume.
void validate(u32 opcode, size_t argCount, const Call& call);

}  // namespace fame
