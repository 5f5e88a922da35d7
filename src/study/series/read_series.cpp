// [series].
#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "expr/series.hpp"
#include "study/io/inheritance.hpp"
#include "study/series/curve.hpp"
#include "study/series/series_file.hpp"
#include "study/strata/arrays.hpp"
#include "study/strata/literals.hpp"
#include "support/format.hpp"

namespace episweep::study {
namespace {

using expr::Expr;
using expr::Vector;

void check_series_keys(Reading& reading, const Entry& entry) {
  std::vector<std::string> known = {"times",   "values", "interpolate",
                                    "outside", "unit",   "description"};
  known.insert(known.end(), series_file_keys.begin(), series_file_keys.end());
  check_keys(entry.value, known, fmt::format("for '{}'", entry.key), reading.diagnostics);
  if (entry.value.find("file")) return;
  for (const char* key : series_file_keys) {
    if (const Value* stray = entry.value.find(key))
      throw Diagnostic(stray->place, fmt::format("'{}' is for a series from a file", key),
                       "add file = \"...\", or write times = [...] and values = [...]");
  }
}

void fold_series_entry(Reading& reading, Entry& entry, const Meaning& meaning) {
  if (!entry.value.as<Table>()) return;
  if (!reading.diagnostics.attempt([&] { check_series_keys(reading, entry); })) return;
  if (entry.value.find("file") == nullptr) return;
  reading.diagnostics.attempt([&] {
    IndexedFormula formula(reading.names, reading.diagnostics);
    formula.bind(parse_key(entry), meaning, Brackets::dimensions);
    fold_series_file(entry.value, std::string(base_name(entry.key)), formula.shape(),
                     reading.names.dimensions, reading.diagnostics);
  });
}

/// A scenario's entry takes the keys that it lacks from the study's.
void complete_series_entry(Entry& entry, const Table& series) {
  auto base = std::ranges::find(series, entry.key, &Entry::key);
  if (base == series.end())
    base = std::ranges::find(series, base_name(entry.key),
                             [](const Entry& other) { return base_name(other.key); });
  if (!entry.value.as<Table>() || !base->value.as<Table>()) return;
  Value inherited = base->value;
  drop_replaced_source(inherited, entry.value);
  for (Entry& key : *inherited.as<Table>()) {
    if (entry.value.find(key.key) == nullptr) entry.value.as<Table>()->push_back(std::move(key));
  }
}

class CurveReader {
 public:
  CurveReader(Reading& reading, const Entry& entry, const Meaning& meaning)
      : reading_(reading),
        entry_(entry),
        name_(base_name(entry.key)),
        formula_(reading.names, reading.diagnostics),
        target_(formula_.bind(parse_key(entry), meaning, Brackets::dimensions)) {}

  SeriesCurve read() {
    SeriesCurve curve =
        entry_.value.as<Table>()
            ? read_table_of_points()
            : SeriesCurve(name_, {0}, {number_in(entry_.value)}, Interpolation::step);
    curve.applies = formula_.space().onto(0, target_).second;
    return curve;
  }

 private:
  SeriesCurve read_table_of_points() {
    const Value& table = entry_.value;
    const Array& listed = list_in(required(table, "times", "[0, 30, 60], or file = \"data.csv\""));
    const auto interpolation = static_cast<Interpolation>(
        choice_of(required(table, "interpolate", R"("step", "linear" or "cubic")"),
                  {"step", "linear", "cubic"}, "interpolation"));
    Vector times;
    for (const Value& time : listed) times.push_back(number_in(time));
    const Expr disorder = disorder_of(times, listed);
    SeriesCurve curve(name_, times, read_values(required(table, "values", "[...]"), times.size()),
                      interpolation);

    const auto add_limit = [&](SeriesLimit::Kind kind, const Expr& bound, const Place& place) {
      const Expr id = expr::limit_named(fmt::format("{}#{}", entry_.key, static_cast<int>(kind)));
      curve.limits.push_back({kind, name_, id, bound, place});
    };
    add_limit(SeriesLimit::Kind::order, disorder, table.find("times")->place);
    const Value* outside = table.find("outside");
    if (outside != nullptr && choice_of(*outside, {"refuse", "hold"}, "choice") == 1) return curve;
    constexpr double rounding = 1e-10;  // Well above the solver's resolution of time.
    const Expr room = rounding * (abs(times.front()) + abs(times.back()));
    add_limit(SeriesLimit::Kind::first, times.front() - room, listed.front().place);
    add_limit(SeriesLimit::Kind::last, times.back() + room, listed.back().place);
    return curve;
  }

  static const Array& list_in(const Value& value) {
    const Array* list = value.as<Array>();
    if (list == nullptr || list->empty())
      throw Diagnostic(value.place, "expected a list of numbers", "write one such as [0, 30, 60]");
    if (list->size() <= max_series_values) return *list;
    throw Diagnostic(value.place, fmt::format("this list is longer than the limit of {}",
                                              format_count(max_series_values)));
  }

  /// A number or a formula of parameters, for each element of the series.
  Expr number_in(const Value& value) {
    if (value.as_number()) return number_of(value);
    const Expr e = parse_fixed(reading_.names, "a time or a value of a series")(formula_, value);
    formula_.check_ranges(e, 1, value);
    return formula_.space().onto(e, target_).first;
  }

  /// How far a time lies before the one that it should follow. Numbers are checked at once.
  Expr disorder_of(const Vector& times, const Array& listed) const {
    Expr disorder;
    for (std::size_t i = 1; i < times.size(); ++i) {
      const Expr overlap = times[i - 1] - times[i];
      if (!is_known(overlap)) {
        disorder = max(disorder, overlap);
      } else if (!any(overlap >= 0).is(0)) {
        throw Diagnostic(listed[i].place, "this time is not later than the one before it",
                         "list each time once, in rising order");
      }
    }
    return disorder;
  }

  const Array& one_for_each_time(const Value& value, std::size_t count) const {
    const Array& list = list_in(value);
    if (list.size() == count) return list;
    throw Diagnostic(value.place,
                     fmt::format("this list has {}, but the series has {}",
                                 format_count(std::ssize(list), "value"),
                                 format_count(static_cast<std::int64_t>(count), "time")),
                     "give one value for each time");
  }

  /// One list for all strata, or nested lists with one for each.
  Vector read_values(const Value& lists, std::size_t count) {
    Vector values;
    if (formula_.shape().empty() || !list_in(lists).front().as<Array>()) {
      for (const Value& value : one_for_each_time(lists, count)) values.push_back(number_in(value));
      return values;
    }
    std::vector<const Array*> rows;
    for (const Value* row : items_in(lists, formula_.shape(), reading_.names.dimensions))
      rows.push_back(&one_for_each_time(*row, count));
    for (std::size_t k = 0; k < count; ++k) values.push_back(values_at_time(rows, k));
    return values;
  }

  Expr values_at_time(const std::vector<const Array*>& rows, std::size_t k) {
    const int size = static_cast<int>(rows.size());
    std::vector<double> numbers(size);
    std::map<int, Expr> formulas;
    for (int i = 0; i < size; ++i) {
      const Value& value = (*rows[i])[k];
      if (value.as_number()) {
        numbers[i] = number_of(value);
      } else {
        formulas[i] =
            read_scalar(reading_, value, parse_fixed(reading_.names, "a value of a series"));
      }
    }
    Expr array = expr::data(std::move(numbers));
    for (const auto& [i, e] : formulas) array = overwritten(array, size, {i}, e);
    // A space of its own, since a space keeps and searches every array that it has seen.
    IndexedFormula own(reading_.names, reading_.diagnostics);
    own.bind(parse_key(entry_), *reading_.names.find(name_), Brackets::dimensions);
    IndexSpace& space = own.space();
    return space.onto(space.element(array, space.all_indices()), target_).first;
  }

  Reading& reading_;
  const Entry& entry_;
  std::string name_;
  IndexedFormula formula_;
  Reference target_;
};

}  // namespace

void fold_series_files(Reading& reading) {
  if (reading.entries("series").empty()) return;
  Table& series = *reading.document.find("series")->as<Table>();
  const bool is_folded = reading.diagnostics.attempt([&] {
    Value* scenarios = reading.document.find("scenarios");
    std::vector<Entry*> entries;
    for (Entry& entry : series) entries.push_back(&entry);
    for (Entry& scenario :
         scenarios != nullptr ? std::span(*scenarios->as<Table>()) : std::span<Entry>()) {
      if (!scenario.value.as<Table>()) continue;
      for (Entry& entry : *scenario.value.as<Table>()) {
        const Meaning* meaning = reading.names.find(base_name(entry.key));
        if (meaning == nullptr || meaning->kind != Kind::series) continue;
        complete_series_entry(entry, series);
        entries.push_back(&entry);
      }
    }
    for (Entry* entry : entries)
      fold_series_entry(reading, *entry, *reading.names.find(base_name(entry->key)));
  });
  if (!is_folded) reading.diagnostics.stop_unless_clean();
}

Meaning with_series(Reading& reading, const Variable& variable, Meaning meaning) {
  const int size = size_of(reading.study.model, meaning.shape);
  Series added;
  for (const Entry* entry : variable.entries) {
    added.push_back(
        within_limits(entry->place, [&] { return CurveReader(reading, *entry, meaning).read(); }));
  }
  std::ranges::stable_sort(added, std::greater(), [&](const SeriesCurve& curve) {
    return total(curve.applies, size).value();
  });
  Series series = meaning.series && !added.front().applies.is(1) ? *meaning.series : Series();
  std::ranges::move(added, std::back_inserter(series));
  meaning.value = value_of_series(series, expr::time(), std::identity());
  meaning.series = std::make_shared<const Series>(std::move(series));
  return meaning;
}

void read_series(Reading& reading, const Variable& variable) {
  Meaning& meaning = *reading.names.find(variable.name);
  const auto changed = reading.changed_data.find(variable.name);
  meaning = changed != reading.changed_data.end() ? changed->second
                                                  : with_series(reading, variable, meaning);
}

}  // namespace episweep::study
