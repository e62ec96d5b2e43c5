#pragma once

// What the moves go by: each order's deadline, the latest starts that follow from them, and the
// critical tree. It is only a guide, so it may be a few changes old.

#include <vector>

#include "engine/critical_tree.hpp"
#include "engine/sequences.hpp"
#include "engine/tally.hpp"
#include "model/random.hpp"
#include "moves/tuning.hpp"

namespace misa {

template <Promise kPromise>
class Survey {
 public:
  Survey(Sequences<kPromise>& plan, const Tally<kPromise>& tally)
      : plan_(plan),
        problem_(plan.problem()),
        tally_(tally),
        tree_(plan),
        mean_weight_(mean_weight_of(problem_)) {}

  // No order may finish later than it does or is due. This much is enough for `chain`.
  void set_deadlines() {
    late_.clear();
    for (Index index = 0; index < size_of(problem_.orders); ++index) {
      const Order& order = problem_.orders[index];
      const Time finish = tally_.finish(index);
      plan_.set_deadline(plan_.goal(index),
                         order.weight == 0 ? kNever : std::max(order.due, finish));
      if (problem_.tardiness(index, finish) > 0 && !plan_.exits(index).empty()) {
        late_.push_back(index);
      }
    }
    for (const Index machine : plan_.needed_machines()) {
      const Time needed = plan_.beyond().sequels[machine].needed;
      plan_.set_deadline(plan_.closing(machine), std::max(needed, plan_.free_from(machine)));
    }
    missed_.clear();
    for (Index index = 0; tally_.sums().violation > 0 && index < plan_.size(); ++index) {
      if (plan_.misses_pin(index)) missed_.push_back(index);
    }
    is_whole_ = false;
  }

  void note_change() { is_fresh_ = false; }

  // Brings all of it up to date, which is linear, unless that would take half the effort.
  void update_if_due() {
    if (is_whole_ && (is_fresh_ || plan_.effort() - updated_at_ <= plan_.size())) return;
    set_deadlines();
    plan_.time_backward(plan_.size() - 1);
    tree_.clear();
    for (const Index order : late_) {
      if (tally_.finish(order) == problem_.orders[order].finished) continue;
      tree_.weigh(tree_.leaf(order),
                  static_cast<double>(problem_.orders[order].weight) / mean_weight_);
    }
    for (const Index machine : plan_.needed_machines()) {
      const Beyond::Sequel& sequel = plan_.beyond().sequels[machine];
      if (plan_.free_from(machine) <= sequel.needed) continue;
      tree_.weigh_machine(machine, 1 + (sequel.weight / mean_weight_));
    }
    for (const Index operation : missed_) tree_.weigh(operation, kOverriding);
    tree_.grow();
    plan_.add_effort(plan_.size());
    updated_at_ = plan_.effort();
    is_fresh_ = is_whole_ = true;
  }

  // Fills `chain` with operations that hold up a missed pin or a late order, each waiting for the
  // next. Leaves it empty if nothing is late.
  void chain(std::vector<Index>& chain, Random& random) const {
    chain.clear();
    if (late_.empty() && missed_.empty()) return;
    Index operation = missed_.empty() ? tree_.leaf(late_[random.below(size_of(late_))])
                                      : missed_[random.below(size_of(missed_))];
    for (; plan_.is_operation(operation); operation = plan_.cause(operation)) {
      chain.push_back(operation);
    }
    plan_.add_effort(size_of(chain) / 2);
  }

  const std::vector<Index>& late() const { return late_; }
  // Its flows are in mean weights.
  const CriticalTree<kPromise>& tree() const { return tree_; }

 private:
  Sequences<kPromise>& plan_;
  const Problem& problem_;
  const Tally<kPromise>& tally_;
  CriticalTree<kPromise> tree_;
  double mean_weight_;
  std::vector<Index> late_;
  std::vector<Index> missed_;  // pins
  bool is_whole_ = false;
  bool is_fresh_ = false;
  std::int64_t updated_at_ = 0;
};

}  // namespace misa
