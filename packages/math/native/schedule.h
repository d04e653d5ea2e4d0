#pragma once

#include <atomic>
#include <chrono>
#include <exception>
#include <optional>

#include "runner.h"
#include "thread_pool.h"

namespace fame {

// The arrays of these names in src/kernel/commands.ts.
struct StreamTable {
  const Task* tasks;
  const u32* starts;
  u32* progress;
  size_t count;
};

// One command buffer being run. The pool's workers are on it from construction to destruction, and the calling thread
// joins them in `run`. Each thread has streams of its own while there are enough, which keeps their data in its own
// cache, and then helps with the others.
class Schedule {
 public:
  Schedule(KernelRunner& runner, CommandBuffer commands, const StreamTable& table, size_t threads);
  // Lets the tasks in progress finish, and records how far each stream got.
  ~Schedule();

  // Works until every task has finished (true) or the time is up (false). Throws what any task threw.
  bool run(double milliseconds);

 private:
  using Clock = std::chrono::steady_clock;
  // Tasks are claimed in order and may finish out of order.
  struct alignas(64) Stream {
    std::atomic<u32> claimed;
    std::atomic<u32> finished;  // counts only the unbroken run from the first task
    u32 first;
    u32 length;
  };

  // These two return whether every task, of the buffer or of the stream, has been claimed.
  bool runStreams(size_t thread, Clock::time_point deadline);
  bool runStream(Stream& stream, Clock::time_point deadline);
  // Marks a task of the stream as finished, and extends the stream's run of finished tasks.
  void finish(Stream& stream, u32 task);
  void writeProgress() const;

  KernelRunner& runner_;
  const CommandBuffer commands_;
  const StreamTable table_;
  const size_t threads_;
  std::vector<Stream> streams_;
  std::vector<std::atomic<bool>> taskFinished_;
  std::atomic<bool> stopped_{false};
  std::exception_ptr failure_;
  std::optional<ThreadPoolLease> workers_;
};

}  // namespace fame
