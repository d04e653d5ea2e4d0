#pragma once

#include <stdexcept>

#include "call.h"

namespace fame {

inline void require(bool condition, const char* otherwise) {
  if (!condition) throw std::range_error(otherwise);
}

// Throws unless the arguments and the operands' lengths are what the kernel will assume.
void validate(u32 opcode, size_t argCount, const Call& call);

}  // namespace fame
