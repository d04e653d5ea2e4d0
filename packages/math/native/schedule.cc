#include "schedule.h"

#include "validate.h"

namespace fame {

Schedule::Schedule(Machine& machine, CommandBuffer commands, const Streams& streams, size_t threads)
    : machine_(machine), commands_(std::move(commands)), layout_(streams), threads_(threads), streams_(streams.count),
      done_(streams.starts[streams.count]) {
  for (size_t s = 0; s < streams.count; s++) {
    Stream& stream = streams_[s];
    stream.first = streams.starts[s];
    stream.length = streams.starts[s + 1] - stream.first;
    require(stream.first <= streams.starts[s + 1] && streams.progress[s] <= stream.length, "a stream is out of range");
    stream.started = stream.finished = streams.progress[s];
  }
  helpers_.emplace(threads, [this](size_t thread) { work(thread, Clock::time_point::max()); });
}

Schedule::~Schedule() {
  stopped_ = true;
  helpers_.reset();
  report();
}

bool Schedule::help(double milliseconds) {
  const auto deadline = milliseconds < 1e9 ? Clock::now() + std::chrono::microseconds(static_cast<long long>(1e3 * milliseconds))
                                           : Clock::time_point::max();
  const bool allStarted = work(0, deadline);
  if (allStarted || stopped_) {
    // A helper sets `stopped_` before `failure_`, so the failure can be read only once the helpers have returned.
    helpers_.reset();
    if (stopped_) std::rethrow_exception(failure_);
  }
  report();
  return allStarted;
}

void Schedule::report() const {
  for (size_t s = 0; s < streams_.size(); s++) layout_.progress[s] = streams_[s].finished;
}

bool Schedule::work(size_t thread, Clock::time_point deadline) {
  try {
    for (size_t s = thread; s < streams_.size(); s += threads_) {
      if (!drain(streams_[s], deadline)) return false;
    }
    // From the end, to take streams that their owners have not reached.
    for (size_t s = streams_.size(); s-- > 0;) {
      if (!drain(streams_[s], deadline)) return false;
    }
    return true;
  } catch (...) {
    if (!stopped_.exchange(true)) failure_ = std::current_exception();
    return false;
  }
}

// Returns whether every task of the stream has started.
bool Schedule::drain(Stream& stream, Clock::time_point deadline) {
  unsigned spins = 0;
  for (u32 next; (next = stream.started) < stream.length;) {
    if (stopped_) return false;
    const Task& task = layout_.tasks[stream.first + next];
    require(task.needs <= next, "a task waits for a later one");
    if (stream.finished >= task.needs && stream.started.compare_exchange_strong(next, next + 1)) {
      spins = 0;
      machine_.run(commands_, task);
      done_[stream.first + next] = true;
      for (u32 at; (at = stream.finished) < stream.length && done_[stream.first + at];) {
        stream.finished.compare_exchange_strong(at, at + 1);
      }
    } else {
      relax(spins);
    }
    if (Clock::now() >= deadline) return false;
  }
  return true;
}

}  // namespace fame
