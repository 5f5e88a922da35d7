// What a result file holds, apart from the numbers themselves.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <unordered_map>
#include <variant>
#include <vector>
#include "episweep/types/flow.hpp"
#include "episweep/types/shard.hpp"
#include "support/calendar.hpp"
#include "support/range.hpp"

namespace episweep::store {

using Names = std::vector<std::string>;

/// A dimension scale in the root group.
struct Axis {
  std::string name;
  std::variant<Names, std::vector<double>, Range> labels;
  std::string unit;

  std::int64_t size() const;
};

enum class Type : std::uint8_t { float64, uint8, uint32 };

struct Dataset {
  std::string path;  ///< Such as `outputs/R0`. Groups are created as they are needed.
  Names axes;
  std::string unit;
  std::string description;
  Type type = Type::float64;
  Names flags;            ///< For codes: a word for 0, 1, 2 and so on.
  bool is_dated = false;  ///< Whether its values are times on the file's calendar.

  /// Whether it has an entry for each sample, as opposed to a statistic of all of them.
  bool per_sample() const;
  /// Its last axes, which are a model's dimensions.
  std::span<const std::string> strata() const;
};

/// Datasets in their order, and by their paths. A study of many outputs has tens of thousands.
class DatasetList {
 public:
  using value_type = Dataset;

  DatasetList(std::vector<Dataset> datasets = {});
  DatasetList(std::initializer_list<Dataset> datasets) : DatasetList(std::vector(datasets)) {}

  void push_back(Dataset dataset);
  auto begin() const { return datasets_.begin(); }
  auto end() const { return datasets_.end(); }

  /// Null if there is none.
  const Dataset* find(const std::string& path) const;
  /// What lies directly in a group, in order. The root group is the empty path.
  Names members(const std::string& group) const;

 private:
  std::vector<Dataset> datasets_;
  std::unordered_map<std::string, std::size_t> places_;
  std::unordered_map<std::string, Names> groups_;
};

/// The root group's attributes.
struct Header {
  std::string name;
  std::string study;   ///< The TOML text that reproduces the file.
  std::string design;  ///< As in `design.method`.
  Names versions;      ///< Of the programs that wrote it, each once.
  std::string cpu;
  std::string created;
  std::int64_t total_samples = 0;  ///< Of all shards together.
  Shard shard;
  Names warnings;                        ///< What was found before the runs, a line each.
  std::vector<FlowArrow> implied_flows;  ///< Files of release 0.1.0 have none.
  std::optional<Calendar> calendar;
};

struct Layout {
  Header header;
  std::vector<Axis> axes;
  DatasetList datasets;

  /// These return null if there is none. In every path, the name of an array may be that of one of
  /// its elements, as in `global/attack[adult]/prcc`. This finds the array's dataset.
  const Axis* find_axis(const std::string& name) const;
  const Dataset* find(const std::string& path) const;

  /// The labels of an axis of names or of numbers; empty if the file has no such axis.
  Names names(const std::string& axis) const;
  std::vector<double> values(const std::string& axis) const;
  /// The study's samples that this file holds: all of them, unless it is a shard.
  Range samples() const;

  /// What lies directly in a group such as `outputs` or `global/R0`, in order.
  Names members(const std::string& group) const;
  /// The names of the elements of a dataset such as `outputs/attack`, without its group.
  Names elements(const Dataset& dataset) const;
  /// The same for all datasets of a group.
  Names elements(const std::string& group) const;
  /// Of an axis of names or of whole numbers.
  Names labels(const std::string& axis) const;
  std::vector<std::int64_t> shape(const Dataset& dataset) const;
  /// About how large the file is. A double, since an absurd study must not overflow it.
  double bytes() const;
};

int size_of(Type type);

/// What one sample takes in the file, with all its scenarios.
std::int64_t bytes_per_sample(const Layout& layout);

/// Runs that were taken over from a file of release 0.1.0, which lacks it, have zero in it.
inline constexpr const char* regrowth_dataset = "regrowth";
inline constexpr const char* event_times_dataset = "event_times";

}  // namespace episweep::store
