#pragma once

#include <cstddef>
#include <functional>

namespace fame {

// The process's helper threads, on loan. While this lives, helper i calls work(i) once, for 0 < i < threads, whenever
// it wakes. So `work` must share out its own jobs, and must not throw. The destructor waits for the calls in progress.
class Helpers {
 public:
  Helpers(std::size_t threads, std::function<void(std::size_t)> work);
  ~Helpers();
  Helpers(const Helpers&) = delete;

 private:
  const std::function<void(std::size_t)> work_;
  const bool engaged_;  // false with one thread, and while another JavaScript thread has the helpers
};

// One step of a busy wait. `spins` counts the steps so far; a long wait gives the core away.
void relax(unsigned& spins);

}  // namespace fame
