#include "schedule.h"

#include "errors.h"

namespace fame {
namespace {

// A longer time, such as infinity, means that there is no deadline.
constexpr double kLongestMilliseconds = 1e9;

}  // namespace

Schedule::Schedule(KernelRunner& runner, CommandBuffer commands, const StreamTable& table, size_t threads)
    : runner_(runner),
      commands_(std::move(commands)),
      table_(table),
      threads_(threads),
      streams_(table.count),
      taskFinished_(table.starts[table.count]) {
  for (size_t s = 0; s < table.count; s++) {
    const u32 first = table.starts[s];
    const u32 end = table.starts[s + 1];
    const u32 finished = table.progress[s];
    if (first > end || finished > end - first) {
      fail("Stream %zu cannot cover tasks %u to %u and have finished %u of them.", s, first, end, finished);
    }
    Stream& stream = streams_[s];
    stream.first = first;
    stream.length = end - first;
    stream.finished = finished;
    stream.claimed = finished;
  }
  workers_.emplace(threads, [this](size_t thread) { runStreams(thread, Clock::time_point::max()); });
}

Schedule::~Schedule() {
  stopped_ = true;
  workers_.reset();
  writeProgress();
}

bool Schedule::run(double milliseconds) {
  auto deadline = Clock::time_point::max();
  if (milliseconds < kLongestMilliseconds) {
    deadline = Clock::now() + std::chrono::microseconds(static_cast<long long>(1e3 * milliseconds));
  }
  const bool allClaimed = runStreams(0, deadline);
  if (allClaimed || stopped_) {
    // A worker sets `stopped_` before `failure_`, so the failure can be read only once the workers have returned.
    workers_.reset();
    if (stopped_) std::rethrow_exception(failure_);
  }
  writeProgress();
  return allClaimed;
}

void Schedule::writeProgress() const {
  for (size_t s = 0; s < streams_.size(); s++) table_.progress[s] = streams_[s].finished;
}

bool Schedule::runStreams(size_t thread, Clock::time_point deadline) {
  try {
    for (size_t s = thread; s < streams_.size(); s += threads_) {
      const bool allClaimed = runStream(streams_[s], deadline);
      if (!allClaimed) return false;
    }
    // From the end, to take streams that their owners have not reached.
    for (size_t s = streams_.size(); s > 0; s--) {
      const bool allClaimed = runStream(streams_[s - 1], deadline);
      if (!allClaimed) return false;
    }
    return true;
  } catch (...) {
    const bool wasStopped = stopped_.exchange(true);
    if (!wasStopped) failure_ = std::current_exception();
    return false;
  }
}

bool Schedule::runStream(Stream& stream, Clock::time_point deadline) {
  unsigned spins = 0;
  for (;;) {
    u32 next = stream.claimed;
    if (next >= stream.length) return true;
    if (stopped_) return false;
    const Task& task = table_.tasks[stream.first + next];
    if (task.waitsFor > next) fail("Task %u of a stream waits for %u tasks, itself among them.", next, task.waitsFor);
    bool claimed = false;
    if (stream.finished >= task.waitsFor) claimed = stream.claimed.compare_exchange_strong(next, next + 1);
    if (claimed) {
      spins = 0;
      runner_.run(commands_, task);
      finish(stream, next);
    } else {
      spinOnce(spins);
    }
    if (Clock::now() >= deadline) return false;
  }
}

void Schedule::finish(Stream& stream, u32 task) {
  taskFinished_[stream.first + task] = true;
  for (;;) {
    u32 finished = stream.finished;
    if (finished >= stream.length || !taskFinished_[stream.first + finished]) return;
    stream.finished.compare_exchange_strong(finished, finished + 1);
  }
}

}  // namespace fame
