#include "model/team.hpp"

#include <utility>

namespace misa {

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
  changed_.wait(lock, [this] { return busy_ == 0; });
  if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
}

void Team::serve(Index member) {
  for (std::uint64_t done = 0;; ++done) {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return dismissed_ || round_ > done; });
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
