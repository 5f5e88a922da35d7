#include "solve/stages.hpp"

#include <algorithm>

#include "expr/overflow.hpp"
#include "expr/write_out.hpp"
#include "model/lumped.hpp"
#include "model/scales.hpp"
#include "model/written_out.hpp"
#include "solve/steady/critical.hpp"
#include "solve/steady/equilibrium.hpp"
#include "solve/steady/next_generation_matrix.hpp"
#include "support/assert.hpp"

namespace episweep::solve {
namespace {

using expr::Expr;
using expr::Vector;
using model::Probe;

class Planner {
 public:
  Planner(const model::Model& model, const EngineOptions& options)
      : model_(model),
        options_(options),
        effort_{options.target, static_cast<double>(options.expected_runs)},
        time_(options.time.value_or(model::TimeSpan{})),
        quantities_(quantities_of(model)),
        parameters_(static_cast<int>(model.parameters.size())) {
    if (options.time && !options.solver.dt && !model.states.empty())
      lineages_ = find_lineages(lumped(model), time_.start);
    Vector roots;
    for (const int output : options.differentiated) roots.push_back(model.outputs[output].value);
    for (auto probe = model.probes.rbegin(); probe != model.probes.rend(); ++probe) {
      if (depends_on(roots, {probe->symbol}))
        roots.insert(roots.end(), {probe->x, probe->argument});
    }
    for (const Expr& symbol : expr::symbols_of(roots)) differentiated_.insert(symbol);
  }

  /// Probes that need only what is known share a run. One that needs another, as in
  /// `at(S, peak_time(I))`, waits for the next.
  Plan plan() {
    std::vector<EvaluationStage> stages;
    if (model_.infection && options_.with_r0) stages.push_back(reproduction_stage());
    std::vector<Probe> waiting = model_.probes;
    std::erase_if(waiting, [](const Probe& p) { return p.kind == Probe::Kind::log_likelihood; });
    for (Probe& probe : waiting) probe.x = with_rt({probe.x}).front();
    for (bool first = true; first || !waiting.empty(); first = false) {
      Vector unknown;
      for (const Probe& probe : waiting) unknown.push_back(probe.symbol);
      std::vector<Probe> of_run;
      std::vector<Probe> steady;
      std::erase_if(waiting, [&](const Probe& probe) {
        if (depends_on({probe.x, probe.argument}, unknown)) return false;
        if (probe.kind == Probe::Kind::critical) {
          stages.push_back(critical_stage(probe));
        } else {
          (probe.needs_run() ? of_run : steady).push_back(probe);
        }
        return true;
      });
      if (!steady.empty()) stages.push_back(steady_stage(steady));
      if (options_.time && can_run(model_) && (first || !of_run.empty())) {
        stages.push_back(run_stage(of_run, first));
        std::erase_if(of_run,
                      [&](const Probe& probe) { return !differentiated_.contains(probe.symbol); });
        if (!of_run.empty()) stages.push_back(sensitivity_stage(of_run));
      }
    }
    return {stages, reproduction_, operations_per_step_};
  }

 private:
  /// `roots` with the formula of Rt in the place of its symbol.
  Vector with_rt(const Vector& roots) const {
    if (!depends_on(roots, {model::rt_symbol()})) return roots;
    if (!rt_) {
      const model::Model scalar = written_out(model_, time_.start, "Rt");
      const Expr rt = effective_reproduction_number(scalar, next_generation(scalar, time_.start));
      rt_ = substitute(rt, elements_for(scalar, model_));
    }
    return substitute(roots, {{model::rt_symbol(), *rt_}});
  }

  int column(Expr quantity) const {
    const auto found = std::ranges::find(quantities_, quantity);
    EPISWEEP_ASSERT(found != quantities_.end());
    return static_cast<int>(found - quantities_.begin());
  }

  std::vector<int> columns(const std::vector<Probe>& probes) const {
    std::vector<int> found;
    for (const Probe& probe : probes) {
      const int first = column(element(probe.symbol, 0));
      for (int i = 0; i < probe.symbol.size(); ++i) found.push_back(first + i);
    }
    return found;
  }

  Problem problem(const std::vector<Probe>& probes) const {
    return {.arguments = quantities_,
            .states = state_symbols(model_),
            .initial = initial_values(model_),
            .rates = right_hand_side(model_),
            .start = time_.start,
            .end = time_.end,
            .counts = states_are_counts(model_) && !options_.solver.allow_negative,
            .atol_factors = atol_factors(model_),
            .lineages = lineages_,
            .probes = probes,
            .saved_times = options_.saved_times,
            .data = options_.data,
            .events = model_.events};
  }

  EvaluationStage reproduction_stage() {
    reproduction_ = std::make_shared<ReproductionNumber>(model_, time_.start, options_.target,
                                                         options_.expected_runs);
    return [reproduction = reproduction_, with_gradient = differentiated_.contains(
                                              model::r0_symbol())](EvaluationContext& context) {
      Reproduction found = (*reproduction)(
          context.parameters, with_gradient && context.wants_gradients(), context.stop);
      context.values.col(context.parameters.cols()) = found.r0;
      context.gradients.front() = std::move(found.gradient);
      for (std::size_t row = 0; row < found.causes.size(); ++row)
        context.results.outcomes[row].cause = found.causes[row];
    };
  }

  EvaluationStage critical_stage(const Probe& probe) const {
    return
        [reproduction = reproduction_, parameter = column(probe.x), result = column(probe.symbol),
         with_gradient = differentiated_.contains(probe.symbol)](EvaluationContext& context) {
          const Table& parameters = context.parameters;
          const Eigen::VectorXd values =
              critical_values(*reproduction, parameters, context.values.col(parameters.cols()),
                              parameter, context.stop);
          context.values.col(result) = values;
          if (!with_gradient || !context.wants_gradients()) return;
          context.gradients[result - parameters.cols()] =
              critical_gradient(*reproduction, parameters, values, parameter, context.stop);
        };
  }

  EvaluationStage steady_stage(const std::vector<Probe>& probes) const {
    const model::Model scalar = written_out(model_, time_.start, "steady");
    const Dynamics dynamics{
        parameter_symbols(scalar), state_symbols(scalar), initial_values(scalar),
        right_hand_side(scalar),   time_.start,           time_.end};
    const Vector states = elements_of(state_symbols(model_));
    // For each element of a probe: its value, then its partial derivatives if they are needed.
    std::vector<std::shared_ptr<jit::Function>> functions;
    for (const Probe& probe : probes) {
      for (const Expr& x : expr::written_out({probe.x}, {probe.symbol.size()})) {
        Vector outputs = substitute(expr::without_overflow({x}), {{expr::time(), far_future}});
        if (differentiated_.contains(probe.symbol))
          outputs = join(outputs, gradient(outputs[0], join(quantities_, states)));
        functions.push_back(std::make_shared<jit::Function>(std::vector{quantities_, states},
                                                            outputs, effort_.target, effort_.runs));
      }
    }
    return [equilibrium = std::make_shared<EquilibriumSolver>(dynamics, effort_), functions,
            results = columns(probes)](EvaluationContext& context) {
      Settled settled = (*equilibrium)(context.parameters, context.stop);
      for (Eigen::Index row = 0; row < settled.states.rows(); ++row) {
        if (settled.stability[row] == Stability::unstable) settled.states.row(row).setConstant(NAN);
      }
      for (std::size_t k = 0; k < functions.size(); ++k) {
        const Table found = (*functions[k])(context.values, settled.states);
        context.values.col(results[k]) =
            settled.states.rowwise().sum().array().isNaN().select(NAN, found.col(0));
        if (found.cols() == 1 || !context.wants_gradients()) continue;
        context.gradients[results[k] - context.parameters.cols()] =
            context.total_gradient(found.rightCols(found.cols() - 1)) +
            equilibrium->gradient(context.parameters, settled,
                                  found.rightCols(settled.states.cols()), found.col(0),
                                  context.stop);
      }
    };
  }

  EvaluationStage run_stage(const std::vector<Probe>& probes, bool first) {
    Problem run = problem(probes);
    if (first) {
      for (const model::Named& trajectory : options_.trajectories)
        run.saved.push_back({with_rt({trajectory.value}), size_of(model_, trajectory.shape)});
      run.logged_firings = options_.logged_firings;
    }
    const auto integrator = std::make_shared<Integrator>(run, options_.solver, effort_);
    if (first) operations_per_step_ = integrator->operations_per_step();
    return [integrator, results = columns(probes), first](EvaluationContext& context) {
      Solution solution = (*integrator)(context.values, context.stop, context.tightness);
      context.values(Eigen::indexing::all, results) = solution.probes;
      if (first) context.results.trajectories = std::move(solution.saved);
      if (first) context.results.firings = std::move(solution.firings);
      // A failed run counts for more than a missing R0.
      for (std::size_t row = 0; row < solution.outcomes.size(); ++row) {
        Outcome& outcome = context.results.outcomes[row];
        const Cause earlier = outcome.cause;
        if (first || (earlier == Cause::none && solution.outcomes[row].cause != Cause::none))
          outcome = solution.outcomes[row];
        if (outcome.cause == Cause::none) outcome.cause = earlier;
      }
    };
  }

  EvaluationStage sensitivity_stage(const std::vector<Probe>& probes) const {
    return [sensitivity = std::make_shared<ForwardSensitivity>(problem(probes), parameters_,
                                                               options_.solver, effort_),
            wanted = options_.with_respect_to.value_or(first_rows(parameters_)),
            results = columns(probes)](EvaluationContext& context) {
      if (!context.wants_gradients()) return;
      std::vector<Table> found =
          (*sensitivity)(context.values, wanted, context.gradients, context.stop);
      for (std::size_t k = 0; k < found.size(); ++k)
        context.gradients[results[k] - context.parameters.cols()] = std::move(found[k]);
    };
  }

  const model::Model& model_;
  const EngineOptions& options_;
  Effort effort_;
  model::TimeSpan time_;
  Vector quantities_;
  int parameters_;
  std::vector<model::Lineage> lineages_;
  expr::Set differentiated_;  ///< The quantities whose gradients are needed.
  std::shared_ptr<const ReproductionNumber> reproduction_;
  double operations_per_step_ = 0;
  mutable std::optional<Expr> rt_;
};

}  // namespace

Plan plan_stages(const model::Model& model, const EngineOptions& options) {
  return Planner(model, options).plan();
}

}  // namespace episweep::solve
