#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>

#include "audit/checks.hpp"
#include "expr/array.hpp"
#include "expr/symbolic/simplify.hpp"
#include "model/invariant_region.hpp"
#include "model/positivity.hpp"
#include "model/totals.hpp"
#include "model/written_out.hpp"
#include "support/format.hpp"

namespace episweep::audit {
namespace {

using expr::Expr;

/// `ranges` with each input over its whole range, without the far tails of an unbounded one.
expr::Region with_inputs(expr::Region ranges, const model::Model& model, const study::Study& study,
                         const study::Scenario& scenario) {
  for (std::size_t i = 0; i < study.input_parameters.size(); ++i) {
    const int parameter = study.input_parameters[i];
    if (std::ranges::count(scenario.fixed, parameter) > 0) continue;
    const sample::Distribution& distribution = study.design.inputs[i].distribution;
    constexpr double tail = 1e-6;  // Less than one sample of a large design.
    ranges[model.parameters[parameter].symbol] = {quantile(distribution, tail),
                                                  quantile(distribution, 1 - tail)};
  }
  return ranges;
}

class StructureCheck {
 public:
  StructureCheck(const study::Study& study, const study::Scenario& scenario)
      : study_(study), scenario_(scenario) {
    adopt(written_out(scenario.model, start_time(study), "check"));
    events_ = model_.events;
    expr::Vector counted = state_symbols(model_);
    for (const int counter : balance_ ? balance_->counters : std::vector<int>())
      std::erase(counted, model_.states[counter].symbol);
    if (!events_.empty()) on_events_ = check_events(model_, counted, ranges_);
    if (!balance_) return;
    if (const auto resolved = with_totals_resolved(model_, *balance_, ranges_)) adopt(*resolved);
  }

  Findings run() {
    if (!check_signs_at_start()) return findings_;
    check_boundaries();
    if (!balance_) {
      add("balance", Verdict::undecided, "The equations are too large to multiply out.");
      return findings_;
    }
    check_balance();
    const auto regions = invariant_regions(model_, balance_->populations, ranges_);
    for (std::size_t i = 0; i < regions.size(); ++i)
      check_region(balance_->populations[i], regions[i]);
    if (has_strata(study_.model)) shorten_regions();
    std::ranges::copy(on_events_, std::back_inserter(findings_));
    return findings_;
  }

 private:
  /// With strata there may be hundreds of populations, all alike.
  void shorten_regions() {
    constexpr int most_listed = 6;
    int count = 0;
    std::erase_if(findings_, [&](const Finding& finding) {
      return finding.check == "region" && finding.verdict == Verdict::ok && ++count > most_listed;
    });
    if (count > most_listed)
      add("region", Verdict::ok,
          fmt::format("A bound holds for {} too.",
                      format_count(count - most_listed, "more population")));
  }

  void adopt(const model::Model& model) {
    model_ = model;
    ranges_ =
        stated_ranges(model_, study_.time ? expr::Interval{study_.time->start, study_.time->end}
                                          : expr::Interval{.low = 0});
    start_ = evaluate(initial_values(model_), stated_values(model_));
    balance_ = find_balance(model_, start_time(study_));
  }

  void add(const std::string& check, Verdict verdict, const std::string& message) {
    findings_.push_back({check, verdict, message});
  }

  /// Returns whether the states are amounts at all.
  bool check_signs_at_start() {
    for (std::size_t i = 0; i < start_.size(); ++i) {
      if (start_[i] >= 0) continue;
      const std::string start =
          fmt::format("{} starts at {:.4g}", model_.states[i].name, start_[i]);
      if (!states_are_counts(model_)) {
        add("positivity", Verdict::note,
            start + ", so the states are not counts, and positivity and balance do not apply.");
        return false;
      }
      add("positivity", Verdict::error, start + ", which is not a count.");
    }
    return true;
  }

  std::vector<std::vector<int>> populations() const {
    std::vector<std::vector<int>> groups;
    if (balance_) {
      for (const model::Population& population : balance_->populations)
        groups.push_back(population.states);
      for (const int counter : balance_->counters) groups.push_back({counter});
    } else {
      groups.emplace_back(start_.size());
      std::iota(groups[0].begin(), groups[0].end(), 0);
    }
    return groups;
  }

  std::string describe(const model::Unproved& gap) const {
    const model::Counterexample& example = *gap.counterexample;
    const std::string& name = model_.states[gap.state].name;
    std::vector<std::string> terms(example.terms.size());
    std::ranges::transform(example.terms, terms.begin(), expr::readable);
    std::vector<std::string> values;
    for (const Expr& symbol : expr::symbols_of(example.terms)) {
      values.push_back(fmt::format(", {} = {:.4g}", symbol.name(), example.point.at(symbol)));
    }
    constexpr std::size_t most_shown = 10;
    values.resize(std::min(values.size(), most_shown));
    return fmt::format("through {0}. {1}' can be {2:.4g} where {1} = 0{3}",
                       fmt::join(terms, " and "), name, example.slope, fmt::join(values, ""));
  }

  /// What fails at the stated values is an error, and elsewhere among the inputs a warning.
  void report(const model::Unproved& gap, bool among_inputs) {
    const std::string& name = model_.states[gap.state].name;
    const std::string_view where = among_inputs ? " within the ranges of the inputs" : "";
    if (!gap.counterexample) {
      add("positivity", Verdict::undecided,
          fmt::format("There is no proof that {} stays at or above zero{}, and no point was found "
                      "where it does not.",
                      name, where));
    } else if (gap.counterexample->within_start) {
      add("positivity", among_inputs ? Verdict::warning : Verdict::error,
          fmt::format("{} can be driven below zero{}, {}.", name, where, describe(gap)));
    } else {
      add("positivity", Verdict::undecided,
          fmt::format("{} could be driven below zero{}, {}; but that takes more people than the "
                      "start has, and runs may never get there.",
                      name, where, describe(gap)));
    }
  }

  void check_boundaries() {
    const auto gaps = check_positivity(model_, ranges_, populations());
    for (const model::Unproved& gap : gaps) report(gap, false);
    is_positive_ = gaps.empty() && findings_.empty();
    if (!is_positive_) return;
    std::string_view extent = "at the stated values";
    if (!study_.design.inputs.empty()) {
      const auto further =
          check_positivity(model_, with_inputs(ranges_, model_, study_, scenario_), populations());
      for (const model::Unproved& gap : further) report(gap, true);
      if (further.empty()) extent = "at the stated values or within the ranges of the inputs";
    }
    add("positivity", Verdict::ok, fmt::format("No state can be driven below zero {}.", extent));
  }

  void check_balance() {
    using Kind = model::UnmatchedInflow::Kind;
    const auto& unmatched_inflows = balance_->unmatched_inflows;
    const bool is_sound =
        std::ranges::none_of(unmatched_inflows, [](const model::UnmatchedInflow& inflow) {
          return inflow.kind == Kind::infection || inflow.kind == Kind::other;
        });
    for (const int counter : balance_->counters) {
      add("balance", Verdict::note,
          fmt::format("{} only counts, and is left out of the total.",
                      model_.states[counter].name));
    }
    add("balance", Verdict::note, fmt::format("total' = {}", readable(balance_->change)));
    for (const model::UnmatchedInflow& inflow : unmatched_inflows) {
      const std::string fact =
          fmt::format("{} enters {} without leaving another state", readable(inflow.term),
                      list_states(model_, inflow.enters, " and "));
      if (inflow.kind == Kind::birth) {
        add("balance", Verdict::note, fact + ": births or arrivals.");
      } else if (inflow.kind == Kind::eliminated) {
        add("balance", Verdict::note, fact + ": infections of susceptibles that are no state.");
      } else if (inflow.kind == Kind::production) {
        add("balance", Verdict::note, fact + ": shedding or other production.");
      } else if (inflow.kind == Kind::infection) {
        add("balance", Verdict::error,
            fmt::format("New infections create people: {}. The uninfected should lose what the "
                        "infected gain; look for a wrong sign.",
                        fact));
      } else {
        add("balance", Verdict::warning,
            fact +
                ". If it is a transfer, the state that it comes from does not lose the same term.");
      }
    }
    if (is_sound)
      add("balance", Verdict::ok,
          unmatched_inflows.empty() ? "Whatever enters a state leaves another."
                                    : "Whatever else enters a state leaves another.");
  }

  /// Whether an event may change the total of a population, or the law that it follows.
  bool is_disturbed(const model::Population& population) const {
    const expr::Vector members = pick(state_symbols(model_), population.states);
    const expr::Vector law = expr::nodes_of({population.change});
    const bool has_new_states = model_.events.size() != events_.size();
    return std::ranges::any_of(events_, [&](const model::Event& event) {
      return !change_of_total(event, members).is(0) ||
             std::ranges::any_of(event.assignments, [&](const model::Assignment& assignment) {
               return has_new_states || (std::ranges::count(members, assignment.target) == 0 &&
                                         std::ranges::count(law, assignment.target) > 0);
             });
    });
  }

  void check_region(const model::Population& population, const model::InvariantRegion& region) {
    using Kind = model::InvariantRegion::Kind;
    const bool is_all = balance_->populations.size() == 1;
    const std::string total = is_all ? "total" : list_states(model_, population.states, " + ");
    const std::string change =
        is_all ? "" : fmt::format("({})' = {}. ", total, readable(population.change));
    const std::string_view proviso = is_positive_ ? "" : ", as long as no state is negative";
    double start = 0;
    for (const int state : population.states) start += start_[state];

    const auto conclude = [&](Verdict verdict, const std::string& text) {
      if (verdict != Verdict::ok || !is_disturbed(population))
        return add("region", verdict, change + text);
      add("region", Verdict::note,
          fmt::format("{}Events may change {}{}. Without them: {}", change, is_all ? "the " : "",
                      total, text));
    };
    switch (region.kind) {
      case Kind::unknown:
        return conclude(Verdict::undecided,
                        fmt::format("No bound on {}{} was found.", is_all ? "the " : "", total));
      case Kind::constant:
        return conclude(Verdict::ok,
                        fmt::format("Conserved: {} = {:.6g} at all times.", total, start));
      case Kind::never_rises:
        return conclude(Verdict::ok,
                        fmt::format("Invariant: {} <= {:.6g}, its value at the start{}.", total,
                                    start, proviso));
      case Kind::bounded:
      case Kind::attracted: break;
    }
    const double bound = evaluate(region.bound, stated_values(model_));
    const std::string limit = region.bound.is_constant()
                                  ? fmt::format("{:.6g}", bound)
                                  : fmt::format("{} = {:.6g}", readable(region.bound), bound);
    conclude(Verdict::ok,
             region.kind == Kind::attracted
                 ? fmt::format("Invariant: {0} <= {1}, and {0} tends to that bound.", total, limit)
                 : fmt::format("Invariant: {} <= {}{}.", total, limit, proviso));
    if (start <= 2 * bound || is_disturbed(population)) return;
    add("start", Verdict::warning,
        fmt::format(
            "The start is far outside the invariant region: {} = {:.6g}, against at most {:.4g}. "
            "Curves will fall because the whole population shrinks, whatever the infection does.",
            total, start, bound));
  }

  const study::Study& study_;
  const study::Scenario& scenario_;
  model::Model model_;
  expr::Region ranges_;
  std::vector<double> start_;
  std::optional<model::Balance> balance_;
  bool is_positive_ = false;
  model::Events events_;
  Findings findings_, on_events_;
};

/// What can be said of a model that is too large to write out.
Findings check_large_model(const model::Model& model) {
  const model::StatedPoint stated(model);
  for (const model::State& state : model.states) {
    const std::vector<double> values = stated(state.initial, state.symbol.size());
    const auto lowest = std::ranges::min_element(values);
    if (*lowest >= 0 || !states_are_counts(model)) continue;
    return {{"positivity", Verdict::error,
             fmt::format("{} starts at {:.6g}, below zero.",
                         element_name(model, state.name, state.shape,
                                      static_cast<int>(lowest - values.begin())),
                         *lowest)}};
  }
  return {{"positivity", Verdict::undecided,
           fmt::format("Positivity, balance and the invariant region are examined up to {} states. "
                       "Check the same model with smaller dimensions.",
                       model::most_written_states)}};
}

}  // namespace

std::string list_states(const model::Model& model, const std::vector<int>& states,
                        std::string_view separator) {
  std::vector<std::string> names(states.size());
  std::ranges::transform(states, names.begin(),
                         [&](int state) { return model.states[state].name; });
  constexpr std::size_t most_in_full = 8;
  if (names.size() > most_in_full) names = {names[0], names[1], "...", names.back()};
  return fmt::format("{}", fmt::join(names, separator));
}

Findings check_structure(const study::Study& study, const study::Scenario& scenario) {
  if (has_strata(study.model) &&
      expr::width_of(state_symbols(study.model)) > model::most_written_states)
    return check_large_model(scenario.model);
  return StructureCheck(study, scenario).run();
}

}  // namespace episweep::audit
