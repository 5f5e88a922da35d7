#include "postprocess/elementary_effects.hpp"

#include "sample/morris.hpp"
#include "stats/morris.hpp"

namespace episweep::postprocess {

std::map<std::string, stats::Estimates> morris_indices(const sample::Design& design,
                                                       const std::vector<std::uint8_t>& mask,
                                                       const Response& response,
                                                       const ReadInput& read_input,
                                                       const Workers& workers) {
  constexpr std::int64_t piece = 256;  // Paths in one task.
  const std::vector<sample::Group> factors = factors_of(design);
  const int count = static_cast<int>(factors.size());
  const std::int64_t block = count + 1;
  std::vector<std::int64_t> paths;
  for (std::int64_t path = 0; path < std::ssize(mask); ++path) {
    if (mask[path]) paths.push_back(path);
  }
  // The change in the output as each factor's first input rises.
  Eigen::ArrayXXd changes(paths.size(), count);
  workers.for_each((changes.rows() + piece - 1) / piece, [&](std::int64_t index) {
    for (std::int64_t p = index * piece; p < std::min(changes.rows(), (index + 1) * piece); ++p) {
      const sample::MorrisPath path = sample::morris_path(design, count, paths[p]);
      for (const double* y = &response[p * block]; const int factor : path.order) {
        const sample::Move& move = path.moves[factors[factor].inputs.front()];
        changes(p, factor) = move.to > move.from ? y[1] - y[0] : y[0] - y[1];
        ++y;
      }
    }
  });
  Eigen::ArrayXXd distances(paths.size(), count);
  workers.for_each(count, [&](std::int64_t factor) {
    std::vector<double> x(mask.size() * block);
    read_input(factors[factor].inputs.front(), 0, x);
    for (std::size_t p = 0; p < paths.size(); ++p)
      distances(p, factor) = std::abs(x[paths[p] * block + count] - x[paths[p] * block]);
  });

  const double step = sample::morris_step(design.levels);
  const double largest = changes.abs().maxCoeff();
  const auto per_range =
      stats::morris(changes / step, Eigen::ArrayXd::Constant(count, largest / step), workers);
  const auto per_unit =
      stats::morris(changes / distances, largest / distances.colwise().mean().transpose(), workers);
  std::map<std::string, stats::Estimates> indices = {{"mu", per_range.mu},
                                                     {"mu_star", per_range.mu_star},
                                                     {"sigma", per_range.sigma},
                                                     {"mu_per_unit", per_unit.mu},
                                                     {"mu_star_per_unit", per_unit.mu_star},
                                                     {"sigma_per_unit", per_unit.sigma}};
  // The inputs of a group move in different directions and units, so only its effects' size counts.
  for (auto& [name, estimates] : indices) {
    for (int factor = 0; factor < count; ++factor) {
      if (name != "mu_star" && factors[factor].inputs.size() > 1) estimates[factor] = {};
    }
  }
  return indices;
}

}  // namespace episweep::postprocess
