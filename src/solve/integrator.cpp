#include "solve/integrator.hpp"

#include "solve/batches.hpp"
#include "solve/run_code.hpp"
#include "solve/sliding.hpp"
#include "solve/sparse_lu.hpp"
#include "solve/sprint.hpp"

namespace episweep::solve {
namespace {

using model::Method;

/// Against an ordinary run. It sets only how much is worth compiling.
constexpr double work_of_sliding = 100;

const Stepper& stepper_for(Method method) {
  return method == Method::rosenbrock ? rodas5p() : method == Method::dopri5 ? dopri5() : rk4();
}

jit::Options kernel_options(const RunCode& code, const model::SolverSettings& settings,
                            const Effort& effort) {
  const Problem& problem = code.problem();
  jit::Options options{.target = effort.target, .runs = effort.runs, .turns = 300};
  if (settings.dt) {
    options.turns = (problem.end.value() - problem.start) / *settings.dt;
  } else if (settings.method == Method::rk4 || settings.method == Method::dopri5) {
    options.turns = 3000;  // Should the model be stiff, there will be many.
  }
  // A short step has too little to do at once to keep the arithmetic units busy. Two long ones side
  // by side would spill registers and outgrow the cache of decoded instructions.
  const Rhs& rhs = code.system().rhs;
  const std::size_t work = expr::nodes_of(rhs.f).size() / 2 + 3 * rhs.y.size();
  const bool small = work < (effort.target.width == 8 ? 28 : 12);
  options.vectors = small && effort.runs * options.turns > 1e7 ? 2 : 1;
  return options;
}

}  // namespace

Integrator::Integrator(Problem problem, const model::SolverSettings& settings, const Effort& effort)
    : method_(settings.dt || settings.method == Method::automatic ? Method::rk4 : settings.method),
      code_(std::make_unique<RunCode>(std::move(problem), settings)),
      options_(kernel_options(*code_, settings, effort)),
      start_(code_->lane().all(), code_->start(), options_),
      first_(code_->lane().all(), code_->advance(stepper_for(method_)), options_),
      stiff_([this]() -> std::optional<jit::Kernel> {
        try {
          return jit::Kernel(code_->lane().all(), code_->advance(rodas5p()), options_);
        } catch (const TooDense&) {
          return std::nullopt;
        }
      }),
      sliding_([=, this]() -> std::unique_ptr<Integrator> {
        try {
          const std::optional<Problem> layered = with_boundary_layers(code_->problem(), settings);
          return layered ? std::make_unique<Integrator>(*layered, settings_within_layers(settings),
                                                        effort.times(work_of_sliding))
                         : nullptr;
        } catch (const TooDense&) {
          return nullptr;
        }
      }) {}

Integrator::~Integrator() = default;

void Integrator::advance(Batches& batches, const jit::Kernel& kernel, Solution& solution,
                         const std::atomic<bool>* stop) const {
  const Lane& lane = code_->lane();
  const std::vector<double>& times = code_->problem().saved_times;
  const jit::Frame frame = kernel.new_frame();
  const auto variable = [&](Expr e) { return frame.slot(lane.slot(e)); };
  const double* const saving = variable(lane.saving);
  const double* const row = variable(lane.row);
  const double* const values = lane.saved.empty() ? nullptr : variable(lane.saved.front());
  double* const saves = variable(lane.saves);
  double* const next_save = variable(lane.next_save);
  const int lanes = options_.lanes();

  const auto save = [&] {
    for (int i = 0; i < lanes; ++i) {
      if (saving[i] == 0) continue;
      const auto run = static_cast<Eigen::Index>(row[i]);
      const auto time = static_cast<Eigen::Index>(saves[i]++);
      for (std::size_t j = 0; j < solution.saved.size(); ++j)
        solution.saved[j](run, time) = values[j * lanes + i];
      if (time + 1 < std::ssize(times)) next_save[i] = times[time + 1];
    }
  };
  // A call lasts a fraction of a second at most, so that a stop is soon heeded.
  const int steps_per_turn = code_->sprints() ? longest_sprint : 1;
  const std::int64_t turns = 1 + 20'000'000 / (100 + steps_per_turn * kernel.operations_per_turn());
  batches.finish(kernel, frame, {.turns = turns, .call_back = save}, stop);
}

void Integrator::collect(Batches& batches, Solution& solution) const {
  const Lane& lane = code_->lane();
  const auto slots_of = [&](const Vector& variables) {
    std::vector<int> slots;
    for (const Expr variable : variables) slots.push_back(lane.slot(variable));
    return slots;
  };
  const auto results = slots_of(lane.results);
  const auto changes = slots_of(lane.changes);
  const int row = lane.slot(lane.row);
  const int saves = lane.slot(lane.saves);
  const int cause = lane.slot(lane.cause);
  const int has_left = lane.slot(lane.has_left);
  const int steps = lane.slot(lane.steps);
  const int time = lane.slot(expr::time());
  const int failed_at = lane.slot(lane.failed_at);
  const int regrown = lane.slot(lane.regrown);
  const int culprit = lane.slot(lane.culprit);

  for (int place = 0; place < batches.places(); ++place) {
    const auto value = [&](int slot) { return batches.at(place, slot); };
    const auto run = static_cast<Eigen::Index>(value(row));
    if (run >= solution.probes.rows()) continue;
    const bool failed = value(cause) != 0;
    solution.outcomes[run] = {
        .cause = static_cast<Cause>(value(cause)),
        .method = value(has_left) != 0 ? Method::rosenbrock : method_,
        .steps = static_cast<std::uint32_t>(std::min<double>(value(steps), UINT32_MAX)),
        .time = value(failed ? failed_at : time),
        .state = failed ? static_cast<int>(value(culprit)) : -1,
        .regrown = static_cast<int>(value(regrown)) - 1};
    for (int j = 0; j < std::ssize(results); ++j)
      solution.probes(run, j) = failed ? NAN : value(results[j]);
    for (int j = 0; j < std::ssize(changes); ++j)
      solution.changes(run, j) = failed ? NAN : value(changes[j]);
    for (RowTable& saved : solution.saved) {
      saved.row(run).tail(saved.cols() - static_cast<Eigen::Index>(value(saves))).setConstant(NAN);
    }
  }
}

Solution Integrator::operator()(const Table& arguments, const std::atomic<bool>* stop,
                                double tightness) const {
  Solution solution = integrate(arguments, stop, tightness);
  Rows chattering = first_rows(arguments.rows());
  std::erase_if(chattering,
                [&](int run) { return solution.outcomes[run].cause != Cause::chatter; });
  if (chattering.empty() || !*sliding_) return solution;

  const Solution again = (*sliding_)->integrate(rows_of(arguments, chattering), stop, tightness);
  for (int i = 0; const int run : chattering) solution.outcomes[run] = again.outcomes[i++];
  solution.probes(chattering, Eigen::all) = again.probes;
  solution.changes(chattering, Eigen::all) = again.changes;
  for (std::size_t j = 0; j < again.saved.size(); ++j)
    solution.saved[j](chattering, Eigen::all) = again.saved[j];
  return solution;
}

Solution Integrator::integrate(const Table& arguments, const std::atomic<bool>* stop,
                               double tightness) const {
  const Lane& lane = code_->lane();
  const int runs = static_cast<int>(arguments.rows());
  Solution solution{std::vector<Outcome>(runs), Table(runs, lane.results.size()),
                    Table(runs, lane.changes.size())};
  for (std::size_t j = 0; j < lane.saved.size(); ++j)
    solution.saved.emplace_back(runs, code_->problem().saved_times.size());

  const int running = lane.slot(lane.running);
  const int row = lane.slot(lane.row);
  Batches batches(runs, static_cast<int>(lane.all().size()), options_.lanes(), running);
  for (int j = 0; j < arguments.cols(); ++j) batches.fill(j, arguments.col(j).data(), runs);
  const int factor = lane.slot(tightening());
  for (int place = 0; place < batches.places(); ++place) {
    batches.at(place, row) = place;
    batches.at(place, factor) = tightness;
  }
  batches.pass(start_);
  for (int place = runs; place < batches.places(); ++place) batches.at(place, running) = 0;
  advance(batches, first_, solution, stop);

  const int has_left = lane.slot(lane.has_left);
  const int may_leave = lane.slot(lane.may_leave);
  Rows stiff = first_rows(batches.places());
  std::erase_if(stiff, [&](int place) { return batches.at(place, has_left) == 0; });
  if (!stiff.empty()) {
    const std::optional<jit::Kernel>& kernel = *stiff_;
    for (const int place : stiff) {
      batches.at(place, running) = 1;
      batches.at(place, may_leave) = 0;
      batches.at(place, has_left) = kernel.has_value();
    }
    advance(batches, kernel.value_or(first_), solution, stop);
  }
  collect(batches, solution);
  return solution;
}

}  // namespace episweep::solve
