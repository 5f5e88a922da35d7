// What the peers with a contact matrix share.
#pragma once

#include <Eigen/Core>
#include <stdexcept>

#include "files.hpp"

namespace peers {

inline constexpr double last_day = 300;
inline constexpr double first_cases = 10;  // All in the first group.

struct Outputs {
  double peak_infectious, final_recovered;
};

template <int n>
struct Population {
  using Column = Eigen::Matrix<double, n, 1>;
  using Matrix = Eigen::Matrix<double, n, n>;

  Column people;
  Matrix contacts_per_person;  ///< Each column is divided by its group's size.

  /// The file has the groups' sizes, then the contact matrix by columns.
  explicit Population(const char* path) {
    const auto numbers = read_records<double>(path);
    if (numbers.size() != n + n * n) throw std::length_error("the population has the wrong size");
    people = Column::Map(numbers.data());
    contacts_per_person = Matrix::Map(numbers.data() + n) * people.cwiseInverse().asDiagonal();
  }
};

}  // namespace peers
