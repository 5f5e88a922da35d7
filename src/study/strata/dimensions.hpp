// A study's dimensions, and their labels by name.
#pragma once

#include <unordered_map>

#include "expr/parse.hpp"
#include "model/dimension.hpp"
#include "study/io/diagnostics.hpp"

namespace episweep::study {

class Dimensions {
 public:
  void add(model::Dimension dimension);
  const std::vector<model::Dimension>& all() const { return dimensions_; }
  const model::Dimension& operator[](int dimension) const { return dimensions_[dimension]; }

  std::optional<int> find(std::string_view name) const;
  /// From 0.
  std::optional<int> find_label(int dimension, std::string_view label) const;

  /// These throw `expr::ParseError`, with the nearest choice.
  int named(std::string_view name, expr::Span span) const;
  /// Where a label or a position lies along the dimension, from 0. A name is taken for a label.
  int place_along(int dimension, const expr::Subscript& subscript) const;

  std::vector<int> extents_of(const model::Shape& shape) const;
  double size_of(const model::Shape& shape) const;
  /// Such as `E[age, stage]`.
  std::string declaration(std::string_view name, const model::Shape& shape) const;

 private:
  std::vector<model::Dimension> dimensions_;
  std::vector<std::unordered_map<std::string, int>> places_;
};

}  // namespace episweep::study
