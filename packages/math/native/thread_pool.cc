#include "thread_pool.h"

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <system_error>
#include <thread>

namespace fame {
namespace {

// How long a worker spins before it sleeps. Batches come in quick succession, and waking can take as long as one.
constexpr std::chrono::microseconds kStayAwake{2000};
constexpr unsigned kSpinsBeforeYield = 256;

class ThreadPool {
 public:
  // Has workers 1 to threads - 1 call `work`, starting those that are missing. Returns false if the pool is in use.
  bool acquire(std::size_t threads, const std::function<void(std::size_t)>& work) {
    const bool wasInUse = inUse_.exchange(true);
    if (wasInUse) return false;
    {
      const std::lock_guard<std::mutex> lock(mutex_);
      try {
        while (workerCount_ + 1 < threads) {
          std::thread(&ThreadPool::runWorker, this, workerCount_ + 1).detach();
          workerCount_++;
        }
      } catch (const std::system_error&) {
        // The threads that exist do the work.
      }
      work_ = &work;
      threads_ = threads;
      epoch_++;
    }
    wake_.notify_all();
    return true;
  }

  // Withdraws the work, and waits for the workers that are in it.
  void release() {
    {
      const std::lock_guard<std::mutex> lock(mutex_);
      work_ = nullptr;
    }
    unsigned spins = 0;
    while (activeWorkers_ > 0) spinOnce(spins);
    inUse_ = false;
  }

 private:
  void runWorker(std::size_t index) {
    unsigned long seenEpoch = 0;
    for (;;) {
      const auto sleepAt = std::chrono::steady_clock::now() + kStayAwake;
      unsigned spins = 0;
      while (epoch_ == seenEpoch && std::chrono::steady_clock::now() < sleepAt) spinOnce(spins);
      std::unique_lock<std::mutex> lock(mutex_);
      wake_.wait(lock, [&] { return epoch_ != seenEpoch; });
      seenEpoch = epoch_;
      const auto* work = work_;
      if (!work || index >= threads_) continue;
      activeWorkers_++;
      lock.unlock();
      (*work)(index);
      activeWorkers_--;
    }
  }

  std::atomic<bool> inUse_{false};
  std::mutex mutex_;
  std::condition_variable wake_;
  const std::function<void(std::size_t)>* work_ = nullptr;
  std::size_t threads_ = 0;
  std::size_t workerCount_ = 0;
  std::atomic<unsigned long> epoch_{0};  // how many times the workers have been given work
  std::atomic<int> activeWorkers_{0};
};

// The one pool. It is never destroyed, because its threads live until the process ends.
ThreadPool& threadPool() {
  static ThreadPool* const instance = new ThreadPool;
  return *instance;
}

}  // namespace

ThreadPoolLease::ThreadPoolLease(std::size_t threads, std::function<void(std::size_t)> work) : work_(std::move(work)) {
  if (threads > 1) acquired_ = threadPool().acquire(threads, work_);
}

ThreadPoolLease::~ThreadPoolLease() {
  if (acquired_) threadPool().release();
}

void spinOnce(unsigned& spins) {
  spins++;
  if (spins > kSpinsBeforeYield) return std::this_thread::yield();
#if defined(__x86_64__)
  __builtin_ia32_pause();
#endif
}

}  // namespace fame
