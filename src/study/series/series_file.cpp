#include "study/series/series_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "study/io/fields.hpp"
#include "study/io/inheritance.hpp"
#include "study/limits.hpp"
#include "study/series/series_cells.hpp"
#include "support/format.hpp"

namespace episweep::study {
namespace {

constexpr const char* skip_gaps_hint = R"(fill it in, or add gaps = "skip" to bridge all gaps)";

/// The file's values in the order of time, with each time once.
class SeriesGrid {
 public:
  SeriesGrid(SeriesCells source, const Dimensions& dimensions)
      : source_(std::move(source)), extents_(dimensions.extents_of(source_.shape)) {
    const double elements = dimensions.size_of(source_.shape);
    std::map<double, Moment> by_time;
    for (const SeriesCell& cell : source_.cells) {
      const double time = number_of(source_.table.times[cell.row]);
      const auto moment = by_time.try_emplace(time, Moment{time, &cell}).first;
      if (static_cast<double>(by_time.size()) * elements > max_series_values) {
        throw csv().bad_table(fmt::format("this series has more than the limit of {} values",
                                          format_count(max_series_values)),
                              "keep fewer times");
      }
      moment->second.cells.resize(static_cast<std::size_t>(elements));
      keep(cell, moment->second.cells[cell.element]);
    }
    for (auto& [time, moment] : by_time) moments_.push_back(std::move(moment));
  }

  /// A column may begin later than the file, or end earlier. Other gaps are errors.
  void drop_gaps(bool are_expected, Diagnostics& diagnostics) {
    const auto is_whole = [](const Moment& moment) {
      return std::ranges::all_of(moment.cells, has_value);
    };
    const auto first = std::ranges::find_if(moments_, is_whole);
    if (first == moments_.end()) throw gap_at(moments_.front(), "no time has all its values");
    const auto end = std::find_if(moments_.rbegin(), moments_.rend(), is_whole).base();
    if (!are_expected) {
      if (const auto gap = std::find_if_not(first, end, is_whole); gap != end)
        throw gap_at(*gap, skip_gaps_hint);
      if (first != moments_.begin())
        diagnostics.warn(gap_at(first[-1], "the series begins after this gap"));
      if (end != moments_.end()) diagnostics.warn(gap_at(*end, "the series ends before this gap"));
    }
    std::erase_if(moments_, std::not_fn(is_whole));
    if (!are_expected) warn_of_missing_rows(diagnostics);
  }

  Array times() const {
    Array times;
    for (const Moment& moment : moments_) times.push_back(source_.table.times[moment.first->row]);
    return times;
  }

  /// Nested lists over the strata, from `dimension` on, and within them over the times.
  Value values(const Place& place, std::size_t dimension = 0, int element = 0) const {
    Array list;
    if (dimension == extents_.size()) {
      for (const Moment& moment : moments_) list.push_back({*moment.cells[element]->value, place});
    } else {
      for (int i = 0; i < extents_[dimension]; ++i)
        list.push_back(values(place, dimension + 1, element * extents_[dimension] + i));
    }
    return {std::move(list), place};
  }

 private:
  struct Moment {
    double time;
    const SeriesCell* first;
    std::vector<const SeriesCell*> cells;  ///< For each element; null if it has no row.
  };

  static bool has_value(const SeriesCell* cell) { return cell != nullptr && cell->value; }

  const CsvTable& csv() const { return source_.table.csv; }
  std::string_view time_of(const SeriesCell& cell) const {
    return csv().cell(cell.row, source_.table.time_column);
  }

  Diagnostic at_cell(const SeriesCell& cell, const std::string& cause,
                     const std::string& hint) const {
    return csv().bad_cell(csv().cell(cell.row, cell.column), cell.column, cause, hint);
  }

  void keep(const SeriesCell& cell, const SeriesCell*& kept) const {
    if (!has_value(kept)) kept = &cell;
    if (!cell.value || cell.value == kept->value) return;
    throw at_cell(
        cell,
        fmt::format("the time {} is repeated with another value: row {} has {}", time_of(cell),
                    source_.table.times[kept->row].place.line, csv().cell(kept->row, kept->column)),
        "keep one; if the rows are for different strata, give the series an index");
  }

  Diagnostic gap_at(const Moment& moment, const std::string& hint) const {
    const SeriesCell* empty = *std::ranges::find_if_not(moment.cells, has_value);
    if (empty != nullptr)
      return at_cell(*empty, fmt::format("a gap: there is no value at {}", time_of(*empty)), hint);
    return at_cell(*moment.first,
                   fmt::format("a gap: not every label has a row at {}", time_of(*moment.first)),
                   hint);
  }

  /// Times may be irregular. But if nearly all are evenly spaced, a long interval is a gap.
  void warn_of_missing_rows(Diagnostics& diagnostics) const {
    constexpr double least_regular_share = 0.75;
    constexpr double slack = 0.15;  // Months differ by a tenth.
    std::vector<double> intervals;
    for (std::size_t i = 1; i < moments_.size(); ++i)
      intervals.push_back(moments_[i].time - moments_[i - 1].time);
    if (intervals.empty()) return;
    const double usual = std::ranges::min(intervals);
    const auto regular = std::ranges::count_if(
        intervals, [&](double interval) { return interval <= (1 + slack) * usual; });
    const auto gap = std::ranges::find_if(
        intervals, [&](double interval) { return interval >= (2 - slack) * usual; });
    if (gap == intervals.end() ||
        static_cast<double>(regular) < least_regular_share * static_cast<double>(intervals.size()))
      return;
    const Moment* before = &moments_[gap - intervals.begin()];
    const SeriesCell& after = *before[1].first;
    diagnostics.warn(csv().bad_cell(time_of(after), source_.table.time_column,
                                    fmt::format("a gap: there are no rows between {} and {}",
                                                time_of(*before->first), time_of(after)),
                                    R"(it is bridged; add gaps = "skip" if that is intended)"));
  }

  SeriesCells source_;
  std::vector<int> extents_;
  std::vector<Moment> moments_;
};

}  // namespace

void fold_series_file(Value& table, const std::string& name, const model::Shape& shape,
                      const Dimensions& dimensions, Diagnostics& diagnostics) {
  for (const char* key : {"times", "values"}) {
    if (const Value* list = table.find(key))
      throw Diagnostic(list->place, fmt::format("a series has a file or '{}', not both", key),
                       "'time' and 'column' name the file's columns");
  }
  const Value* gaps = table.find("gaps");
  const bool skips_gaps = gaps != nullptr && choice_of(*gaps, {"refuse", "skip"}, "choice") == 1;
  SeriesGrid grid(read_series_cells(table, name, shape, dimensions, diagnostics), dimensions);
  grid.drop_gaps(skips_gaps, diagnostics);

  const Place place = table.find("file")->place;
  for (const char* key : series_file_keys) table.take(key);
  table.set("times", {grid.times(), place, table.calendar});
  table.set("values", grid.values(place));
}

}  // namespace episweep::study
