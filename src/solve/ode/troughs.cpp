#include "solve/ode/troughs.hpp"
#include "model/written_out.hpp"

#include <cmath>

namespace episweep::solve {
namespace {

constexpr double least_tolerance = 1e-295;  // Its reciprocal is still a number.
constexpr double shrink_per_step = 0.1;
/// Below the first a lineage is scaled up by `scale_factor`, and above the second down again.
constexpr double deepest = 1e-250, recovered = 1e-100, scale_factor = 0x1p400;
/// A lineage that is still falling after this share of the allowed steps gets the usual tolerance.
constexpr double share_of_steps_followed = 0.25;

/// Where a lineage counts as gone, and as back.
struct Levels {
  Expr faded, returned;
};

Levels levels_of(const Problem& problem) {
  // A small population is taken to be in shares, of which nobody on earth is less than 1e-10.
  const Expr population = sum_of_sizes(problem.initial, problem.states);
  constexpr double largest_total_of_shares = 10;
  constexpr double gone_count = 0.01, gone_share = 1e-11, back_count = 1, back_share = 1e-7;
  const Expr is_counted = population > largest_total_of_shares;
  return {select(is_counted, gone_count, gone_share * population),
          select(is_counted, back_count, back_share * population)};
}

}  // namespace

Troughs::Troughs(const Problem& problem, const System& system,
                 const model::SolverSettings& settings, Lane& lane)
    : problem_(problem),
      system_(system),
      settings_(settings),
      lane_(lane),
      tolerances_(system.plain_size, settings.atol * tightening()) {
  for (std::size_t i = 0; i < problem.states.size(); ++i)
    tolerances_[i] = settings.atol * atol_factor(problem, problem.states[i]) * tightening();
  for (std::size_t k = 0; k < problem.lineages.size() && !settings.dt; ++k) {
    const model::Lineage& lineage = problem.lineages[k];
    const Expr tolerance = lineage.can_regrow ? lane.declare() : first_tolerance(lineage);
    for (const int state : lineage.states) tolerances_[state] = tolerance;
    if (!lineage.can_regrow) continue;
    const Vector states = pick(problem.states, lineage.states);
    Followed& f =
        followed_.emplace_back(Followed{k, sum_of_sizes(states, states), tolerance, lane.declare(),
                                        lane.declare(), lane.declare(), lane.declare()});
    for (const int state : lineage.states) {
      if (problem.states[state].size() == 1) continue;
      f.are_reached.push_back(lane.declare(f.arrays.emplace_back(problem.states[state]).size()));
      tolerances_[state] =
          select(f.are_reached.back(), tolerance, greater(first_tolerance(lineage), tolerance));
    }
  }
}

double Troughs::usual_tolerance(const model::Lineage& lineage) const {
  double factor = HUGE_VAL;
  for (const int state : lineage.states)
    factor = std::min(factor, atol_factor(problem_, problem_.states[state]));
  return factor * settings_.atol;
}

/// Far below the first cases, however few they are, or below any import that could start a wave.
Expr Troughs::first_tolerance(const model::Lineage& lineage) const {
  constexpr double share_of_first_cases = 1e-3;
  constexpr double share_of_atol = 1e-9;
  const Expr size =
      sum_of_sizes(pick(problem_.initial, lineage.states), pick(problem_.states, lineage.states));
  return tightening() *
         select(size > 0,
                lesser(share_of_first_cases * settings_.rtol * size + least_tolerance,
                       usual_tolerance(lineage)),
                share_of_atol * usual_tolerance(lineage));
}

void Troughs::start(jit::Update& update) const {
  const Levels levels = levels_of(problem_);
  for (const Followed& f : followed_) {
    // Only a lineage that has been there can fade.
    const Expr is_there = f.size >= levels.faded;
    update.set(
        {f.tolerance, f.lower, f.upper, system_.units[f.lineage]},
        {first_tolerance(problem_.lineages[f.lineage]), select(is_there, levels.faded, deepest),
         select(is_there, HUGE_VAL, levels.returned), 1});
  }
}

Expr Troughs::watch(jit::Update& update, Expr where) const {
  // Steps this short mean that a state is running out in finite time, which no share of it
  // resolves.
  constexpr double fewest_resolutions = 10;
  constexpr double tolerance_when_released = 1e3;  // Times the size, which then limits no step.
  const Expr is_stuck = lane_.h < fewest_resolutions * time_resolution(problem_);
  const Expr is_overdue =
      lane_.steps > share_of_steps_followed * static_cast<double>(settings_.max_steps);
  Expr is_due;
  for (const Followed& f : followed_) {
    const Expr atol = usual_tolerance(problem_.lineages[f.lineage]) * tightening();
    const Expr tighter = select(
        f.size > f.tolerance, greater(shrink_per_step * f.tolerance, least_tolerance), f.tolerance);
    update.set_where(
        where, f.tolerance,
        select(is_stuck || (is_overdue && f.depth),
               greater(lesser(tolerance_when_released * f.size, atol), f.tolerance), tighter));
    const Expr level = first_tolerance(problem_.lineages[f.lineage]);
    for (std::size_t i = 0; i < f.arrays.size(); ++i)
      update.set(f.are_reached[i], f.are_reached[i] || abs(f.arrays[i]) > level);
    is_due = is_due || f.size < f.lower || f.size > f.upper;
  }
  return is_due;
}

void Troughs::rescale(jit::Update& update, const Followed& f, Expr where) const {
  const model::Lineage& lineage = problem_.lineages[f.lineage];
  const Levels levels = levels_of(problem_);
  const Expr fades = where && f.size < f.lower && f.lower > deepest;
  const Expr returns = where && f.size > f.upper && !f.depth;
  const Expr is_deep = where && f.size < f.lower && !fades;
  // Imports would not scale with the states, and zero has nothing to scale.
  const Expr sinks = is_deep && !lineage.has_imports && f.size > f.tolerance;
  const Expr rises = where && f.size > f.upper && f.depth;
  const Expr factor = select(sinks, scale_factor, select(rises, 1 / scale_factor, 1));
  for (std::size_t first = 0; first < system_.rhs.y.size() && !lineage.has_imports;
       first += system_.plain_size) {
    for (const int state : lineage.states) {
      for (const Expr& variable : {system_.rhs.y[first + state], lane_.slope[first + state]})
        update.set(variable, factor * variable);
    }
  }
  const Expr depth = f.depth + sinks - rises;
  update
      .set({f.depth, f.has_faded, f.tolerance},
           {depth, f.has_faded || fades, select(rises, least_tolerance, f.tolerance)})
      .set(system_.units[f.lineage], select(depth > 2, 0,
                                            select(depth > 1, 1 / scale_factor / scale_factor,
                                                   select(depth, 1 / scale_factor, 1))))
      .set(f.lower, select(returns, levels.faded,
                           select(fades || rises, deepest, select(is_deep && !sinks, 0, f.lower))))
      .set(f.upper,
           select(returns, HUGE_VAL,
                  select(depth, recovered, select(fades || rises, levels.returned, f.upper))));
  if (problem_.counts && !lineage.has_timed_imports) {
    const int last = model::element_places(problem_.states, lineage.states).back();
    update.set_where(returns && f.has_faded, lane_.regrown, last + 1.0);
  }
}

void Troughs::adjust(jit::Code& code, Expr where) const {
  for (const Followed& followed : followed_) {
    jit::Update update;
    rescale(update, followed, where);
    code.assign(update);
  }
}

}  // namespace episweep::solve
