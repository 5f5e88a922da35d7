#include "solve/steady/reproduction.hpp"

#include <fmt/format.h>
#include "episweep/error.hpp"
#include "expr/write_out.hpp"
#include "model/lumped.hpp"
#include "model/written_out.hpp"
#include "solve/steady/array_r0.hpp"
#include "solve/steady/disease_free_state.hpp"
#include "solve/steady/r0_methods.hpp"
#include "support/lazy.hpp"

namespace episweep::solve {

namespace {

/// Whether the population may grow or shrink for ever, which the iteration on arrays cannot follow.
bool has_only_shares(const model::Model& model, double start) {
  const model::Model lumps = lumped(model);
  return DiseaseFreeSystem(lumps, next_generation(lumps, start), Extent::for_r0, start)
      .follows_shares;
}

std::unique_ptr<const ArrayR0> array_method(const model::Model& model, double start) {
  // Up to here the compiled formulas of the model written out are faster, with their compiling.
  constexpr int most_states_written = 400;
  constexpr double longest_rates_written = 20'000;
  const int states = expr::width_of(state_symbols(model));
  if (!has_strata(model) || (states <= most_states_written &&
                             written_out_length(right_hand_side(model)) <= longest_rates_written))
    return nullptr;
  auto parts = model::array_infection(model, start);
  const bool can_write = states <= model::most_written_states;
  if (auto* found = std::get_if<model::ArrayInfection>(&parts);
      found != nullptr && !(can_write && has_only_shares(model, start)))
    return std::make_unique<ArrayR0>(model, std::move(*found));
  if (can_write) return nullptr;
  throw InputError(fmt::format("for the R0 of a model with more than {} states, {}",
                               model::most_written_states, std::get<std::string>(parts)));
}

}  // namespace

struct ReproductionNumber::Parts {
  Parts(const model::Model& given, double start, const Effort& effort)
      : model(given),
        parts(model::next_generation(model, start)),
        state({model, parts, Extent::for_r0, start}, model.infection->period, effort),
        method(r0_method(model, parts, state.system().dynamics, effort)),
        without_counters(wider(Extent::without_counters, start, effort.target)),
        all(wider(Extent::all, start, effort.target)) {}

  std::function<DiseaseFreeState()> wider(Extent extent, double start, const jit::Target& target) {
    return [=, this] {
      return DiseaseFreeState({model, parts, extent, start}, model.infection->period, {target});
    };
  }

  model::Model model;
  model::NextGeneration parts;
  DiseaseFreeState state;
  R0Method method;
  Lazy<DiseaseFreeState> without_counters;
  Lazy<DiseaseFreeState> all;
};

ReproductionNumber::ReproductionNumber(const model::Model& model, double start,
                                       const jit::Target& target, std::int64_t expected_runs)
    : arrays_(array_method(model, start)) {
  if (arrays_) return;
  parts_ = std::make_unique<Parts>(written_out(model, start, "R0"), start,
                                   Effort{target, static_cast<double>(expected_runs)});
}

const model::Model& ReproductionNumber::model() const { return parts_->model; }

ReproductionNumber::ReproductionNumber(ReproductionNumber&&) noexcept = default;
ReproductionNumber::~ReproductionNumber() = default;

const model::NextGeneration& ReproductionNumber::next_generation() const { return parts_->parts; }

Reproduction ReproductionNumber::operator()(const Table& parameters, bool with_gradient,
                                            const std::atomic<bool>* stop) const {
  if (arrays_) return (*arrays_)(parameters, with_gradient, stop);
  const DiseaseFreeState::Found found = parts_->state(parameters, stop);
  const R0AtState at_state = parts_->method(parameters, found.states, with_gradient, stop);
  Reproduction result{at_state.r0, std::vector(parameters.rows(), Cause::none)};
  for (Eigen::Index row = 0; row < parameters.rows(); ++row) {
    if (!found.states.row(row).allFinite()) {
      result.r0[row] = NAN;
      result.causes[row] = Cause::no_disease_free_state;
    } else if (std::isnan(result.r0[row])) {
      result.causes[row] = Cause::no_next_generation;
    }
  }
  if (!with_gradient) return result;
  result.gradient =
      at_state.gradient.leftCols(parameters.cols()) +
      parts_->state.gradient(parameters, found, at_state.gradient.rightCols(found.states.cols()),
                             result.r0, stop);
  return result;
}

DiseaseFreeStates ReproductionNumber::disease_free(const Table& parameters) const {
  const DiseaseFreeSystem& system = parts_->state.system();
  const DiseaseFreeState::Found found = parts_->state(parameters, nullptr);
  DiseaseFreeStates result{
      Table::Constant(parameters.rows(), std::ssize(parts_->model.states), NAN),
      std::vector(parameters.rows(), system.follows_shares)};
  result.states(Eigen::indexing::all, parts_->parts.infected).setZero();
  result.states(Eigen::indexing::all, system.states) =
      found.states.leftCols(std::ssize(system.states));
  result.set_parameters = found.states.rightCols(std::ssize(system.dynamics.set_parameters));
  for (const int row : found.unbounded) result.are_shares[row] = true;

  for (const Lazy<DiseaseFreeState>* wider : {&parts_->all, &parts_->without_counters}) {
    if (result.states.allFinite() || system.states.size() == parts_->parts.uninfected.size()) break;
    // A counter has no share.
    if ((*wider)->system().follows_shares) continue;
    const DiseaseFreeState::Found more = (**wider)(parameters, nullptr);
    Table states = more.states.leftCols(std::ssize((*wider)->system().states));
    states(more.unbounded, Eigen::indexing::all).setConstant(NAN);
    auto known = result.states(Eigen::indexing::all, (*wider)->system().states);
    known = Table(known.array().isNaN().select(states, known));
  }
  return result;
}

}  // namespace episweep::solve
