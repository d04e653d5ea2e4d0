#pragma once

#include <cstddef>
#include <functional>

namespace fame {

// Calls work(0) on this thread, and work(1) ... work(threads - 1) on whichever helper threads wake before it returns.
// Returns when they all have. So `work` must share out its own jobs, and must not throw.
void runTogether(std::size_t threads, const std::function<void(std::size_t)>& work);

// One step of a busy wait. `spins` counts the steps so far; a long wait gives the core away.
void relax(unsigned& spins);

}  // namespace fame
