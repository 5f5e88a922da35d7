#include "sweep/accuracy_check.hpp"

#include <algorithm>

#include "study/stored_arrays.hpp"
#include "sweep/subsample.hpp"

namespace episweep::sweep {
namespace {

/// The places in the subsample of the runs that came to their end both times.
std::vector<int> comparable_runs(const store::File& file, const Subsample& subsample, int scenario,
                                 const solve::RunResults* reference) {
  std::vector<int> places;
  for (int k = 0; k < std::ssize(subsample.rows); ++k) {
    const auto stored = static_cast<Status>(
        file.read<std::uint8_t>("status", {{scenario, 1}, {subsample.rows[k], 1}})[0]);
    if (reached_end(stored) &&
        (reference == nullptr || reached_end(reference->outcomes[k].status())))
      places.push_back(k);
  }
  return places;
}

Eigen::ArrayXXd stored_values(const store::File& file, const std::string& dataset, int scenario,
                              const Subsample& subsample, const std::vector<int>& places,
                              std::size_t columns) {
  Eigen::ArrayXXd values(places.size(), columns);
  for (int i = 0; const int place : places) {
    const std::vector<double> row = file.read(dataset, {{scenario, 1}, {subsample.rows[place], 1}});
    values.row(i++) = Eigen::ArrayXd::Map(row.data(), values.cols());
  }
  return values;
}

}  // namespace

References start_references(const study::Study& study, const sample::Sampler& sampler,
                            const Runner* runner, Workers workers, std::launch policy) {
  return std::async(policy, [=, &study] {
    if (study.analysis.over_time.empty() && !has_solver_error(study.model))
      return ScenarioResults();
    return reference_runs(study, request_for_file(study), runner, jit::find_target(),
                          Subsample(study, subsample_size).inputs(sampler), workers);
  });
}

postprocess::NumericalErrors check_accuracy(const study::Study& study, const References& pending,
                                            store::File& file) {
  const Subsample subsample(study, subsample_size);
  const std::vector<solve::RunResults>& references = pending.get();
  postprocess::NumericalErrors errors;
  for (int s = 0; s < std::ssize(study.scenarios); ++s) {
    const model::Model& model = study.scenarios[s].model;
    const solve::RunResults* reference = references.empty() ? nullptr : &references[s];
    const std::vector<int> places = comparable_runs(file, subsample, s, reference);
    const std::vector<bool> needs_run = need_trajectories(model);
    for (const auto& [name, shape, first] : stored_outputs(study)) {
      const Eigen::ArrayXXd usual =
          stored_values(file, "outputs/" + name, s, subsample, places, size_of(model, shape));
      std::vector<double>& sizes = errors[{"outputs/" + name, s}];
      std::vector<double> remedy_values;
      std::vector<std::uint8_t> remedies;
      for (int k = 0, j = first; k < usual.cols(); ++k, ++j) {
        const Accuracy accuracy =
            reference != nullptr && needs_run[j]
                ? accuracy_of(study.solver, usual.col(k), reference->outputs(places, j))
                : Accuracy{nominal_error(model, model.outputs[j].value, usual.col(k))};
        sizes.push_back(accuracy.error);
        remedies.push_back(static_cast<std::uint8_t>(accuracy.remedy));
        remedy_values.push_back(accuracy.remedy_value);
      }
      const std::string notes = "analysis/" + name + "/";
      file.write(notes + "numerical_error", {{s, 1}}, sizes);
      file.write(notes + "remedy", {{s, 1}}, remedies);
      file.write(notes + "remedy_value", {{s, 1}}, remedy_values);
    }
    for (const std::string& name : study.analysis.over_time) {
      const solve::RowTable& curves =
          reference->trajectories[std::ranges::find(study.trajectories, name) -
                                  study.trajectories.begin()];
      const Eigen::ArrayXXd usual =
          stored_values(file, "trajectories/" + name, s, subsample, places, curves.cols());
      for (Eigen::Index time = 0; time < usual.cols(); ++time) {
        errors[{"trajectories/" + name, s}].push_back(
            accuracy_of(study.solver, usual.col(time), curves(places, time)).error);
      }
    }
  }
  return errors;
}

}  // namespace episweep::sweep
