// From `misa.solvers.arrays.ProblemArrays` to `Problem`, and plans both ways. Nothing is trusted:
// sizes are checked here, and values by `Problem::finalise`.

#include <utility>

#include "bindings/bindings.hpp"
#include "model/booking.hpp"
#include "model/checks.hpp"

namespace misa::bindings {
namespace {

std::vector<std::int64_t> values_of(const Array& array) {
  if (array.size() > std::numeric_limits<Index>::max() / 2)
    throw py::value_error("too many values");
  return {array.data(), array.data() + array.size()};
}

Index narrow(std::int64_t value) {
  if (!std::in_range<Index>(value)) throw py::value_error("a position is out of range");
  return static_cast<Index>(value);
}

std::vector<Index> narrow(const std::vector<std::int64_t>& values) {
  std::vector<Index> result;
  result.reserve(values.size());
  for (const std::int64_t value : values) result.push_back(narrow(value));
  return result;
}

std::vector<std::int64_t> column(const py::handle& owner, const char* name) {
  return values_of(owner.attr(name).cast<Array>());
}

// Makes an item of each row of a table with `width` columns.
template <class Make>
auto table(const py::handle& owner, const char* name, std::size_t width, Make make) {
  const std::vector<std::int64_t> values = column(owner, name);
  if (values.size() % width != 0) throw py::value_error(std::string(name) + " has a wrong shape");
  std::vector<decltype(make(values.data()))> items;
  items.reserve(values.size() / width);
  for (std::size_t row = 0; row < values.size(); row += width) items.push_back(make(&values[row]));
  return items;
}

template <class Item>
std::shared_ptr<const Item> pick(const std::vector<std::shared_ptr<const Item>>& items,
                                 std::int64_t index) {
  return index == kNone ? nullptr : items.at(static_cast<std::size_t>(index));
}

using Calendars = std::vector<std::shared_ptr<const Calendar>>;

Calendars calendars_from(const py::object& arrays) {
  Calendars calendars;
  for (const py::handle edges : arrays.attr("calendars")) {
    calendars.push_back(std::make_shared<Calendar>(values_of(edges.cast<Array>())));
  }
  return calendars;
}

std::vector<std::shared_ptr<const SetupTable>> setup_tables_from(const py::object& arrays,
                                                                 const char* name) {
  std::vector<std::shared_ptr<const SetupTable>> setups;
  for (const py::handle setup : arrays.attr(name)) {
    setups.push_back(std::make_shared<SetupTable>(
        narrow(column(setup, "row_of_family")),
        narrow(static_cast<Time>(py::len(setup.attr("times")))), column(setup, "times")));
  }
  return setups;
}

std::vector<Machine> machines_from(const py::object& arrays, const Calendars& calendars) {
  const auto setups = setup_tables_from(arrays, "setups");
  return table(arrays, "machines", 5, [&](const std::int64_t* row) {
    return Machine{narrow(row[0]),       row[1], narrow(row[2]), pick(calendars, row[3]),
                   pick(setups, row[4]), nullptr};
  });
}

// Calls `fill(item, row)` for each item, with its row of a table.
template <class Item, class Fill>
void extend(std::vector<Item>& items, const py::handle& owner, const char* name, std::size_t width,
            Fill fill) {
  const std::vector<std::int64_t> values = column(owner, name);
  if (values.size() != width * items.size()) {
    throw py::value_error(std::string(name) + " has a wrong shape");
  }
  for (std::size_t row = 0; row < items.size(); ++row) fill(items[row], &values[row * width]);
}

// Resources are numbered from 0 in Python, and after the machines here.
void add_rules(Problem& problem, const py::object& rules, const Calendars& calendars) {
  const Index machines = size_of(problem.machines);
  const auto resource_from = [&](const std::int64_t* row) {
    return Machine{0, row[0], kNone, pick(calendars, row[1]), nullptr, nullptr};
  };
  for (const Machine& resource : table(rules, "resources", 2, resource_from)) {
    problem.machines.push_back(resource);
  }
  problem.first_resource = machines;
  extend(problem.machines, rules, "uptimes", 1, [&](Machine& machine, const std::int64_t* row) {
    machine.uptime = pick(calendars, *row);
  });
  extend(problem.operations, rules, "steps", 3, [](Operation& operation, const std::int64_t* row) {
    if (row[0] < 0 || row[0] > 2) throw py::value_error("an unknown behaviour at a break");
    operation.at_break = static_cast<AtBreak>(row[0]);
    operation.tail = row[1];
    operation.tail_delay = narrow(row[2]);
  });
  extend(problem.supplies.items, rules, "lots", 3, [](Supply& supply, const std::int64_t* row) {
    supply.last = row[0];
    supply.share = {narrow(row[1]), narrow(row[2])};
  });
  problem.arcs = table(rules, "arcs", 4, [](const std::int64_t* row) {
    return Arc{row[0], {narrow(row[2]), narrow(row[3])}, narrow(row[1])};
  });
  problem.working_days = std::make_shared<WorkingDays>(WorkingDays{
      pick(calendars, rules.attr("working_days").cast<std::int64_t>()),
      {narrow(column(rules, "leg_offsets")), table(rules, "legs", 3, [](const std::int64_t* row) {
         return Leg{row[0], row[1] != 0, row[2] != 0};
       })}});
  problem.batches = column(rules, "batches");
  problem.needs = {narrow(column(rules, "need_offsets")), narrow(column(rules, "needs"))};
  problem.pools = {narrow(column(rules, "pool_offsets")),
                   table(rules, "pools", 1, [&](const std::int64_t* row) {
                     return narrow(std::int64_t{narrow(*row)} + machines);
                   })};
}

Task task_from(std::int64_t number) {
  if (number < 0 || number > 2) throw py::value_error("an unknown task");
  return static_cast<Task>(number);
}

// A row has the operation, the resource, the start, the end, the task and the share.
std::vector<Duty> duties_in(const Problem& problem, const Array& rows) {
  const std::vector<std::int64_t> values = values_of(rows);
  if (values.size() % 6 != 0) throw py::value_error("duties have a wrong shape");
  std::vector<Duty> duties;
  for (std::size_t at = 0; at < values.size(); at += 6) {
    const std::int64_t* row = &values[at];
    duties.push_back({narrow(row[0]), narrow(std::int64_t{narrow(row[1])} + problem.first_resource),
                      row[2], row[3], task_from(row[4]), narrow(row[5])});
  }
  return duties;
}

std::shared_ptr<const RosterRules> roster_from(const Problem& problem, const py::object& arrays) {
  RosterRules rules;
  rules.modes = table(arrays, "modes", 3, [](const std::int64_t* row) {
    return RosterRules::OfMode{row[0], narrow(row[1]), row[2]};
  });
  rules.posts = {narrow(column(arrays, "post_offsets")),
                 table(arrays, "posts", 5, [](const std::int64_t* row) {
                   return Post{narrow(row[0]), narrow(row[1]), task_from(row[2]), narrow(row[3]),
                               narrow(row[4])};
                 })};
  rules.operations = table(arrays, "operations", 2, [](const std::int64_t* row) {
    return RosterRules::OfOperation{row[0], narrow(row[1])};
  });
  rules.longest_waits = column(arrays, "longest_waits");
  const auto tables = setup_tables_from(arrays, "changeovers");
  rules.changeovers =
      table(arrays, "machines", 1, [&](const std::int64_t* row) { return pick(tables, *row); });
  rules.changeovers.resize(problem.machines.size());
  rules.taken = duties_in(problem, arrays.attr("taken").cast<Array>());
  rules.frozen = duties_in(problem, arrays.attr("frozen").cast<Array>());
  return std::make_shared<RosterRules>(std::move(rules));
}

// Whether resources meet a mode's needs, one by one. The rest must be kNone.
bool meets(const Problem& problem, Index mode, std::span<const Index> crew) {
  const std::span<const Index> needs = problem.needs_of(mode);
  for (Index need = 0; need < size_of(crew); ++need) {
    const bool suits = need >= size_of(needs)
                           ? crew[need] == kNone
                           : std::ranges::count(problem.pools[needs[need]], crew[need]) > 0 &&
                                 std::ranges::count(crew, crew[need]) == 1;
    if (!suits) return false;
  }
  return true;
}

Problem problem_from(const py::object& arrays) {
  Problem problem;
  problem.objective = arrays.attr("objective").cast<std::string>() == "makespan"
                          ? Objective::kMakespan
                          : Objective::kTardiness;
  problem.now = arrays.attr("now").cast<Time>();
  problem.horizon = arrays.attr("horizon").cast<Time>();
  problem.open_ended = arrays.attr("open_ended").cast<bool>();
  problem.tidy = arrays.attr("tidy").cast<bool>();
  problem.move_cost = arrays.attr("move_cost").cast<Value>();
  problem.shop_count = narrow(static_cast<Time>(py::len(arrays.attr("transport"))));
  problem.transport_times = column(arrays, "transport");
  const Calendars calendars = calendars_from(arrays);
  problem.machines = machines_from(arrays, calendars);
  problem.orders = table(arrays, "orders", 3, [](const std::int64_t* row) {
    return Order{.due = row[0], .weight = row[1], .finished = row[2]};
  });
  problem.operations = table(arrays, "operations", 7, [](const std::int64_t* row) {
    return Operation{narrow(row[0]), narrow(row[1]), narrow(row[2]), row[3],
                     row[4],         narrow(row[5]), row[6]};
  });
  problem.modes = {narrow(column(arrays, "mode_offsets")),
                   table(arrays, "modes", 2, [](const std::int64_t* row) {
                     return Mode{.machine = narrow(row[0]), .duration = row[1]};
                   })};
  problem.predecessors = {narrow(column(arrays, "predecessor_offsets")),
                          narrow(column(arrays, "predecessors"))};
  problem.supplies = {narrow(column(arrays, "supply_offsets")),
                      table(arrays, "supplies", 2, [](const std::int64_t* row) {
                        return Supply{narrow(row[0]), row[1]};
                      })};
  if (const py::object rules = arrays.attr("rules"); !rules.is_none()) {
    add_rules(problem, rules, calendars);
    if (const py::object roster = rules.attr("roster"); !roster.is_none()) {
      problem.roster = roster_from(problem, roster);
    }
  }
  problem.finalise();
  return problem;
}

}  // namespace

Plan plan_from(const Problem& problem, const Array& machines, const Array& starts,
               const std::optional<Array>& crews, const std::optional<Array>& duties) {
  Plan plan(problem);
  if (machines.size() != problem.size() || starts.size() != problem.size() ||
      (crews && std::cmp_not_equal(crews->size(), plan.crews.size()))) {
    throw py::value_error("a plan needs a machine and a start for each operation");
  }
  std::vector<Index> crew(problem.seats, kNone);
  for (Index operation = 0; operation < problem.size(); ++operation) {
    const Time pin = problem.operations[operation].pinned_start;
    if (pin != kNone) enter_pin(problem, plan, operation);
    if (pin != kNone && !problem.roster) continue;
    for (Index need = 0; crews && need < problem.seats; ++need) {
      const Index given = narrow(crews->data()[(std::int64_t{operation} * problem.seats) + need]);
      crew[need] = given < 0 ? kNone : narrow(std::int64_t{given} + problem.first_resource);
    }
    for (Index index = problem.last_mode(operation) - 1, matched = kNone;
         index >= problem.first_mode(operation); --index) {
      if (problem.mode(index).machine != machines.data()[operation]) continue;
      if (meets(problem, index, crew)) {
        matched = index;
        plan.set_crew(operation, crew);
      }
      plan.mode[operation] = matched == kNone ? index : matched;
    }
    if (!plan.planned(operation) || pin != kNone) continue;
    const Time duration = problem.mode(plan.mode[operation]).duration;
    plan.start[operation] = std::clamp<Time>(starts.data()[operation], 0, problem.horizon);
    plan.end[operation] = hours_of(problem, plan, operation).after(plan.start[operation], duration);
  }
  if (problem.roster && duties) {
    plan.duties = duties_in(problem, *duties);
    check_duties(problem, plan.duties);
    require(plan.duties.empty() || plan.duties.front().operation != kNone, "a bad duty");
    for (Duty& duty : plan.duties) {
      const std::span<const Index> own = plan.crew(duty.operation);
      const auto seat = std::ranges::find(own, duty.resource);
      if (seat != own.end()) duty.need = static_cast<Index>(seat - own.begin());
    }
  }
  return plan;
}

Array duties_from(const Problem& problem, const Plan& plan) {
  std::vector<bool> is_listed(problem.size());
  for (const Duty& duty : plan.duties) {
    if (duty.task != Task::kRun || duty.start != plan.start[duty.operation])
      is_listed[duty.operation] = true;
  }
  std::vector<std::int64_t> values;
  for (const Duty& duty : plan.duties) {
    if (!is_listed[duty.operation]) continue;
    values.insert(values.end(), {duty.operation, duty.resource - problem.first_resource, duty.start,
                                 duty.end, static_cast<std::int64_t>(duty.task)});
  }
  return Array({size_of(values) / 5, 5}, values.data());
}

Array crews_from(const Problem& problem, const Plan& plan) {
  Array crews({problem.size(), problem.seats});
  std::ranges::transform(plan.crews, crews.mutable_data(), [&](Index resource) {
    return resource == kNone ? kNone : resource - problem.first_resource;
  });
  return crews;
}

py::tuple arrays_from(const Problem& problem, const Plan& plan) {
  std::vector<std::int64_t> machines;
  machines.reserve(plan.mode.size());
  for (const Index index : plan.mode) machines.push_back(problem.mode(index).machine);
  const auto array = [](const std::vector<std::int64_t>& values) {
    return Array(size_of(values), values.data());
  };
  return py::make_tuple(array(machines), array(plan.start), array(plan.end));
}

void bind_problem(py::module_& module) {
  py::class_<Problem>(module, "Problem").def(py::init(&problem_from), py::arg("arrays"));
  module.attr("NEVER") = kNever;
}

}  // namespace misa::bindings
