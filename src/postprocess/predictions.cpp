#include "postprocess/predictions.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "episweep/types/summary.hpp"
#include "stats/quantiles.hpp"
#include "study/stored_arrays.hpp"

namespace episweep::postprocess {
namespace {

/// A band rests on at least so many draws, so each of a few samples gives several. Its outer edges
/// are then good to about 3% of a standard deviation.
constexpr std::int64_t fewest_predictive_draws = 8192;

std::string axis_of(const study::Observations& table) { return "observation_" + table.name; }

/// The predictive distribution of some neighbouring observations, as the samples are added to it.
class Predictive {
 public:
  Predictive(const study::Study& study, const store::File& file, int table, Range points)
      : table_(study.observations[table]), file_(file), points_(points), sums_(points.count) {
    const std::int64_t samples = file.layout().samples().count;
    constexpr std::int64_t rows_at_a_time = 1 << 14;
    for (std::int64_t first = 0; first < samples; first += rows_at_a_time)
      add({first, std::min(rows_at_a_time, samples - first)});
    if (samples >= fewest_predictive_draws) return;

    const auto arguments = read({0, samples});
    for (std::int64_t i = 0; i < points.count; ++i) {
      sample::ObservationDraws draws(
          {study.design.seed, sample::Use::prediction, -1 - table, points.first + i});
      std::vector<double> values;
      while (std::ssize(values) < fewest_predictive_draws) {
        for (std::int64_t row = 0; row < samples; ++row)
          values.push_back(draws.draw(table_.model, arguments[row * points.count + i]));
      }
      quantiles.push_back(stats::quantiles(values, band_quantiles));
    }
  }

  double mean(std::int64_t i) const { return sums_[i].count > 0 ? sums_[i].mean : NAN; }
  double variance(std::int64_t i) const { return sums_[i].squares / sums_[i].count; }

  std::vector<stats::Quantiles> quantiles;  ///< Empty if the stored draws are enough.

 private:
  struct Sums {
    double count = 0, mean = 0, squares = 0;
  };

  std::vector<sample::ObservationArguments> read(Range rows) const {
    std::vector<sample::ObservationArguments> all(rows.count * points_.count);
    for (int k = 0; const std::string& name : argument_names(table_.model)) {
      for (std::size_t i = 0;
           const double value : file_.read(observed_path(table_, name), {rows, points_}))
        all[i++][k] = value;
      ++k;
    }
    return all;
  }

  /// The variance is that between the samples' means, by Welford's updates, and that within each.
  void add(Range rows) {
    for (std::int64_t i = 0; const sample::ObservationArguments& arguments : read(rows)) {
      Sums& sums = sums_[i++ % points_.count];
      const auto [mean, variance] = moments_of(table_.model, arguments);
      if (!std::isfinite(variance)) continue;
      const double change = mean - sums.mean;
      sums.mean += change / ++sums.count;
      sums.squares += change * (mean - sums.mean) + variance;
    }
  }

  const study::Observations& table_;
  const store::File& file_;
  Range points_;
  std::vector<Sums> sums_;
};

void write_predictive(const study::Study& study, int index, store::File& file,
                      const Workers& workers) {
  const study::Observations& table = study.observations[index];
  const std::int64_t count = std::ssize(table.points), samples = file.layout().samples().count;
  std::vector<stats::Quantiles> quantiles(count);
  std::vector<double> expected(count), residuals(count), bands;
  constexpr std::int64_t points_at_a_time = 16;
  workers.for_each((count + points_at_a_time - 1) / points_at_a_time, [&](std::int64_t part) {
    const std::int64_t first = part * points_at_a_time;
    const Range points{first, std::min(points_at_a_time, count - first)};
    const Predictive predictive(study, file, index, points);
    std::ranges::copy(predictive.quantiles, quantiles.begin() + first);
    for (std::int64_t i = 0; i < points.count; ++i) {
      const double miss =
          table.points[first + i].value - (expected[first + i] = predictive.mean(i));
      residuals[first + i] = miss == 0          ? 0
                             : std::isnan(miss) ? NAN
                                                : miss / std::sqrt(predictive.variance(i));
    }
  });
  if (samples >= fewest_predictive_draws) {
    const auto read = [&](const stats::Patch& patch, std::span<double> values) {
      file.read_into(observed_path(table, "predicted"),
                     {{patch.first_row, patch.rows}, {patch.first_column, patch.columns}}, values);
    };
    quantiles = stats::quantiles({samples, count, read}, band_quantiles, workers);
  }
  for (std::size_t q = 0; q < band_quantiles.size(); ++q) {
    for (const stats::Quantiles& at_point : quantiles) bands.push_back(at_point.values[q]);
  }
  file.write(observed_path(table, "bands"), {}, bands);
  file.write(observed_path(table, "expected"), {}, expected);
  file.write(observed_path(table, "residual"), {}, residuals);
}

}  // namespace

std::vector<store::Axis> observation_axes(const study::Study& study) {
  std::vector<store::Axis> axes;
  for (const study::Observations& table : study.observations)
    axes.push_back({axis_of(table), Range{0, std::ssize(table.points)}});
  return axes;
}

std::vector<store::Dataset> prediction_datasets(const study::Study& study) {
  std::vector<store::Dataset> datasets;
  if (!study.stores_predictions) return datasets;
  for (const study::Observations& table : study.observations) {
    const auto add = [&](const std::string& name, const std::string& about) {
      datasets.push_back({observed_path(table, name), {"sample", axis_of(table)}, "", about});
    };
    for (const std::string& name : argument_names(table.model))
      add(name, fmt::format("argument of the {} distribution", name_of(table.model)));
    add("predicted", "a random observation from that distribution");
    add("log_likelihood", "log-likelihood of each observation");
  }
  return datasets;
}

std::vector<store::Dataset> observation_datasets(const study::Study& study) {
  std::vector<store::Dataset> datasets;
  for (const study::Observations& table : study.observations) {
    const std::string axis = axis_of(table);
    datasets.push_back(
        {observed_path(table, "t"), {axis}, study.time_unit, "time of the observation"});
    datasets.push_back({observed_path(table, "value"), {axis}, "", "observed value"});
    if (!table.shape.empty()) {
      datasets.push_back({observed_path(table, "element"),
                          {axis},
                          "",
                          fmt::format("place in an array with the axes {}",
                                      fmt::join(study::axis_names(study.model, table.shape), ", ")),
                          store::Type::uint32});
    }
    if (!study.stores_predictions) continue;
    datasets.push_back({observed_path(table, "bands"),
                        {"quantile", axis},
                        "",
                        "quantiles of the predictive distribution"});
    datasets.push_back(
        {observed_path(table, "expected"), {axis}, "", "mean of the predictive distribution"});
    datasets.push_back({observed_path(table, "residual"),
                        {axis},
                        "",
                        "value less that mean, in standard deviations of that distribution"});
  }
  return datasets;
}

void write_observations(const study::Study& study, store::File& file, const Workers& workers) {
  for (int index = 0; index < std::ssize(study.observations); ++index) {
    const study::Observations& table = study.observations[index];
    std::vector<double> times, values;
    std::vector<std::uint32_t> elements;
    for (const study::Observation& point : table.points) {
      times.push_back(point.time);
      values.push_back(point.value);
      elements.push_back(point.element);
    }
    file.write(observed_path(table, "t"), {}, times);
    file.write(observed_path(table, "value"), {}, values);
    if (!table.shape.empty()) file.write(observed_path(table, "element"), {}, elements);
    if (study.stores_predictions) write_predictive(study, index, file, workers);
  }
}

}  // namespace episweep::postprocess
