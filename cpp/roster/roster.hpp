#pragma once

// A plan under the roster rules, with fixed times: what each machine runs, and who is held when.
//
// A *run* is one operation, or those of one shared load. Runs are booked where they fit and lifted
// out again, and nothing else moves for that. What this does to an operation that is there already,
// such as parts that now come too late, is kept as that operation's *fault*. A plan without faults
// is valid. Every change can be rolled back, and the cost is kept up to date.

#include <functional>
#include <span>
#include <vector>

#include "model/hours.hpp"
#include "model/timeline.hpp"
#include "roster/staffing.hpp"

namespace misa {

struct Member {
  Index operation = kNone;
  Index mode = kNone;
};
using Members = std::span<const Member>;

// How one scenario differs from the standard times. Each is empty, or is added to every one.
struct Deviations {
  std::vector<Time> durations;  // of the operations
  std::vector<Time> arcs;
  std::vector<Time> tails;
};

class Roster {
 public:
  // Where a run fits.
  struct Opening {
    Fit fit;
    Time added_setup = 0;
    std::vector<Duty> duties;  // less any changeover
  };

  struct Request {
    Leeway window{};
    Wishes wishes{};
    // It keeps an earlier plan, and the work that will stand between it and the next run may be
    // missing still. So it need leave no time for that run's setup.
    bool is_kept = false;
    bool sets_up_ahead = false;  // its setup may have begun before now, as that of a pin may
    bool is_pin = false;         // its parts and its changeover are not asked, until `settle`
  };

  explicit Roster(const Problem& problem);

  Deviations deviations;
  // If set, a further limit on when an operation has its parts.
  std::function<Time(const Plan&, Index)> further_parts;

  const Problem& problem() const { return *problem_; }
  const RosterRules& rules() const { return *problem_->roster; }
  // Without crews and duties.
  const Plan& times() const { return plan_; }
  Plan plan() const;
  const Timeline& timeline() const { return timeline_; }
  const Profile& profile(Index resource) const { return staffing_.profiles[resource]; }

  bool is_placed(Index operation) const { return plan_.planned(operation); }
  Index machine(Index operation) const { return problem_->mode(plan_.mode[operation]).machine; }
  Time fault(Index operation) const { return entries_[operation].fault(); }
  bool is_flawed(Index operation) const {
    return fault(operation) + entries_[operation].overdue > 0;
  }
  bool shares_load(Index operation) const { return entries_[operation].mate != operation; }
  // Appends the members of an operation's run.
  void members_of(Index operation, std::vector<Member>& into) const;
  // Those of its run, by start and less the changeover. Any change invalidates them.
  std::span<const Duty> duties_of(Index operation) const {
    return span_of(entries_[entries_[operation].lead].duties);
  }
  // The same with the changeover.
  void copy_duties(Index operation, std::vector<Duty>& into) const;
  // Its own fault by its parts, and those of its placed successors.
  Time faults_around(Index operation) const;
  // Whether a mode could be added to the load that an operation runs in.
  bool has_room(Index operation, Index mode) const;

  // The earliest start that its release and its placed predecessors allow.
  Time parts_ready(const Member& member) const;
  // The latest start that the longest waits after its placed predecessors allow.
  Time last_start(Index operation) const;

  // The first gap on its machine that holds a run, with its changeover and that of the next run.
  bool find(Members run, const Request& request, Opening& opening);
  // Nothing may have changed since `find`.
  void book(Members run, const Request& request, const Opening& opening);
  // Books the changeover of a run that was requested as a pin, as planned if that can be.
  void settle(Index operation, std::span<const Duty> planned, std::uint64_t whim = 0);
  // Books a run at a start at which it does not fit, as a fault.
  void force(Members run, Time start);
  // Enters work that holds no machine and is asked no rule. Its duties must be by start.
  void enter(const Member& member, Hours::Span span, std::span<const Duty> duties = {});
  // Takes out the whole run of an operation.
  void lift_run(Index operation);
  // Takes out everything but what started work holds.
  void clear();

  struct Mark {
    std::size_t changes = 0;
    std::size_t duties = 0;
  };
  Mark mark() const { return {changes_.size(), duties_.size()}; }
  void roll_back(const Mark& mark);
  // Voids all marks.
  void commit();
  // Calls `visit` with each operation whose entry has changed since a mark, perhaps repeatedly.
  template <class Visit>
  void for_changes(const Mark& mark, Visit visit) const {
    for (const Change& change : std::span(changes_).subspan(mark.changes)) {
      if (change.kind == Change::kEntry) visit(change.operation);
    }
  }

  // The summed faults, and what counts against missed waits after work that cannot move.
  std::pair<Time, Time> flaws() const { return {sums_.faults, sums_.overdue}; }
  Time summed_ends() const { return sums_.ends; }
  // These need a complete plan.
  Cost cost();
  const std::vector<Time>& finishes();
  // As of the last call of those two.
  Time known_finish(Index order) const { return finishes_[order]; }
  Time waste() const { return sums_.waste; }

 private:
  struct Range {
    Index first = 0;
    Index count = 0;
  };

  struct Entry {
    Index lead = kNone;  // of its run, which holds all that the members share
    Index mate = kNone;  // the next in a ring of the run's members
    Range duties;
    Range changeover;
    Index family_before = kNone;  // for which that changeover was booked
    bool is_fact = false;
    bool sets_up_ahead = false;
    bool is_forced = false;
    bool is_unsettled = false;
    Time setup = 0;
    Time hauls = 0;
    Time late_setup = 0;
    Time late_parts = 0;  // or too long a wait
    Time overdue = 0;

    Time fault() const { return late_setup + late_parts + (is_forced ? 1 : 0); }
  };

  struct Sums {
    Time faults = 0;
    Time overdue = 0;
    Time waste = 0;
    Time ends = 0;
    Value moves = 0;
  };

  struct Change {
    enum Kind : std::uint8_t { kEntry, kHeld, kReleased, kInserted, kErased };
    Kind kind = kEntry;
    Index operation = kNone;
    Index mode = kNone;  // for a slot, its machine
    Fit fit{};
    Entry entry{};  // for duties, just these
  };

  std::span<const Duty> span_of(Range range) const {
    return std::span(duties_).subspan(range.first, range.count);
  }
  Work work_of(Members run) const;
  Supply supply_along(Index arc) const;
  template <class Visit>
  void for_supplies(Index operation, Visit visit) const;
  Time start_for_last_lots(const Member& member, Hours::Span span,
                           std::span<const Duty> duties) const;
  Time parts_there(const Member& member) const;
  Time parts_of_run(Index lead) const;
  bool may_set_up_ahead(Members run) const;

  bool find_in_gap(Members run, const Request& request, Index position, Time parts,
                   Opening& opening);
  Time set_up(const Slot& before, const Member& next, Leeway window, Time parts,
              const Wishes& wishes);
  bool leaves_changeover(const Slot& slot, const Slot& next);
  Index position_of(Index lead) const;
  void renew_changeover(Index lead, Index position, const Wishes& wishes = {});
  void review(Index operation);
  void review_successors(Index operation);

  Range hold(std::span<const Duty> duties);
  void release(Range range);
  void add(Range range, Value sign);
  void set(const Member& member, Hours::Span span, const Entry& entry);
  void set(Index operation, const Entry& entry);
  void put(const Member& member, Hours::Span span, const Entry& entry);
  void count(Index operation, Time sign);

  const Problem* problem_;
  Time miss_charge_ = 1;
  bool changeovers_need_parts_ = false;
  Timeline timeline_;
  Staffing staffing_;
  Plan plan_;
  std::vector<Entry> entries_;
  std::vector<Duty> duties_;  // only ever appended to, and cleared of the dead ones by `commit`
  std::size_t duty_limit_ = 0;
  std::vector<Change> changes_;
  Sums sums_;
  std::vector<Time> finishes_;
  std::vector<Index> stale_;  // orders whose finish may have changed
  std::vector<std::uint8_t> is_stale_;
  Value tardiness_ = 0;
  Time summed_finishes_ = 0;
};

}  // namespace misa
