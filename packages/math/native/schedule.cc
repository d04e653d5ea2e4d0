#include "schedule.h"

#include <atomic>
#include <chrono>
#include <exception>

#include "crew.h"
#include "validate.h"

namespace fame {
namespace {

// Tasks start in order and may finish out of order.
struct alignas(64) Stream {
  std::atomic<u32> started, finished;  // `finished` counts the unbroken run from the first task
  u32 first, length;
};

// Each thread has a stream of its own while there are enough, which keeps its data in its own cache. It helps with
// another stream when none is left to take.
class Schedule {
 public:
  Schedule(Machine& machine, const CommandBuffer& commands, const Streams& streams, size_t threads, double milliseconds)
      : machine_(machine), commands_(commands), tasks_(streams.tasks), streams_(streams.count),
        done_(streams.starts[streams.count]), threads_(threads), milliseconds_(milliseconds) {
    for (size_t s = 0; s < streams.count; s++) {
      Stream& stream = streams_[s];
      stream.first = streams.starts[s];
      stream.length = streams.starts[s + 1] - stream.first;
      require(stream.first <= streams.starts[s + 1] && streams.progress[s] <= stream.length, "a stream is out of range");
      stream.started = stream.finished = streams.progress[s];
    }
  }

  void work(size_t thread) {
    try {
      for (size_t s = thread; s < streams_.size(); s += threads_) drain(streams_[s]);
      // From the end, to take streams that their owners have not reached.
      for (size_t s = streams_.size(); s-- > 0;) drain(streams_[s]);
    } catch (...) {
      if (!failed_.exchange(true)) failure_ = std::current_exception();
      stopped_ = true;
    }
  }

  bool report(u32* progress) const {
    if (failure_) std::rethrow_exception(failure_);
    bool complete = true;
    for (size_t s = 0; s < streams_.size(); s++) {
      progress[s] = streams_[s].started;
      complete &= progress[s] == streams_[s].length;
    }
    return complete;
  }

 private:
  void drain(Stream& stream) {
    unsigned spins = 0;
    for (u32 next; !stopped_ && (next = stream.started) < stream.length;) {
      const Task& task = tasks_[stream.first + next];
      require(task.needs <= next, "a task waits for a later one");
      if (stream.finished < task.needs || !stream.started.compare_exchange_strong(next, next + 1)) {
        relax(spins);
        continue;
      }
      spins = 0;
      machine_.run(commands_, task);
      done_[stream.first + next] = true;
      for (u32 at; (at = stream.finished) < stream.length && done_[stream.first + at];) {
        stream.finished.compare_exchange_strong(at, at + 1);
      }
      const std::chrono::duration<double, std::milli> elapsed = std::chrono::steady_clock::now() - start_;
      if (elapsed.count() >= milliseconds_) stopped_ = true;
    }
  }

  Machine& machine_;
  const CommandBuffer& commands_;
  const Task* tasks_;
  std::vector<Stream> streams_;
  std::vector<std::atomic<bool>> done_;
  const size_t threads_;
  const double milliseconds_;
  const std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::atomic<bool> stopped_{false}, failed_{false};
  std::exception_ptr failure_;
};

}  // namespace

bool runStreams(Machine& machine, const CommandBuffer& commands, const Streams& streams, size_t threads, double milliseconds) {
  Schedule schedule(machine, commands, streams, threads, milliseconds);
  runTogether(threads, [&](size_t thread) { schedule.work(thread); });
  return schedule.report(streams.progress);
}

}  // namespace fame
