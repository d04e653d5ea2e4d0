#include "crew.h"

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <system_error>
#include <thread>

namespace fame {
namespace {

// Batches come in quick succession, and waking a sleeping thread can take as long as one of them.
constexpr std::chrono::microseconds kStayAwake{2000};

class Crew {
 public:
  bool begin(std::size_t threads, const std::function<void(std::size_t)>& work) {
    if (taken_.exchange(true)) return false;
    {
      const std::lock_guard<std::mutex> lock(mutex_);
      try {
        for (; started_ + 1 < threads; started_++) std::thread(&Crew::serve, this, started_ + 1).detach();
      } catch (const std::system_error&) {
        // The threads that exist do the work.
      }
      work_ = &work;
      threads_ = threads;
      round_++;
    }
    wake_.notify_all();
    return true;
  }

  void end() {
    {
      const std::lock_guard<std::mutex> lock(mutex_);
      work_ = nullptr;
    }
    for (unsigned spins = 0; busy_ > 0;) relax(spins);
    taken_ = false;
  }

 private:
  void serve(std::size_t index) {
    for (unsigned long seen = 0;;) {
      const auto until = std::chrono::steady_clock::now() + kStayAwake;
      for (unsigned spins = 0; round_ == seen && std::chrono::steady_clock::now() < until;) relax(spins);
      std::unique_lock<std::mutex> lock(mutex_);
      wake_.wait(lock, [&] { return round_ != seen; });
      seen = round_;
      const auto* work = work_;
      if (!work || index >= threads_) continue;
      busy_++;
      lock.unlock();
      (*work)(index);
      busy_--;
    }
  }

  std::atomic<bool> taken_{false};
  std::mutex mutex_;
  std::condition_variable wake_;
  const std::function<void(std::size_t)>* work_ = nullptr;
  std::size_t threads_ = 0, started_ = 0;
  std::atomic<unsigned long> round_{0};
  std::atomic<int> busy_{0};
};

// Never destroyed, because its threads live until the process ends.
Crew& crew() {
  static Crew* const instance = new Crew;
  return *instance;
}

}  // namespace

Helpers::Helpers(std::size_t threads, std::function<void(std::size_t)> work)
    : work_(std::move(work)), engaged_(threads > 1 && crew().begin(threads, work_)) {}

Helpers::~Helpers() {
  if (engaged_) crew().end();
}

void relax(unsigned& spins) {
  if (++spins > 256) return std::this_thread::yield();
#if defined(__x86_64__)
  __builtin_ia32_pause();
#endif
}

}  // namespace fame
