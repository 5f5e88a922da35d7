// Finds a dimension's labels in cells, also as spreadsheets and R respell them.
#pragma once

#include <optional>
#include <unordered_map>

#include "model/dimension.hpp"
#include "study/io/csv_table.hpp"

namespace episweep::study {

class LabelIndex {
 public:
  /// `dimension` must outlive the index.
  explicit LabelIndex(const model::Dimension& dimension);

  const model::Dimension& dimension() const { return *dimension_; }
  std::size_t size() const { return dimension_->labels.size(); }

  /// The position of the label that is `cell`. Failing that, of the only one that differs from it
  /// in letter case, in the spelling of a number, in its dashes or accents' encoding, or by R's
  /// make.names.
  std::optional<int> find(std::string_view cell) const;
  /// The same, but throws a `Diagnostic` with the nearest label if there is none.
  int position_of(const CsvTable& table, std::string_view cell, std::size_t column) const;
  /// How many different labels a column holds.
  std::size_t count_in_column(const CsvTable& table, std::size_t column) const;

 private:
  /// A spelling that several labels share has no position.
  template <class Key>
  using Positions = std::unordered_map<Key, std::optional<int>>;

  const model::Dimension* dimension_;
  Positions<std::string_view> exact_;
  Positions<double> by_number_;
  Positions<std::u32string> by_case_, by_typography_, by_r_name_;
};

}  // namespace episweep::study
