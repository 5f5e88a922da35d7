// Refuses a study that is sure to read a series beyond its times. What only a run can show, as with
// a series of a state, fails that run.
#include <fmt/format.h>

#include <algorithm>

#include "expr/series.hpp"
#include "study/io/dates.hpp"
#include "study/reading.hpp"
#include "study/series/curve.hpp"
#include "study/strata/keys.hpp"

namespace episweep::study {
namespace {

using expr::Expr;
using expr::Vector;
using LimitKind = SeriesLimit::Kind;

/// Formulas, and the times between which they are needed.
struct SeriesUse {
  Vector formulas;
  Expr from, to;
  bool is_endless = false;
};

std::vector<SeriesUse> uses_in(const Study& study, const Scenario& scenario) {
  constexpr double never = 1e15;
  const model::Model& model = scenario.model;
  const double start = start_time(study), end = study.time ? study.time->end : start;
  const Vector rates = right_hand_side(model);
  Vector in_run = rates;
  for (const model::Named& stored : scenario.trajectories) in_run.push_back(stored.value);
  std::vector<SeriesUse> uses{{in_run, start, end},
                              {join(initial_values(model), output_values(model)), start, start}};
  if (model.infection && model.infection->period)
    uses.push_back({rates, start, start + *model.infection->period});
  for (const auto& probe : model.probes) {
    using Kind = model::Probe::Kind;
    if (probe.kind == Kind::steady) {
      uses.push_back({join(rates, {probe.x}), never, never, true});
    } else if (probe.kind != Kind::at) {
      uses.push_back({{probe.x}, probe.kind == Kind::final ? end : start, end});
    } else if (probe.argument.size() == 1) {
      uses.push_back({{probe.x}, probe.argument, probe.argument});
    }
  }
  return uses;
}

class SeriesCheck {
 public:
  SeriesCheck(const Reading& reading, const Scenario& scenario)
      : study_(reading.study),
        scenario_(scenario),
        symbols_(whole_symbols(parameter_symbols(scenario.model))) {
    for (const model::Parameter& parameter : scenario.model.parameters)
      stated_.push_back(parameter.value);
  }

  /// `node` is one of the formulas' `checked` nodes.
  void check(const SeriesUse& use, const Expr& node, const SeriesLimit& limit) const {
    check_at(stated_, use, node, limit);
    // Times that overlap may well be part of a prior, so only such samples fail.
    if (limit.kind == LimitKind::order) return;
    const std::vector<double> extreme =
        worst_inputs(substitute(node.operand(1), {{expr::time(), use.to}}));
    if (extreme != stated_) check_at(extreme, use, node, limit);
  }

 private:
  /// NaN if `e` depends on more than the parameters.
  static double largest_value(const Expr& e, const expr::Substitution& point) {
    const Expr value = greatest(substitute(e, point));
    return value.is_constant() ? value.value() : NAN;
  }

  /// The stated values, with each input at the end of its range that makes `excess` larger.
  std::vector<double> worst_inputs(const Expr& excess) const {
    constexpr double tail = 1e-3;  // Rarer samples fail by themselves.
    std::vector<double> values = stated_;
    const auto excess_now = [&] { return largest_value(excess, model::as_data(symbols_, values)); };
    for (std::size_t k = 0; k < study_.input_parameters.size(); ++k) {
      const int parameter = study_.input_parameters[k];
      const Expr& symbol = scenario_.model.parameters[parameter].symbol;
      if (std::ranges::count(scenario_.fixed, parameter) > 0 ||
          !depends_on(excess, {symbol.is_symbol() ? symbol : symbol.operand(0)}))
        continue;
      for (const double p : {tail, 1 - tail}) {
        const double before = excess_now();
        const double old =
            std::exchange(values[parameter], quantile(study_.design.inputs[k].distribution, p));
        if (!(excess_now() > before)) values[parameter] = old;
      }
    }
    return values;
  }

  void check_at(const std::vector<double>& values, const SeriesUse& use, const Expr& node,
                const SeriesLimit& limit) const {
    constexpr int trials = 64;  // The ends suffice, unless the argument turns or is guarded.
    expr::Substitution point = model::as_data(symbols_, values);
    const Expr from = substitute(use.from, point), to = substitute(use.to, point);
    const Expr excess = substitute(node.operand(1), point);
    std::optional<Expr> is_read;
    double worst = 0;
    for (int i = 0; i <= (from == to ? 0 : trials); ++i) {
      point[expr::time()] = from + (to - from) * i / trials;
      const double found = largest_value(excess, point);
      if (!(found > worst)) continue;
      if (!is_read)
        is_read = exceeds_limit(use.formulas, [&](const Expr& other) { return other == node; });
      if (largest_value(*is_read, point) == 1) worst = found;
    }
    if (worst > 0) throw refusal(limit, use, worst, largest_value(limit.bound, point), values);
  }

  Diagnostic refusal(const SeriesLimit& limit, const SeriesUse& use, double excess, double bound,
                     const std::vector<double>& values) const {
    std::string when = study_.scenarios.size() > 1 ? " in the scenario " + scenario_.name : "";
    const auto changed = std::ranges::mismatch(values, stated_).in1;
    if (changed != values.end()) {
      when += fmt::format(" if the input {} is {:.3g}",
                          scenario_.model.parameters[changed - values.begin()].name, *changed);
    }
    if (limit.kind == LimitKind::order) {
      return {limit.place,
              fmt::format("the times of '{}' are not in rising order{}", limit.series, when),
              "look at the values of the parameters in them"};
    }
    const bool is_late = limit.kind == LimitKind::last;
    const std::string reading =
        use.is_endless
            ? "steady follows the model without end"
            : "the study reads it at " +
                  describe_time(is_late ? bound + excess : bound - excess, study_.calendar);
    return {limit.place,
            fmt::format("the series '{}' {} here, but {}{}", limit.series,
                        is_late ? "ends" : "begins", reading, when),
            fmt::format("extend it, or add outside = \"hold\" to keep its {} value",
                        is_late ? "last" : "first")};
  }

  const Study& study_;
  const Scenario& scenario_;
  Vector symbols_;
  std::vector<double> stated_;
};

}  // namespace

void check_series_limits(Reading& reading) {
  std::unordered_map<Expr, const SeriesLimit*> limits;
  for (const Entry& entry : reading.entries("series")) {
    const Meaning& meaning = *reading.names.find(base_name(entry.key));
    if (!meaning.series) return;
    for (const SeriesCurve& curve : *meaning.series) {
      for (const SeriesLimit& limit : curve.limits) limits[limit.id] = &limit;
    }
  }
  if (limits.empty()) return;
  for (const Scenario& scenario : reading.study.scenarios) {
    const SeriesCheck check(reading, scenario);
    for (const SeriesUse& use : uses_in(reading.study, scenario)) {
      for (const Expr& node : expr::nodes_of(use.formulas)) {
        if (node.op() == expr::Op::checked && limits.contains(node.operand(0)))
          check.check(use, node, *limits[node.operand(0)]);
      }
    }
  }
}

}  // namespace episweep::study
