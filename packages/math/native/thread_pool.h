#pragma once

#include <cstddef>
#include <functional>

namespace fame {

// The use of the process's thread pool. While this lives, worker i calls work(i) once, for 0 < i < threads, whenever
// it wakes. So `work` must share out its own tasks, and must not throw. The destructor waits for the calls in progress.
class ThreadPoolLease {
 public:
  ThreadPoolLease(std::size_t threads, std::function<void(std::size_t)> work);
  ~ThreadPoolLease();
  ThreadPoolLease(const ThreadPoolLease&) = delete;

 private:
  const std::function<void(std::size_t)> work_;
  bool acquired_ = false;  // stays false with one thread, and if another JavaScript thread has the pool
};

// One step of a busy wait. `spins` counts the steps so far; a long wait gives the core away.
void spinOnce(unsigned& spins);

}  // namespace fame
