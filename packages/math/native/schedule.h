#pragma once

#include "machine.h"

namespace fame {

struct Streams {
  const Task* tasks;
  const u32* starts;
  u32* progress;
  size_t count;
};

// Runs tasks until none is left (true) or the time is up (false), and records how far each stream got.
bool runStreams(Machine& machine, const CommandBuffer& commands, const Streams& streams, size_t threads, double milliseconds);

}  // namespace fame
