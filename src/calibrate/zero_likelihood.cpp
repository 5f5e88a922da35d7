// Why no value of the inputs gives the data any likelihood.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "calibrate/likelihood.hpp"
#include "support/format.hpp"

namespace episweep::calibrate {

std::string explain_zero_likelihood(const study::Study& study, const Eigen::MatrixXd& inputs) {
  constexpr Eigen::Index most_rows = 256;  // Enough to find the observation that fails most often.
  const Likelihood likelihood(study, {.pointwise = true});
  const Eigen::Index rows =
      std::min<Eigen::Index>({inputs.rows(), most_rows, likelihood.preferred_rows()});
  const LogLikelihoods found = likelihood(inputs.topRows(rows));
  const std::string tried =
      study.design.inputs.empty()
          ? "the study's values do not"
          : fmt::format("none of {} of the inputs can", format_count(inputs.rows(), "draw"));
  Eigen::Index most = 0, worst = 0;
  std::size_t worst_table = 0;
  for (std::size_t i = 0; i < found.pointwise.size(); ++i) {
    Eigen::Index point = 0;
    const Eigen::Index count =
        found.pointwise[i].log_likelihood.array().isInf().colwise().count().maxCoeff(&point);
    if (count > most) std::tie(most, worst, worst_table) = std::tuple(count, point, i);
  }
  if (most == 0) {
    return fmt::format(
        "{} produce the data, since the runs fail with the status '{}'; 'episweep simulate' shows "
        "how one fails",
        tried, status_names.at(static_cast<std::size_t>(found.statuses.front())));
  }
  const study::Observations& table = study.observations[worst_table];
  const Pointwise& pointwise = found.pointwise[worst_table];
  Eigen::Index example = 0;
  while (!std::isinf(pointwise.log_likelihood(example, worst))) ++example;
  std::vector<std::string> arguments;
  for (const std::string& name : argument_names(table.model))
    arguments.push_back(
        fmt::format("{} = {:.4g}", name, pointwise.arguments[arguments.size()](example, worst)));
  const study::Observation& point = table.points[worst];
  return study::as_error(
      {point.place,
       fmt::format("{} produce the data: {}, which is impossible for a {} with, for example, {}",
                   tried, describe(study, table, point), name_of(table.model),
                   join_with_and(arguments)),
       "look at this value, the initial states and the inputs' ranges"});
}

}  // namespace episweep::calibrate
