#include <fmt/format.h>

#include <algorithm>
#include <sstream>

#include "episweep/error.hpp"
#include "store/hdf5.hpp"
#include "store/metadata.hpp"
#include "store/stored_names.hpp"

namespace episweep::store {
namespace {

/// Empty text has no parts.
Names parts_of(std::string_view text, std::string_view separator = " ") {
  Names parts;
  for (std::size_t first = 0, end = 0; first < text.size(); first = end + separator.size()) {
    end = std::min(text.find(separator, first), text.size());
    if (end > first) parts.emplace_back(text.substr(first, end - first));
  }
  return parts;
}

std::vector<FlowArrow> read_flows(hid_t file) {
  std::vector<FlowArrow> flows;
  std::istringstream lines(hdf5::read_text(file, "implied_flows"));
  for (FlowArrow flow; std::getline(lines, flow.source, '\t') &&
                       std::getline(lines, flow.target, '\t') && std::getline(lines, flow.rate);)
    flows.push_back(flow);
  return flows;
}

std::string read_unit(hid_t object) {
  const std::string stated = hdf5::read_text(object, "stated_units");
  return stated.empty() ? hdf5::read_text(object, "units") : stated;
}

std::optional<Calendar> read_calendar(hid_t file) {
  const std::optional<Date> start = parse_iso_date(hdf5::read_text(file, "start_date"));
  if (!start) return std::nullopt;
  return Calendar{*start, static_cast<double>(hdf5::read_integer(file, "seconds_per_time_unit"))};
}

Header read_header(hid_t file) {
  return {.name = hdf5::read_text(file, "name"),
          .study = hdf5::read_text(file, "study"),
          .design = hdf5::read_text(file, "design"),
          .versions = parts_of(hdf5::read_text(file, "version"), ", "),
          .cpu = hdf5::read_text(file, "cpu"),
          .created = hdf5::read_text(file, "created"),
          .total_samples = hdf5::read_integer(file, "total_samples"),
          .shard = {hdf5::read_integer(file, "shard"), hdf5::read_integer(file, "shards")},
          .warnings = parts_of(hdf5::read_text(file, "warnings"), "\n"),
          .implied_flows = read_flows(file),
          .calendar = read_calendar(file)};
}

/// `box` has every axis.
void read_box(hid_t dataset, hid_t type, const Box& box, void* values) {
  std::vector<hsize_t> start, count;
  for (const Range& range : box) {
    if (range.count == 0) return;
    start.push_back(range.first);
    count.push_back(range.count);
  }
  const hdf5::Handle space(H5Dget_space(dataset));
  hdf5::check(
      H5Sselect_hyperslab(space, H5S_SELECT_SET, start.data(), nullptr, count.data(), nullptr));
  hdf5::check(H5Dread(dataset, type, hdf5::space_of({count.begin(), count.end()}), space,
                      H5P_DEFAULT, values));
}

Axis read_axis(hid_t scale, const std::string& name) {
  const std::vector<std::int64_t> shape = hdf5::shape_of(scale);
  if (shape.size() != 1) throw hdf5::Failure(fmt::format("/{} is not an axis", name));
  Axis axis{.name = name, .unit = read_unit(scale)};
  if (name == "sample") {
    Range range{.count = shape[0]};
    read_box(scale, H5T_NATIVE_INT64, {{0, std::min<std::int64_t>(range.count, 1)}}, &range.first);
    axis.labels = range;
  } else if (H5Tget_class(hdf5::Handle(H5Dget_type(scale))) == H5T_STRING) {
    axis.labels = hdf5::read_names(scale);
  } else {
    std::vector<double> values(shape[0]);
    read_box(scale, H5T_NATIVE_DOUBLE, {{0, shape[0]}}, values.data());
    axis.labels = std::move(values);
  }
  return axis;
}

Place read_place(hid_t dataset, const std::string& path) {
  const hdf5::Handle type(H5Dget_type(dataset));
  Place place{.path = path, .shape = hdf5::shape_of(dataset)};
  if (H5Tget_class(type) == H5T_INTEGER) {
    place.type = H5Tget_size(type) == 1 ? Type::uint8 : Type::uint32;
  }
  const haddr_t address = H5Dget_offset(dataset);
  if (std::ranges::count(place.shape, 0) > 0) {
    place.offset = 0;
  } else if (address != HADDR_UNDEF && H5Tequal(type, hdf5::type_of(place.type)) > 0) {
    place.offset = address;
  }
  return place;
}

/// Datasets with no `axes` were added by the user, and are skipped.
void read_dataset(hid_t object, const std::string& path, const StudyNames& names,
                  Metadata& metadata) {
  Names axes = parts_of(hdf5::read_text(object, "axes"));
  if (axes.empty()) return;
  for (std::string& axis : axes) axis = names.path(axis);
  Place place = read_place(object, path);
  Dataset dataset{.path = names.path(path),
                  .axes = std::move(axes),
                  .unit = read_unit(object),
                  .description = hdf5::read_text(object, "long_name"),
                  .type = place.type,
                  .flags = parts_of(hdf5::read_text(object, "flag_meanings")),
                  .is_dated = !hdf5::read_text(object, "dated").empty()};
  place.per_sample = dataset.per_sample();
  metadata.places.emplace(dataset.path, std::move(place));
  metadata.layout.datasets.push_back(std::move(dataset));
}

void read_group(hid_t group, const std::string& prefix, const StudyNames& names,
                Metadata& metadata) {
  constexpr int deepest = 2;  // As in global/R0/prcc. Groups can form a cycle.
  const auto depth = std::ranges::count(prefix, '/');
  for (const std::string& name : hdf5::members(group)) {
    const hdf5::Handle object(H5Oopen(group, name.c_str(), H5P_DEFAULT));
    const H5I_type_t kind = H5Iget_type(object);
    if (kind == H5I_GROUP && depth < deepest)
      read_group(object, prefix + name + "/", names, metadata);
    if (kind != H5I_DATASET) continue;
    if (depth == 0 && hdf5::read_text(object, "CLASS") == "DIMENSION_SCALE") {
      metadata.layout.axes.push_back(read_axis(object, names.path(name)));
    } else {
      read_dataset(object, prefix + name, names, metadata);
    }
  }
}

void check_consistency(const Metadata& metadata) {
  const Layout& layout = metadata.layout;
  const Dataset* status = layout.find("status");
  if (!status || status->axes != Names{"scenario", "sample"} || status->type != Type::uint8) {
    throw hdf5::Failure("/status is missing");
  }
  const Shard shard = layout.header.shard;
  if (shard.index < 0 || shard.index >= shard.count) throw hdf5::Failure("its shard is impossible");
  for (const Dataset& dataset : layout.datasets) {
    const auto known = [&](const std::string& axis) { return layout.find_axis(axis) != nullptr; };
    if (!std::ranges::all_of(dataset.axes, known) ||
        layout.shape(dataset) != metadata.places.at(dataset.path).shape) {
      throw hdf5::Failure(fmt::format("/{} does not fit its axes", dataset.path));
    }
  }
}

[[noreturn]] void refuse(const std::filesystem::path& path, std::string_view cause) {
  std::string fault = fmt::format("is damaged: {}", cause);
  if (cause.starts_with("truncated file")) fault = "is truncated: its end is missing";
  if (cause.starts_with("file signature")) fault = "is not an episweep result file: it is not HDF5";
  throw InputError(fmt::format("'{}' {}", path.string(), fault));
}

}  // namespace

Metadata read_metadata(const std::filesystem::path& path) try {
  const hdf5::Session session;
  const hdf5::Handle file(H5Fopen(path.c_str(), H5F_ACC_RDONLY, hdf5::access_list()));
  if (hdf5::read_text(file, "format") != "episweep") {
    throw InputError(fmt::format("'{}' is not an episweep result file, though it is HDF5",  //
                                 path.string()));
  }
  if (const auto version = hdf5::read_integer(file, "format_version"); version != format_version) {
    throw InputError(fmt::format("'{}' has format version {}, and this episweep reads version {}",
                                 path.string(), version, format_version));
  }
  Metadata metadata{.layout = {.header = read_header(file)},
                    .complete = hdf5::read_integer(file, "complete") == 1};
  read_group(file, "", StudyNames(hdf5::read_text(file, "renamed")), metadata);
  check_consistency(metadata);
  return metadata;
} catch (const hdf5::Failure& failure) {
  refuse(path, failure.what());
}

void read_through_library(const std::filesystem::path& path, const Place& place, const Box& box,
                          void* values) try {
  const hdf5::Session session;
  const hdf5::Handle file(H5Fopen(path.c_str(), H5F_ACC_RDONLY, hdf5::access_list()));
  read_box(hdf5::Handle(H5Dopen2(file, place.path.c_str(), H5P_DEFAULT)), hdf5::type_of(place.type),
           box, values);
} catch (const hdf5::Failure& failure) {
  refuse(path, failure.what());
}

}  // namespace episweep::store
