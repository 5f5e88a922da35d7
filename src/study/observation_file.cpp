// Observations from a CSV file. A dimension is either a column of labels, or a column for each.
#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "study/io/label_index.hpp"
#include "study/io/text.hpp"
#include "study/io/time_table.hpp"
#include "study/observation_key.hpp"

namespace episweep::study {
namespace {

/// The cells of one quantity: the observed values, or an argument.
struct FileQuantity {
  std::string key, column;
  /// For each label of the dimension that goes across the file, or else just one.
  std::vector<std::optional<std::size_t>> columns;
  std::vector<std::vector<std::optional<double>>> numbers;
};

class ObservationFile {
 public:
  ObservationFile(Reading& reading, const ObservationKey& key, const Value& table,
                  std::vector<FileQuantity> quantities)
      : reading_(reading),
        key_(key),
        quantities_(std::move(quantities)),
        data_(read_time_table(table, column_names(table), reading.diagnostics)) {
    for (const auto& subscript : key.subscripts)
      labels_.emplace_back(reading.names.dimensions[subscript.dimension]);
    find_label_columns(table.find("index"));
    for (FileQuantity& quantity : quantities_) read(quantity);
    for (std::size_t row = 0; row < data_.times.size(); ++row) add_row(row);
  }

  /// In the order of time, whatever the file's.
  void write_into(Value& table) {
    Array times;
    std::vector<Array> lists(quantities_.size());
    for (auto& [time, rows] : rows_) {
      for (Row& row : rows.all) {
        times.push_back(std::move(row.time));
        for (std::size_t q = 0; q < lists.size(); ++q)
          lists[q].push_back(nested(row.cells[q], key_.shape));
      }
    }
    table.set("times", {std::move(times), table.place});
    for (std::size_t q = 0; q < lists.size(); ++q)
      table.set(quantities_[q].key, {std::move(lists[q]), table.place});
  }

 private:
  struct Row {
    Value time;
    std::vector<Array> cells;  ///< For each quantity and element.
  };
  struct RowsAtTime {
    std::vector<Row> all;
    std::map<int, std::size_t> filled;  ///< How many of them have each element.
  };

  std::vector<std::string> column_names(const Value& table) const {
    std::vector<std::string> names;
    for (const FileQuantity& quantity : quantities_) names.push_back(quantity.column);
    for (const auto& subscript : key_.subscripts)
      names.push_back(reading_.names.dimensions[subscript.dimension].name);
    if (const Value* index = table.find("index")) {
      for (const Value* word : words_of(*index)) names.push_back(text_of(*word));
    }
    return names;
  }

  void find_label_columns(const Value* index) {
    const CsvTable& csv = data_.csv;
    if (index != nullptr && words_of(*index).size() != labels_.size()) {
      throw Diagnostic(index->place, "index needs a column for each subscript of the key",
                       "write one such as [observations.\"cases[age]\"] with index = [\"group\"]");
    }
    const bool has_values = !csv.columns_named(quantities_[0].column).empty();
    for (std::size_t d = 0; d < labels_.size(); ++d) {
      const std::string& name =
          index != nullptr ? text_of(*words_of(*index)[d]) : labels_[d].dimension().name;
      std::optional<std::size_t>& column = label_columns_.emplace_back();
      if (index != nullptr || !csv.columns_named(name).empty()) column = csv.column_named(name);
      if (column || (key_.subscripts[d].label && has_values)) continue;
      if (across_) throw no_columns_for(d);
      across_ = d;
    }
  }

  Diagnostic no_columns_for(std::size_t d) const {
    const model::Dimension& dimension = labels_[d].dimension();
    return data_.csv.bad_table(
        fmt::format("there is no column '{}', and none for a label such as '{}'", dimension.name,
                    dimension.labels[key_.subscripts[d].label.value_or(0)]),
        "name the columns of labels with index = [...]");
  }

  /// Those headed `name[label]` or `name_label`, and for the values also just `label`.
  void find_columns_across(FileQuantity& quantity) const {
    const CsvTable& csv = data_.csv;
    const LabelIndex& labels = labels_[*across_];
    const std::optional<int> wanted = key_.subscripts[*across_].label;
    quantity.columns.resize(labels.size());
    for (std::size_t column = 0; column < csv.width(); ++column) {
      std::string_view heading = csv.heading(column);
      const std::size_t length = quantity.column.size();
      if (heading.size() > length + 1 &&
          !meanings_of(heading.substr(0, length), {quantity.column}).empty() &&
          std::string_view("[_ .").find(heading[length]) != heading.npos) {
        heading =
            heading.substr(length + 1, heading.size() - length - (heading[length] == '[' ? 2 : 1));
      } else if (&quantity != &quantities_[0] || column == data_.time_column) {
        continue;
      }
      const std::optional<int> label = labels.find(heading);
      if (!label || wanted.value_or(*label) != *label) continue;
      if (quantity.columns[*label])
        throw csv.bad_table(fmt::format("two columns are for '{}'", heading), "keep one");
      quantity.columns[*label] = column;
    }
    const auto missing = std::ranges::count(quantity.columns, std::optional<std::size_t>());
    if (missing == std::ssize(quantity.columns)) {
      if (&quantity == &quantities_[0]) throw no_columns_for(*across_);
      quantity.columns.assign(labels.size(), csv.column_named(quantity.column));
    } else if (missing > 0 && !wanted) {
      const auto first = std::ranges::find(quantity.columns, std::optional<std::size_t>()) -
                         quantity.columns.begin();
      reading_.diagnostics.warn(
          csv.bad_table(fmt::format("there is no column for '{}', so that is not observed",
                                    labels.dimension().labels[first]),
                        "look at the spelling of the headings"));
    }
  }

  void read(FileQuantity& quantity) const {
    if (across_) {
      find_columns_across(quantity);
    } else {
      quantity.columns = {data_.csv.column_named(quantity.column)};
    }
    for (const auto& column : quantity.columns) {
      quantity.numbers.push_back(column ? data_.numbers(*column)
                                        : std::vector<std::optional<double>>(data_.times.size()));
    }
  }

  /// None if the row is for a stratum that the key does not ask for.
  std::optional<int> element_at(std::size_t row, int label_across) const {
    int element = 0;
    for (std::size_t d = 0; d < labels_.size(); ++d) {
      const auto& column = label_columns_[d];
      const std::optional<int> wanted = key_.subscripts[d].label;
      if (wanted && column && labels_[d].find(data_.csv.cell(row, *column)) != wanted) return {};
      if (wanted) continue;
      element = element * static_cast<int>(labels_[d].size()) +
                (column ? labels_[d].position_of(data_.csv, data_.csv.cell(row, *column), *column)
                        : label_across);
    }
    return element;
  }

  /// From that of the row's time, since counting lines from the top for each cell would take long.
  Place place_of(std::size_t row, std::size_t column) const {
    const std::string_view text = data_.csv.source->text, cell = data_.csv.cell(row, column);
    const std::string_view before = text.substr(0, cell.data() - text.data());
    Place place = data_.times[row].place;
    place.column = 1 + count_characters(before.substr(before.rfind('\n') + 1));
    place.width = count_characters(cell);
    return place;
  }

  Row& free_row(const Value& time, int element) {
    RowsAtTime& rows = rows_[number_of(time)];
    const std::size_t place = rows.filled[element]++;
    if (place < rows.all.size()) return rows.all[place];
    const auto size = static_cast<std::size_t>(reading_.names.dimensions.size_of(key_.shape));
    if ((cells_ += size * quantities_.size()) > max_observed_cells) {
      throw Diagnostic(time.place, fmt::format("the times and strata of these observations make "
                                               "more than the limit of {} values",
                                               max_observed_cells));
    }
    const Array empty(size, Value{std::string(missing_value), time.place});
    return rows.all.emplace_back(time, std::vector(quantities_.size(), empty));
  }

  void add_row(std::size_t row) {
    for (int k = 0; k < std::ssize(quantities_[0].columns); ++k) {
      if (!quantities_[0].numbers[k][row]) continue;
      const std::optional<int> element = element_at(row, k);
      if (!element) continue;
      Row& target = free_row(data_.times[row], *element);
      for (std::size_t q = 0; q < quantities_.size(); ++q) {
        if (const std::optional<double> number = quantities_[q].numbers[k][row])
          target.cells[q][*element] = {*number, place_of(row, *quantities_[q].columns[k])};
      }
    }
  }

  Value nested(std::span<Value> cells, std::span<const int> shape) const {
    if (shape.empty()) return std::move(cells[0]);
    Value list{Array(), cells[0].place};
    const std::size_t each = cells.size() / reading_.names.dimensions[shape[0]].size();
    for (std::size_t first = 0; first < cells.size(); first += each)
      list.as<Array>()->push_back(nested(cells.subspan(first, each), shape.subspan(1)));
    return list;
  }

  Reading& reading_;
  const ObservationKey& key_;
  std::vector<FileQuantity> quantities_;  ///< The values come first.
  TimeTable data_;
  std::vector<LabelIndex> labels_;                         ///< For each subscript,
  std::vector<std::optional<std::size_t>> label_columns_;  ///< as is this.
  std::optional<std::size_t> across_;  ///< The subscript that has a column for each label.
  std::map<double, RowsAtTime> rows_;
  std::size_t cells_ = 0;
};

}  // namespace

void fold_observation_file(Reading& reading, const ObservationKey& key, Value& table,
                           const std::vector<std::string>& arguments) {
  const Value* column = table.find("column");
  std::vector<FileQuantity> quantities{{"values", column != nullptr ? text_of(*column) : key.name}};
  for (const std::string& name : arguments) {
    const Value* argument = table.find(name);
    if (argument == nullptr || !argument->as<Table>()) continue;
    check_keys(*argument, {"column"}, fmt::format("for '{}'", name), reading.diagnostics);
    quantities.push_back({name, text_of(required(*argument, "column", "\"tested\""))});
  }
  ObservationFile(reading, key, table, std::move(quantities)).write_into(table);
  for (const char* name : {"file", "time", "column", "index", "date_format"}) table.take(name);
}

}  // namespace episweep::study
