#include "model/team.hpp"

#include <chrono>
#include <utility>

namespace misa {
namespace {

// A thread that sleeps between rounds is often woken on its waker's core, and the two then share it
// while another core idles. So a thread stays awake for about as long as a round lasts.
constexpr std::chrono::milliseconds kWakefulWait{5};

template <class Condition>
void wait(std::unique_lock<std::mutex>& lock, std::condition_variable& changed, Condition holds) {
  const auto until = std::chrono::steady_clock::now() + kWakefulWait;
  while (!holds() && std::chrono::steady_clock::now() < until) {
    lock.unlock();
    std::this_thread::yield();
    lock_wakefully(lock);
  }
  changed.wait(lock, holds);
}

}  // namespace

void lock_wakefully(std::unique_lock<std::mutex>& lock) {
  const auto until = std::chrono::steady_clock::now() + kWakefulWait;
  while (std::chrono::steady_clock::now() < until) {
    if (lock.try_lock()) return;
    std::this_thread::yield();
  }
  lock.lock();
}

Team::Team(Index size) {
  try {
    for (Index member = 1; member < size; ++member) {
      threads_.emplace_back([this, member] { serve(member); });
    }
  } catch (...) {
    dismiss();
    throw;
  }
}

Team::~Team() { dismiss(); }

void Team::each(const std::function<void(Index)>& work) {
  std::unique_lock lock(mutex_);
  work_ = &work;
  busy_ = size();
  ++round_;
  lock.unlock();
  changed_.notify_all();
  perform(0);
  lock.lock();
  wait(lock, changed_, [this] { return busy_ == 0; });
  if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
}

void Team::serve(Index member) {
  for (std::uint64_t done = 0;; ++done) {
    std::unique_lock lock(mutex_);
    wait(lock, changed_, [&] { return dismissed_ || round_ > done; });
    if (dismissed_) return;
    lock.unlock();
    perform(member);
  }
}

void Team::perform(Index member) {
  std::exception_ptr failure;
  try {
    (*work_)(member);
  } catch (...) {
    failure = std::current_exception();
  }
  const std::scoped_lock lock(mutex_);
  if (failure) failure_ = failure;
  if (--busy_ == 0) changed_.notify_all();
}

void Team::dismiss() {
  {
    const std::scoped_lock lock(mutex_);
    dismissed_ = true;
  }
  changed_.notify_all();
  for (std::thread& thread : threads_) thread.join();
}

}  // namespace misa
