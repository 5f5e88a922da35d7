#include "sweep/block_writer.hpp"

#include <algorithm>
#include <cmath>

#include "postprocess/predictions.hpp"
#include "study/stored_arrays.hpp"
#include "sweep/contents.hpp"

namespace episweep::sweep {
namespace {

/// A NaN's sign and payload depend on the instructions that made it, so one NaN stands for all.
void write_numbers(store::File& file, const std::string& dataset, const store::Box& box,
                   auto&& table) {
  const std::span<double> values(table.data(), table.size());
  for (double& value : values) {
    if (std::isnan(value)) value = NAN;
  }
  file.write<double>(dataset, box, values);
}

void write_effort(store::File& file, const store::Box& box,
                  const std::vector<solve::Outcome>& outcomes) {
  std::vector<std::uint32_t> steps;
  std::vector<std::uint8_t> methods, regrowth;
  for (const solve::Outcome& outcome : outcomes) {
    steps.push_back(outcome.steps);
    methods.push_back(static_cast<std::uint8_t>(outcome.method));
    regrowth.push_back(outcome.regrown >= 0);
  }
  file.write("steps", box, steps);
  file.write("method", box, methods);
  if (file.layout().find(store::regrowth_dataset) != nullptr)
    file.write(store::regrowth_dataset, box, regrowth);
}

solve::RowTable event_times(const study::Study& study, const std::vector<solve::FiringLog>& logs) {
  const int most = stored_firings(study);
  const auto events = std::ssize(study.model.events);
  solve::RowTable times = solve::RowTable::Constant(std::ssize(logs), events * most, NAN);
  for (int run = 0; run < times.rows(); ++run) {
    std::vector<int> counts(events);
    for (const auto [event, time] : logs[run].firings())
      times(run, event * most + counts[event]++) = time;
  }
  return times;
}

/// DELSA (Rakovec et al. 2014, doi:10.1002/2013WR014063): each input's term of the first-order
/// variance, (∂y/∂x)² Var x, as a share of their sum. NaN where that is zero.
solve::RowTable variance_shares(const solve::Table& gradient, const std::vector<int>& parameters,
                                const std::vector<double>& deviations) {
  solve::RowTable shares(gradient.rows(), std::ssize(parameters));
  for (Eigen::Index run = 0; run < shares.rows(); ++run) {
    const std::span terms(&shares(run, 0), parameters.size());
    double largest = 0;
    for (std::size_t i = 0; i < terms.size(); ++i) {
      terms[i] = deviations[i] == 0 ? 0 : gradient(run, parameters[i]) * deviations[i];
      largest = std::max(largest, std::abs(terms[i]));
    }
    // Scaled, since the squares of a tiny output's terms would vanish.
    const double scale = 1 / largest;
    double sum = 0;
    for (double& term : terms) sum += term = (term * scale) * (term * scale);
    for (double& term : terms) term /= sum;
  }
  return shares;
}

solve::RowTable summed_by_factor(const solve::RowTable& shares,
                                 const std::vector<sample::Group>& factors) {
  solve::RowTable sums = solve::RowTable::Zero(shares.rows(), std::ssize(factors));
  for (int k = 0; k < sums.cols(); ++k) {
    for (const int input : factors[k].inputs) sums.col(k) += shares.col(input);
  }
  return sums;
}

/// The elements of an array come last, so each of its tables' columns is followed by the same
/// column of the next element.
solve::RowTable interleaved(std::vector<solve::RowTable> tables) {
  const auto count = std::ssize(tables);
  if (count == 1) return std::move(tables.front());
  solve::RowTable all(tables[0].rows(), count * tables[0].cols());
  for (Eigen::Index k = 0; k < count; ++k)
    all(Eigen::indexing::all, Eigen::seqN(k, tables[k].cols(), count)) = tables[k];
  return all;
}

void write_predictions(const study::Study& study, store::File& file, Range rows, Block& block) {
  for (int index = 0; index < std::ssize(block.pointwise); ++index) {
    const study::Observations& table = study.observations[index];
    auto& [arguments, log_likelihood] = block.pointwise[index];
    solve::RowTable predicted(log_likelihood.rows(), log_likelihood.cols());
    for (Eigen::Index row = 0; row < predicted.rows(); ++row) {
      sample::ObservationDraws draws(
          {study.design.seed, sample::Use::prediction, index, block.samples.first + row});
      for (Eigen::Index i = 0; i < predicted.cols(); ++i) {
        sample::ObservationArguments own{};
        for (std::size_t k = 0; k < arguments.size(); ++k) own[k] = arguments[k](row, i);
        predicted(row, i) = draws.draw(table.model, own);
      }
    }
    const auto write = [&](const std::string& name, solve::RowTable& values) {
      write_numbers(file, postprocess::observed_path(table, name), {rows}, values);
    };
    for (int k = 0; const std::string& name : argument_names(table.model))
      write(name, arguments[k++]);
    write("predicted", predicted);
    write("log_likelihood", log_likelihood);
  }
}

}  // namespace

BlockWriter::BlockWriter(const study::Study& study, store::File& file)
    : study_(study),
      file_(file),
      inputs_(stored_inputs(study)),
      outputs_(stored_outputs(study)),
      local_(stored_local_indices(study)),
      factors_(factors_of(study.design)),
      deviations_(study.scenarios.size()) {
  if (is_posterior(study.design)) prior_.emplace(prior_of(study.design, study.design.samples));
  if (study.analysis.local.empty()) return;
  for (std::size_t i = 0; i < study.design.inputs.size(); ++i) {
    const double deviation = std::sqrt(sample::variance(study.design.inputs[i].distribution));
    for (std::size_t s = 0; s < study.scenarios.size(); ++s) {
      const bool fixed = std::ranges::count(study.scenarios[s].fixed, study.input_parameters[i]);
      deviations_[s].push_back(fixed ? 0 : deviation);
    }
  }
}

std::vector<std::uint8_t> BlockWriter::write(Block block) const {
  const Range rows{block.samples.first - file_.layout().samples().first, block.samples.count};
  const auto columns_of = [&](const solve::Table& table, const model::Array& array) {
    return solve::RowTable(table.middleCols(array.first, size_of(study_.model, array.shape)));
  };
  for (const model::Array& input : inputs_) {
    write_numbers(file_, "inputs/" + input.name, {rows}, columns_of(block.inputs, input));
  }
  write_predictions(study_, file_, rows, block);
  if (prior_) {
    const solve::Table draws = prior_->rows(block.samples.first, rows.count);
    for (const model::Array& input : inputs_)
      write_numbers(file_, "prior_draws/" + input.name, {rows}, columns_of(draws, input));
  }
  std::vector<std::uint8_t> statuses;
  for (int scenario = 0; scenario < std::ssize(block.scenarios); ++scenario) {
    solve::RunResults& results = block.scenarios[scenario];
    const store::Box box = {{scenario, 1}, rows};
    for (const model::Array& output : outputs_)
      write_numbers(file_, "outputs/" + output.name, box, columns_of(results.outputs, output));
    for (std::size_t i = 0; i < results.trajectories.size(); ++i) {
      write_numbers(file_, "trajectories/" + study_.trajectories[i], box, results.trajectories[i]);
    }
    if (!results.firings.empty())
      write_numbers(file_, store::event_times_dataset, box, event_times(study_, results.firings));
    write_indices(block, scenario, box);
    write_effort(file_, box, results.outcomes);
    for (const solve::Outcome& outcome : results.outcomes) {
      statuses.push_back(static_cast<std::uint8_t>(outcome.status()));
    }
  }
  return statuses;
}

void BlockWriter::write_indices(const Block& block, int scenario, const store::Box& box) const {
  if (study_.analysis.local.empty()) return;
  const solve::RunResults& results = block.scenarios[scenario];
  const solve::Table parameters =
      parameter_table(study_.scenarios[scenario], study_.input_parameters, block.inputs);
  for (const auto& [name, shape, first] : local_) {
    std::vector<solve::RowTable> indices, all_shares;
    for (int i = first; i < first + size_of(study_.model, shape); ++i) {
      const int output = study_.analysis.local[i];
      const solve::Table& gradient = results.gradients[i];
      indices.emplace_back(solve::normalised(gradient, parameters, results.outputs.col(output)));
      if (!has_delsa(study_.design)) continue;

      solve::RowTable shares =
          variance_shares(gradient, study_.input_parameters, deviations_[scenario]);
      if (factors_.size() < study_.design.inputs.size())
        shares = summed_by_factor(shares, factors_);
      for (Eigen::Index run = 0; run < shares.rows(); ++run) {
        if (!std::isfinite(results.outputs(run, output))) shares.row(run).setConstant(NAN);
      }
      all_shares.push_back(std::move(shares));
    }
    write_numbers(file_, "local/" + name, box, interleaved(std::move(indices)));
    if (!all_shares.empty())
      write_numbers(file_, "delsa/" + name, box, interleaved(std::move(all_shares)));
  }
}

}  // namespace episweep::sweep
