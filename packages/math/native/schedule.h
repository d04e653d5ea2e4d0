#pragma once

#include <atomic>
#include <chrono>
#include <exception>
#include <optional>

#include "crew.h"
#include "machine.h"

namespace fame {

struct Streams {
  const Task* tasks;
  const u32* starts;
  u32* progress;
  size_t count;
};

// One command buffer being run. Helper threads work on it from construction to destruction, and the calling thread
// joins them in `help`. Each thread has streams of its own while there are enough, which keeps their data in its own
// cache, and then helps with the others.
class Schedule {
 public:
  Schedule(Machine& machine, CommandBuffer commands, const Streams& streams, size_t threads);
  // Lets the tasks in progress finish, and records how far each stream got.
  ~Schedule();

  // Works until every task has finished (true) or the time is up (false). Throws what any task threw.
  bool help(double milliseconds);

 private:
  using Clock = std::chrono::steady_clock;
  // Tasks start in order and may finish out of order.
  struct alignas(64) Stream {
    std::atomic<u32> started, finished;  // `finished` counts the unbroken run from the first task
    u32 first, length;
  };

  bool work(size_t thread, Clock::time_point deadline);
  bool drain(Stream& stream, Clock::time_point deadline);
  void report() const;

  Machine& machine_;
  const CommandBuffer commands_;
  const Streams layout_;
  const size_t threads_;
  std::vector<Stream> streams_;
  std::vector<std::atomic<bool>> done_;
  std::atomic<bool> stopped_{false};
  std::exception_ptr failure_;
  std::optional<Helpers> helpers_;
};

}  // namespace fame
