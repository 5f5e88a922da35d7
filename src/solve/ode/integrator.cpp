#include "solve/ode/integrator.hpp"

#include "model/written_out.hpp"
#include "solve/ode/batches.hpp"
#include "solve/ode/fixed_step_loop.hpp"
#include "solve/ode/held_values.hpp"
#include "solve/ode/run_code.hpp"
#include "solve/ode/scalar_problem.hpp"
#include "solve/ode/sliding.hpp"
#include "solve/ode/timetable.hpp"
#include "solve/sparse_lu.hpp"
#include "support/assert.hpp"

namespace episweep::solve {
namespace {

using model::Method;

/// Against an ordinary run. It sets only how much is worth compiling.
constexpr double work_of_sliding = 100;

Method first_method(const model::SolverSettings& settings) {
  if (settings.dt) return Method::rk4;
  return settings.method == Method::automatic ? Method::dopri5 : settings.method;
}

const Stepper& stepper_for(Method method) {
  return method == Method::rosenbrock ? rodas5p() : method == Method::dopri5 ? dopri5() : rk4();
}

jit::KernelOptions kernel_options(const RunCode& code, const model::SolverSettings& settings,
                                  const Effort& effort) {
  const Problem& problem = code.problem();
  // Typical numbers of steps. An explicit method takes many if the model is stiff.
  constexpr double usual_steps = 300, explicit_steps = 3000;
  jit::KernelOptions options{.target = effort.target, .runs = effort.runs, .turns = usual_steps};
  if (settings.dt) {
    options.turns = (problem.end.value() - problem.start) / *settings.dt;
  } else if (settings.method == Method::rk4 || settings.method == Method::dopri5) {
    options.turns = explicit_steps;
  }
  // A short step has too little to do at once to keep the arithmetic units busy. Two long ones side
  // by side would spill registers and outgrow the cache of decoded instructions.
  const Rhs& rhs = code.system().rhs;
  const std::size_t work = expr::nodes_of(rhs.f).size() / 2 + 3 * expr::width_of(rhs.y);
  // The limits are measured, for 32 vector registers and for 16.
  constexpr std::size_t short_with_avx512 = 28, short_otherwise = 12;
  constexpr double steps_worth_longer_compiling = 1e7;
  const bool is_short = work < (effort.target.width == 8 ? short_with_avx512 : short_otherwise);
  options.vectors = is_short && effort.runs * options.turns > steps_worth_longer_compiling ? 2 : 1;
  return options;
}

/// Queues start short, since every place in them costs time at each firing.
std::optional<Problem> with_longer_queues(Problem problem) {
  constexpr int growth = 8;
  constexpr double most_kept_values = 1e5;
  problem.most_pending *= growth;
  double kept = 0;
  for (const model::Event& event : problem.events) {
    if (event.keeps_trigger_values) kept += expr::width_of(model::targets_of({event}));
  }
  if (problem.most_pending > most_pending_firings || kept * problem.most_pending > most_kept_values)
    return std::nullopt;
  return problem;
}

}  // namespace

Integrator::Integrator(Problem problem, const model::SolverSettings& settings, const Effort& effort)
    : method_(first_method(settings)),
      code_(std::make_unique<RunCode>(in_best_form(with_held_values(std::move(problem)), settings),
                                      settings)),
      options_(kernel_options(*code_, settings, effort)),
      start_(code_->lane().all(), code_->start(), options_),
      primary_(code_->lane().all(), code_->advance(stepper_for(method_)), options_),
      stiff_([this]() -> std::optional<jit::Kernel> {
        try {
          return jit::Kernel(code_->lane().all(), code_->advance(rodas5p()), options_);
        } catch (const TooDense&) {
          return std::nullopt;
        }
      }),
      sliding_([=, this]() -> std::unique_ptr<Integrator> {
        try {
          if (code_->problem().has_boundary_layers ||
              expr::width_of(code_->problem().states) > model::most_written_states)
            return nullptr;
          const auto layered = with_boundary_layers(written_out(code_->problem()), settings);
          return layered ? std::make_unique<Integrator>(*layered, settings_within_layers(settings),
                                                        effort.times(work_of_sliding))
                         : nullptr;
        } catch (const TooDense&) {
          return nullptr;
        }
      }),
      with_longer_queues_([=, this]() -> std::unique_ptr<Integrator> {
        const std::optional<Problem> longer = with_longer_queues(code_->problem());
        return longer ? std::make_unique<Integrator>(*longer, settings, effort) : nullptr;
      }) {}

Integrator::~Integrator() = default;

double Integrator::operations_per_step() const {
  if (!code_->has_fixed_step_loop()) return static_cast<double>(primary_.operations_per_turn());
  return static_cast<double>(primary_.operations_per_repeat()) / steps_per_round(code_->system());
}

void Integrator::advance(Batches& batches, const jit::Kernel& kernel, Timetable& timetable,
                         const std::atomic<bool>* stop) const {
  const jit::Frame frame = kernel.new_frame();
  const auto save = [&] { timetable.resume(frame, options_.lanes()); };
  // A call lasts a fraction of a second at most, so that a stop takes effect soon.
  constexpr std::int64_t operations_per_call = 20'000'000, overhead_per_turn = 100;
  const std::int64_t steps_per_turn = code_->has_fixed_step_loop() ? longest_fixed_step_loop : 1;
  constexpr std::int64_t fewest_turns = 8;  // Each call copies the states in and out.
  const std::int64_t turns =
      fewest_turns +
      operations_per_call / (overhead_per_turn + steps_per_turn * kernel.operations_per_turn());
  batches.finish(kernel, frame, {.turns = turns, .call_back = save}, stop);
}

void Integrator::collect(Batches& batches, Solution& solution) const {
  const Lane& lane = code_->lane();
  const auto slots_of = [&](const Vector& variables) {
    std::vector<int> slots;
    for (const Expr& variable : variables) {
      for (int i = 0, first = lane.slot(variable); i < variable.size(); ++i)
        slots.push_back(first + i);
    }
    return slots;
  };
  const auto results = slots_of(lane.results);
  const auto sensitivities = slots_of(lane.sensitivities);
  const int row = lane.slot(lane.row);
  const int saves = lane.slot(lane.saves);
  const int cause = lane.slot(lane.cause);
  const int switched_to_stiff = lane.slot(lane.switched_to_stiff);
  const int steps = lane.slot(lane.steps);
  const int time = lane.slot(expr::time());
  const int failed_at = lane.slot(lane.failed_at);
  const int regrown = lane.slot(lane.regrown);
  const int failed_state = lane.slot(lane.failed_state);

  for (int place = 0; place < batches.places(); ++place) {
    const auto value = [&](int slot) { return batches.at(place, slot); };
    const auto run = static_cast<Eigen::Index>(value(row));
    if (run >= solution.probes.rows()) continue;
    const bool failed = value(cause) != 0;
    solution.outcomes[run] = {
        .cause = static_cast<Cause>(value(cause)),
        .method = value(switched_to_stiff) != 0 ? Method::rosenbrock : method_,
        .steps = static_cast<std::uint32_t>(std::min<double>(value(steps), UINT32_MAX)),
        .time = value(failed ? failed_at : time),
        .state = failed ? static_cast<int>(value(failed_state)) : -1,
        .regrown = static_cast<int>(value(regrown)) - 1};
    for (int j = 0; j < std::ssize(results); ++j)
      solution.probes(run, j) = failed ? NAN : value(results[j]);
    for (int j = 0; j < std::ssize(sensitivities); ++j)
      solution.sensitivities(run, j) = failed ? NAN : value(sensitivities[j]);
    for (std::size_t j = 0; j < solution.saved.size(); ++j) {
      RowTable& saved = solution.saved[j];
      const auto reached = static_cast<Eigen::Index>(value(saves)) * code_->problem().saved[j].size;
      saved.row(run).tail(saved.cols() - reached).setConstant(NAN);
    }
  }
}

Solution Integrator::operator()(const Table& arguments, const std::atomic<bool>* stop,
                                double tightness) const {
  Solution solution = integrate(arguments, stop, tightness);
  redo(Cause::too_many_pending, with_longer_queues_, arguments, solution, stop, tightness);
  redo(Cause::chatter, sliding_, arguments, solution, stop, tightness);
  return solution;
}

void Integrator::redo(Cause cause, const Lazy<std::unique_ptr<Integrator>>& other,
                      const Table& arguments, Solution& solution, const std::atomic<bool>* stop,
                      double tightness) const {
  Rows failed = first_rows(arguments.rows());
  std::erase_if(failed, [&](int run) { return solution.outcomes[run].cause != cause; });
  if (failed.empty() || !*other) return;

  const Solution again = (**other)(rows_of(arguments, failed), stop, tightness);
  for (int i = 0; const int run : failed) {
    solution.outcomes[run] = again.outcomes[i];
    if (!again.firings.empty()) solution.firings[run] = again.firings[i];
    ++i;
  }
  solution.probes(failed, Eigen::indexing::all) = again.probes;
  solution.sensitivities(failed, Eigen::indexing::all) = again.sensitivities;
  for (std::size_t j = 0; j < again.saved.size(); ++j)
    solution.saved[j](failed, Eigen::indexing::all) = again.saved[j];
}

Solution Integrator::integrate(const Table& arguments, const std::atomic<bool>* stop,
                               double tightness) const {
  const Lane& lane = code_->lane();
  EPISWEEP_ASSERT(arguments.cols() == std::ssize(code_->problem().arguments));
  const int runs = static_cast<int>(arguments.rows());
  Solution solution{std::vector<Outcome>(runs), Table(runs, expr::width_of(lane.results)),
                    Table(runs, expr::width_of(lane.sensitivities))};
  for (const SavedValue& saved : code_->problem().saved)
    solution.saved.emplace_back(runs, code_->problem().saved_times.size() * saved.size);
  if (const int most = code_->problem().logged_firings; most > 0)
    solution.firings.assign(runs, FiringLog(code_->problem().events.size(), most));

  const int running = lane.slot(lane.running);
  const int row = lane.slot(lane.row);
  Batches batches(runs, expr::width_of(lane.all()), options_.lanes(), running);
  for (int j = 0; j < arguments.cols(); ++j) batches.fill(j, arguments.col(j).data(), runs);
  const int factor = lane.slot(tightening());
  for (int place = 0; place < batches.places(); ++place) {
    batches.at(place, row) = place;
    batches.at(place, factor) = tightness;
  }
  Timetable timetable(*code_, solution);
  const jit::Frame frame = start_.new_frame();
  batches.pass(start_, frame, {.call_back = [&] { timetable.resume(frame, options_.lanes()); }});
  for (int place = runs; place < batches.places(); ++place) batches.at(place, running) = 0;
  timetable.start(batches);
  advance(batches, primary_, timetable, stop);

  const int switched_to_stiff = lane.slot(lane.switched_to_stiff);
  const int may_switch_to_stiff = lane.slot(lane.may_switch_to_stiff);
  Rows stiff = first_rows(batches.places());
  std::erase_if(stiff, [&](int place) { return batches.at(place, switched_to_stiff) == 0; });
  if (!stiff.empty()) {
    const std::optional<jit::Kernel>& kernel = *stiff_;
    for (const int place : stiff) {
      batches.at(place, running) = 1;
      batches.at(place, may_switch_to_stiff) = 0;
      batches.at(place, switched_to_stiff) = kernel.has_value();
    }
    advance(batches, kernel.value_or(primary_), timetable, stop);
  }
  collect(batches, solution);
  return solution;
}

}  // namespace episweep::solve
