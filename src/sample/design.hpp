// What is sampled, and in what pattern.
#pragma once

#include <array>
#include <span>
#include <string_view>

#include "sample/distribution.hpp"

namespace episweep::sample {

enum class Method { grid, lhs, random, qmc, file, sobol, morris, efast, posterior };

/// In the order of `Method`.
inline constexpr std::array<std::string_view, 9> method_names = {
    "grid", "lhs", "random", "qmc", "file", "sobol", "morris", "efast", "posterior"};

inline std::string_view name_of(Method method) { return method_names[static_cast<int>(method)]; }

inline constexpr std::int64_t max_rows = 1'000'000'000'000;

struct Input {
  std::string name;
  /// For `grid` and `file`: a `Discrete` with no weights, which lists the axis or the column.
  Distribution distribution;
};

/// Spearman's rank correlation of two inputs, which are given by their indices.
struct Correlation {
  int first, second;
  double value;
};

/// Inputs, by their indices, that count as one in the indices of a design.
struct Group {
  std::string name;
  std::vector<int> inputs;
};

/// Inputs that add up to 1, from a Dirichlet distribution. Each has its marginal as its own.
struct Shares {
  std::vector<int> inputs;
  std::vector<double> alpha;
};

/// A design with no inputs has one row, whatever its method.
struct Design {
  Method method = Method::lhs;
  std::vector<Input> inputs;
  std::int64_t samples = 1000;  ///< Unused by `grid` and `file`.
  std::uint64_t seed = 1;
  bool second_order = false;  ///< For `sobol`.
  int levels = 4;             ///< For `morris`.
  int repeats = 5;            ///< For `efast`.
  std::vector<Correlation> correlations;
  std::vector<Group> groups;  ///< For `sobol` and `morris`.
  std::vector<Shares> shares;
};

/// For a design whose distributions are valid. The key is one of the [design] table's.
std::optional<KeyDiagnostic> validate(const Design& design);

/// What is allowed but unwise, such as a count of Sobol points that is no power of two.
std::vector<KeyDiagnostic> warnings_on(const Design& design);

/// The factors that get indices: each group at the position of its first input, and the other
/// inputs one by one. In `sobol` and `morris`, a set of shares that is in no group forms a group.
std::vector<Group> factors_of(const Design& design);

/// Whether the rows have to be drawn with the help of a likelihood.
inline bool is_posterior(const Design& design) {
  return design.method == Method::posterior && !design.inputs.empty();
}

/// Evenly spread rows from the inputs' distributions, which are a posterior's priors.
Design prior_of(Design design, std::int64_t samples);

std::int64_t row_count(const Design& design);

/// How many consecutive rows belong together: a base point of `sobol`, a path of `morris` or a
/// curve of `efast`. It is 1 for the other methods.
std::int64_t rows_per_block(const Design& design);

/// One input of a `grid` or `file` design, which must outlive it.
class ListedColumn {
 public:
  ListedColumn(const Design& design, int input);
  double operator[](std::int64_t row) const { return values_[row / stride_ % std::ssize(values_)]; }

 private:
  std::span<const double> values_;
  std::int64_t stride_ = 1;  ///< On a grid, the last input varies fastest.
};

}  // namespace episweep::sample
