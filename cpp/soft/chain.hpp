#pragma once

// A Markov chain over the machines' sequences, whose energy is the tardiness with soft longest
// paths. Every path that is nearly critical counts, so a move can gain where many hold an order up.
//
// Sums over paths are linear: the sum through an operation is its heads times its tails. A sweep
// visits the operations in order of time. Behind it, it keeps the heads up to date, and ahead of it
// the tails still hold. So a move at its front is valued and made in constant time, however long
// the plan is. The next sweep goes the other way, with heads and tails exchanged.
//
// Each order pulls at its paths with its weight, or with less if it is early. So the moves go by
// the energy's tangent at the last sweep, which is linear in the sums.

#include <array>
#include <vector>

#include "local/local_search.hpp"
#include "model/random.hpp"
#include "soft/network.hpp"

namespace misa::soft {

struct Climate {
  double softness = 1;  // in mean durations
  double heat = 0;      // in mean durations times mean weights
};

class Chain {
 public:
  // Starts at a complete plan. Give it a climate before anything else.
  Chain(const Problem& problem, const Plan& start, Random random);

  void set_climate(const Climate& climate);
  // As those of `Network`. New lags take effect with the next climate.
  bool is_skewed() const { return network_.is_skewed(); }
  void calibrate(const Plan& plan, double share) { network_.calibrate(plan, share); }
  void reseed(Random random) { random_ = random; }

  // A sweep backward and one forward.
  void there_and_back();

  // Without its cost.
  Solution solution() const;

 private:
  static constexpr Index kThresholds = 256;

  struct alignas(64) Node {
    std::array<Paths, 2> paths;  // on each side, with its own duration
    // Along its links alone: on the side that the sweep comes from, and on the other.
    Paths near;
    Paths far;
    float discount = 1;  // of each path through it
    Length duration = 0;
    std::array<Index, 2> neighbour{};
    Index mode = kNone;
    Index shop = 0;
    Index family = kNone;
    // It has been visited, and nothing that it links to on the far side has.
    bool passable = false;
  };

  struct Option {
    float cost = 0;
    Index mode = kNone;
    Index anchor = kNone;  // its neighbour on the side that the sweep comes from
  };

  template <Side kSide, bool kSetups>
  class Sweep;

  template <Side kSide>
  void sweep(bool moves);
  void assign(Index operation, Index mode);
  void join(Index before, Index after);
  void weigh_orders();
  void sort(Side side);

  Network network_;
  Random random_;
  PathSums sums_;
  Climate climate_;
  // Quantiles of the rise in the sum over paths that Metropolis' test lets pass.
  std::array<float, kThresholds> thresholds_{};
  std::vector<Node> nodes_;
  std::vector<Index> topological_;
  std::vector<double> pulls_;  // of each order, in mean weights

  // Of the sweep under way.
  std::vector<Index> fronts_;       // each machine's last node that has been visited
  std::vector<Index> visits_;       // an operation that is passed is visited again
  std::vector<Index> last_visits_;  // of each operation
  std::vector<Length> keys_;
  std::vector<Index> buckets_;
};

}  // namespace misa::soft
