#pragma once

// A plan without its times: a sequence of operations on each machine, the precedence arcs with a
// lag on each, and one topological order of all operations that agrees with both.
//
// Nodes are the operations, then an opening and a closing for each machine, a goal for each order,
// and one that stands for none. So every operation has a neighbour on both sides and a target, and
// no loop has to test for an end. Nothing allocates once the buffers have grown.
//
// In the sequence of an operator or a tool, an operation is stood for by a seat: a further node,
// one for each need. Its neighbours there are to the operation as predecessors and successors are.

#include <cstdint>
#include <span>
#include <vector>

#include "engine/beyond.hpp"
#include "model/plan.hpp"

namespace misa {

// Where an operation goes: on a mode, directly after a node of that machine.
struct Place {
  Index mode = kNone;
  Index anchor = kNone;
  bool hold = false;  // it waits for its published start, if that is on this machine
};

// Keeping positions makes a change linear in the length of its sequence. Only moves need them.
enum class Positions : std::uint8_t { kKept, kNotKept };

class Graph {
 public:
  // Both must outlive it. It is empty until `load`.
  Graph(const Problem& problem, const Beyond& beyond, Positions positions);

  const Problem& problem() const { return *problem_; }
  const Beyond& beyond() const { return *beyond_; }
  Index size() const { return size_; }

  bool is_operation(Index node) const { return node < size_; }
  Index opening(Index machine) const { return size_ + machine; }
  Index closing(Index machine) const { return size_ + machines_ + machine; }
  Index goal(Index order) const { return size_ + (2 * machines_) + order; }
  Index none() const { return none_; }
  Index seat(Index operation, Index need) const { return none_ + 1 + (operation * seats_) + need; }
  // A seat's operation, and any other node itself.
  Index owner(Index node) const { return node > none_ ? nodes_[node].source : node; }

  // Its resources, then kNone. One that is out has those that it last had.
  std::span<const Index> crew(Index operation) const {
    return std::span(crews_).subspan(static_cast<std::size_t>(operation) * seats_, seats_);
  }
  bool uses(Index operation, Index resource) const {
    return std::ranges::find(crew(operation), resource) != crew(operation).end();
  }
  // Calls `visit` with each of an operation's seats that is in a sequence.
  template <class Visit>
  void for_seats(Index operation, Visit visit) const {
    for (Index node = seat(operation, 0), last = node + seats_; node < last; ++node) {
      if (!is_out(node)) visit(node);
    }
  }

  Index mode(Index operation) const { return nodes_[operation].mode; }
  const Mode& choice(Index operation) const { return problem_->mode(mode(operation)); }
  Index machine(Index node) const { return nodes_[node].machine; }
  Index shop(Index operation) const { return nodes_[operation].shop; }
  Index family(Index node) const { return families_[node]; }
  Time duration(Index node) const { return nodes_[node].duration; }
  Time release(Index operation) const { return nodes_[operation].release; }
  bool is_out(Index operation) const { return nodes_[operation].out; }

  // The neighbours on the machine.
  Index before(Index node) const { return nodes_[node].before; }
  Index after(Index node) const { return nodes_[node].after; }
  // A machine's opening and then its operations, and a node's position there, if they are kept.
  std::span<const Index> sequence(Index machine) const { return sequences_[machine]; }
  Index position(Index node) const { return places_[node]; }

  // The machines that are needed by work which comes after the problem.
  const std::vector<Index>& needed_machines() const { return needed_; }

  // For each machine, its last node before a rank.
  std::vector<Index> last_before(Index rank) const;

  // Each operation after all that it waits for.
  const std::vector<Index>& topological() const { return topological_; }
  Index rank(Index operation) const { return ranks_[operation]; }

  // An operation's successors, and its order's goal if it is an exit.
  std::span<const Index> targets(Index operation) const { return targets_[operation]; }
  // The operations that have an order's goal as a target.
  std::span<const Index> exits(Index order) const { return exits_[order]; }
  bool is_exit(Index operation) const { return nodes_[operation].exit; }

  // From the end of an operation to the start of a successor, in two shops. Where lots overlap it
  // is less, and an estimate. Of a wait in working days it is the least.
  Time lag(Index source, Index target, Index from_shop, Index to_shop) const {
    const Arc arc = problem_->arc_between(source, target);
    return problem_->transport(from_shop, to_shop) + arc.wait - arc.lead;
  }
  // The same where they are.
  Time lag(Index source, Index target) const {
    return lag(source, target, shop(source), shop(target));
  }
  // The same from a mode to one of its operation's targets.
  Time lag_to(Index operation, Index mode, Index target) const {
    return is_operation(target) ? lag(operation, target, problem_->mode(mode).shop, shop(target))
                                : beyond_->exits[mode].tail;
  }
  // The earliest start on a mode, whatever the other operations do.
  Time release_on(Index operation, Index mode, bool hold) const {
    if (hold) {
      const Operation& rules = problem_->operations[operation];
      if (rules.published_machine == problem_->mode(mode).machine) {
        return std::max(releases_[mode], rules.published_start);
      }
    }
    return releases_[mode];
  }

  // Of the whole plan.
  Time setups() const { return setups_; }
  Time hauls() const { return hauled_; }
  // What an operation would add to the waste on a mode, by its hauls.
  Time hauls(Index operation, Index mode) const;
  // And by its setups, between two neighbours.
  Time added_setup(Index before, Index operation, Index after) const;

 protected:
  // Most operations have one arc on each side, which is copied in to spare a loop.
  struct alignas(64) Node {
    Time duration = 0;
    Time release = 0;
    Time source_lag = 0;
    Time target_lag = 0;
    Index source = 0;  // of a seat: its operation
    Index target = 0;
    Index before = 0;
    Index after = 0;
    Index machine = 0;
    Index shop = 0;
    Index mode = kNone;
    bool joins = false;  // it has further predecessors, or further rules
    bool forks = false;  // it has further targets or rules, or is pinned
    bool exit = false;
    bool out = true;  // it is no operation, or in no sequence for the moment
  };

  // Each machine runs its operations as they come in `topological`, which must keep the precedence
  // arcs. An operation that `plan` has at or after its published start waits for that.
  void load(const Plan& plan, const std::vector<Index>& topological);
  // Gives an operation that is in no sequence a mode.
  void assign(Index operation, Index mode, Time release);
  // These three leave the ranks as they are.
  void link(Index operation, Index anchor);
  // Meets a need with the resource of a node, directly after that; with none, if that is kNone.
  void sit(Index operation, Index need, Index anchor);
  // From all its sequences.
  void unlink(Index operation);
  // Mends the topological order around an operation or seat that has been linked anew, in time
  // proportional to the distance. Returns false if there is a cycle.
  bool mend_ranks(Index node);
  void set_rank(Index operation, Index rank) {
    topological_[rank] = operation;
    ranks_[operation] = rank;
  }

  const bool ruled_;
  const Index seats_;
  const Index none_;
  std::vector<Node> nodes_;
  std::vector<Index> topological_;
  std::vector<Index> ranks_;

 private:
  void lay_out_arcs();
  void cut_out(Index node);
  void copy_lags(Index operation);
  template <bool kLater>
  bool carry(Index operation, Index obstacle);
  template <bool kLater>
  bool has_carried_link(Index operation) const;

  const Problem* problem_;
  const Beyond* beyond_;
  Index size_;
  Index machines_;
  Positions positions_;
  // Of each node. They stand apart so that the rest of it fills one cache line.
  std::vector<Index> families_;
  std::vector<Index> places_;  // its position
  std::vector<Index> needed_;
  std::vector<Index> crews_;
  Rows<Index> targets_;
  Rows<Index> exits_;
  std::vector<Time> releases_;  // of each mode
  std::vector<Time> hauls_;     // of each mode, from supplies and to later work
  std::vector<std::vector<Index>> sequences_;
  Time setups_ = 0;
  Time hauled_ = 0;
  std::vector<Index> carried_;
  std::vector<std::uint8_t> is_carried_;
};

}  // namespace misa
