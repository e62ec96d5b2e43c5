#include "search/search.hpp"

#include <algorithm>

#include "exact/bnb.hpp"
#include "exact/group_bound.hpp"
#include "exact/part.hpp"
#include "exact/root_bound.hpp"
#include "makespan/search.hpp"
#include "search/greedy.hpp"
#include "search/sweep.hpp"

namespace misa {
namespace {

class Search {
 public:
  Search(const Problem& problem, Run& run, const Parts& parts)
      : problem_(problem),
        run_(run),
        crew_{run, parts, Team(run.budget().threads), Random(run.budget().seed)},
        plan_(problem, run.best_plan()),
        slice_size_(
            static_cast<Index>(std::clamp(kSliceOperationsPerMachine * size_of(problem.machines),
                                          kSliceOperations, kMaxSliceOperations))) {}

  void run() {
    publish(plan_, run_);
    bool local = false;
    for (double moves = kFirstSweepMoves; !run_.finished();
         moves = std::min(moves * kSweepGrowth, kMaxSweepMoves)) {
      Sweep sweep{.ranges = ranges(slice_size_, false), .moves = moves, .hot = kHot, .cool = kCool};
      if (local) {
        sweep = {.ranges = ranges(static_cast<Index>(kLocalSize), false),
                 .moves = kLocalMoves,
                 .hot = kLocalHot,
                 .cool = kCool};
      } else if (is_last(sweep)) {
        sweep.moves = kMaxSweepMoves;
        sweep.share = kWholeShare;
        local = kWholeShare < 1;
      }
      const std::int64_t before = run_.iterations();
      perform(sweep, plan_, crew_);
      if (run_.iterations() == before) run_.count(1);
    }
    if (run_.proved()) {
      perform({.ranges = ranges(slice_size_, true),
               .moves = kPolishMoves,
               .hot = kPolishTemperature,
               .cool = kPolishTemperature / 4,
               .polish = true},
              plan_, crew_);
    }
  }

 private:
  bool is_last(const Sweep& sweep) const {
    if (run_.iterations() == 0) return false;
    double moves = 0;
    for (const Range& range : sweep.ranges) moves += sweep.moves * (range.last - range.first);
    const double share = run_.spent() * moves / static_cast<double>(run_.iterations());
    return share * kSweepGrowth > 1 - run_.spent();
  }

  // A small plan goes to every thread whole. A large one is cut at new places each time, and ranges
  // with nothing late in them are left out unless `all` are asked for.
  std::vector<Range> ranges(Index size, bool all) {
    const Index count = problem_.size();
    if (count <= (size == slice_size_ ? kWholeSlices : 1) * size || !crew_.parts.slices) {
      return std::vector<Range>(crew_.team.size(), Range{0, count});
    }
    std::vector<Range> ranges;
    Index first = 0;
    for (Index last = (size / 2) + crew_.random.below(size); first < count; last += size) {
      const Range range{first, last + (size / 2) > count ? count : last};
      if (all || holds_late_work(range)) ranges.push_back(range);
      first = range.last;
    }
    if (ranges.empty()) return this->ranges(size, true);
    for (Index index = 0; size_of(ranges) < crew_.team.size(); ++index)
      ranges.push_back(ranges[index]);
    return ranges;
  }

  bool holds_late_work(const Range& range) const {
    if (problem_.objective == Objective::kMakespan || plan_.cost().violation > 0) return true;
    const auto order = plan_.order().begin();
    return std::any_of(order + range.first, order + range.last, [&](Index operation) {
      const Index product = problem_.operations[operation].product;
      return problem_.tardiness(product, plan_.finish(product)) > 0;
    });
  }

  const Problem& problem_;
  Run& run_;
  Crew crew_;
  WorkingPlan plan_;
  Index slice_size_;
};

}  // namespace

void search(const Problem& problem, const Plan& warm, Run& run, const Parts& parts) {
  greedy(problem, warm, run);
  if (!run.proved()) run.raise_bound(root_bound(problem, run));
  if (suits_tabu_search(problem)) {
    if (!run.finished()) minimise_makespan(problem, run.best_plan(), run);
    return;
  }
  Search(problem, run, parts).run();
}

}  // namespace misa
