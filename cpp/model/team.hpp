#pragma once

#include <condition_variable>
#include <cstdint>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

#include "model/types.hpp"

namespace misa {

// Threads that are kept between rounds of work. The caller is member 0.
class Team {
 public:
  explicit Team(Index size);
  ~Team();
  Team(const Team&) = delete;
  Team(Team&&) = delete;
  Team& operator=(const Team&) = delete;
  Team& operator=(Team&&) = delete;

  Index size() const { return size_of(threads_) + 1; }

  // Calls `work(member)` on every member at once, waits for all, and rethrows what one threw.
  void each(const std::function<void(Index)>& work);

 private:
  void serve(Index member);
  void perform(Index member);
  void dismiss();

  std::vector<std::thread> threads_;
  std::mutex mutex_;
  std::condition_variable changed_;
  const std::function<void(Index)>* work_ = nullptr;
  std::uint64_t round_ = 0;
  Index busy_ = 0;
  bool dismissed_ = false;
  std::exception_ptr failure_;
};

// Takes a lock that is held only briefly, without going to sleep for it at once.
void lock_wakefully(std::unique_lock<std::mutex>& lock);

}  // namespace misa
