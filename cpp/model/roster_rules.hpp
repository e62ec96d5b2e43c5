#pragma once

// The rules under which a plan is more than a sequence of whole operations on each machine and
// resource. Only `cpp/roster` obeys them. To all other code, a problem looks as if it had none.

#include <cstdint>
#include <memory>
#include <vector>

#include "model/rows.hpp"
#include "model/setup_table.hpp"

namespace misa {

inline constexpr Index kFullAttention = 10'000;
inline constexpr Value kFullLoad = 1'000'000'000;

// The changeover before an operation, the time per batch at its start, and its whole run.
enum class Task : std::uint8_t { kChangeover, kSet, kRun };

// An operator or a tool is held for an operation, over any pause.
struct Duty {
  Index operation = kNone;
  Index resource = kNone;
  Time start = 0;
  Time end = 0;
  Task task = Task::kRun;
  Index share = kFullAttention;
  Index need = kNone;  // of its mode, if it begins the run
};

// A place that one operator or tool after another must fill.
struct Post {
  Index pool = 0;         // who may begin
  Index reliefs = kNone;  // the pool of those who may take over
  Task task = Task::kRun;
  Index share = kFullAttention;
  Index need = kNone;  // of its mode, if it lasts for the whole run
};

struct RosterRules {
  struct OfMode {
    Time set_time = 0;        // for which its setters are held
    Index load_kind = kNone;  // equal for those that can share a load; kNone: it runs alone
    Value load_size = 0;
  };
  struct OfOperation {
    Time start_by = kNever;  // by the longest wait after started work
    Index tie = kNone;       // the next in a ring of operations that must have one machine
  };
  struct Changeover {
    Index pool = kNone;
    bool needs_parts = false;
  };

  std::vector<OfMode> modes;
  Rows<Post> posts;  // of each mode, the smallest pools first
  std::vector<OfOperation> operations;
  std::vector<Time> longest_waits;  // of each arc, or kNever
  // Of each machine, or null. In place of a time it has twice the number of the pool, counted from
  // 1, plus 1 if the changeover needs the parts.
  std::vector<std::shared_ptr<const SetupTable>> changeovers;
  std::vector<Duty> taken;   // by started work
  std::vector<Duty> frozen;  // of pinned operations, by operation and start

  Changeover changeover(Index machine, Index before, Index after) const {
    const Time code = changeovers[machine] ? changeovers[machine]->between(before, after) : 0;
    return {static_cast<Index>(code / 2) - 1, code % 2 != 0};
  }
};

}  // namespace misa
