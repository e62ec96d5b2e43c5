#include "model/run.hpp"

#include <algorithm>

namespace misa {

Budget Run::budget(double share) const {
  Budget part = budget_;
  if (part.seconds) *part.seconds *= share;
  if (part.iterations) {
    part.iterations = static_cast<std::int64_t>(share * static_cast<double>(*part.iterations));
  }
  return part;
}

bool Run::expired() const {
  for (const Run* run = this; run != nullptr; run = run->parent_) {
    const std::optional<double> limit = run->budget_.seconds;
    if (run->stopped_ || (limit && run->seconds() >= *limit)) return true;
  }
  return false;
}

bool Run::proved() const {
  const std::scoped_lock lock(mutex_);
  return lower_bound_ >= kNever || (best_cost_.violation == 0 && best_cost_.overdue == 0 &&
                                    best_cost_.objective <= lower_bound_);
}

bool Run::finished() const {
  return (budget_.iterations && iterations_ >= *budget_.iterations) || expired() || proved();
}

double Run::spent() const {
  double share = 0;
  if (budget_.seconds) share = *budget_.seconds > 0 ? seconds() / *budget_.seconds : 1;
  if (budget_.iterations) {
    const auto limit = static_cast<double>(*budget_.iterations);
    share = std::max(share, limit > 0 ? static_cast<double>(iterations_) / limit : 1);
  }
  return std::min(share, 1.0);
}

bool Run::offer(const Plan& plan, const Cost& cost) {
  const std::scoped_lock lock(mutex_);
  if (cost >= best_cost_) return false;
  if (cost.violation == 0 && (history_.empty() || cost.objective < history_.back().objective)) {
    history_.push_back({seconds(), cost.objective});
  }
  best_ = plan;
  best_cost_ = cost;
  return true;
}

Cost Run::best_cost() const {
  const std::scoped_lock lock(mutex_);
  return best_cost_;
}

Plan Run::best_plan() const {
  const std::scoped_lock lock(mutex_);
  return best_;
}

std::vector<Run::Improvement> Run::history() const {
  const std::scoped_lock lock(mutex_);
  return history_;
}

void Run::raise_bound(Value bound) {
  const std::scoped_lock lock(mutex_);
  lower_bound_ = std::max(lower_bound_, bound);
}

Value Run::lower_bound() const {
  const std::scoped_lock lock(mutex_);
  return lower_bound_;
}

}  // namespace misa
