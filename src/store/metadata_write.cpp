#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <numeric>

#include "episweep/error.hpp"
#include "store/hdf5.hpp"
#include "store/metadata.hpp"
#include "store/scales.hpp"
#include "store/stored_names.hpp"

namespace episweep::store {
namespace {

using hdf5::check;
using hdf5::Handle;

/// netCDF-4 asks for the order of creation, and it keeps the order of the study file.
Handle creation_list(hid_t kind) {
  constexpr unsigned tracked = H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED;
  Handle list(H5Pcreate(kind));
  check(H5Pset_attr_creation_order(list, tracked));
  check(H5Pset_obj_track_times(list, false));
  if (kind != H5P_DATASET_CREATE) check(H5Pset_link_creation_order(list, tracked));
  return list;
}

Handle utf8_link_list() {
  Handle list(H5Pcreate(H5P_LINK_CREATE));
  check(H5Pset_char_encoding(list, H5T_CSET_UTF8));
  return list;
}

Handle create_dataset(hid_t file, const std::string& path, hid_t type,
                      const std::vector<std::int64_t>& shape) {
  const Handle list = creation_list(H5P_DATASET_CREATE);
  const Handle space = hdf5::space_of(shape);
  if (std::ranges::count(shape, 0) > 0) {
    // h5repack cannot choose chunks for an empty dataset, but it keeps those that are there.
    const std::vector<hsize_t> sizes(shape.begin(), shape.end()), ones(shape.size(), 1);
    std::vector<hsize_t> limits = sizes;
    std::ranges::replace(limits, hsize_t{0}, H5S_UNLIMITED);
    check(H5Sset_extent_simple(space, sizes.size(), sizes.data(), limits.data()));
    check(H5Pset_chunk(list, ones.size(), ones.data()));
  } else {
    check(H5Pset_layout(list, H5D_CONTIGUOUS));
    check(H5Pset_alloc_time(list, H5D_ALLOC_TIME_EARLY));
  }
  if (H5Tget_class(type) != H5T_STRING) check(H5Pset_fill_time(list, H5D_FILL_TIME_NEVER));
  return Handle(H5Dcreate2(file, path.c_str(), type, space, utf8_link_list(), list, H5P_DEFAULT));
}

/// xarray takes a number in "days" for a time span, and leaves one in "day" alone. It takes any
/// unit with "since" for that of a date, and refuses the whole file if no date follows.
void write_unit(hid_t object, std::string unit) {
  constexpr std::array spans = {"days",         "hours",        "minutes",    "seconds",
                                "milliseconds", "microseconds", "nanoseconds"};
  if (std::ranges::count(spans, unit) > 0) unit.pop_back();
  constexpr std::string_view since = "since";
  if (unit.find(since) != unit.npos) hdf5::write_characters(object, "stated_units", unit);
  for (auto at = unit.find(since); at != unit.npos; at = unit.find(since))
    unit.replace(at, since.size(), "after");
  hdf5::write_characters(object, "units", unit);
}

/// Octave cannot read an array of strings, and R lists a group in alphabetical order.
void write_name_list(hid_t object, const Names& names) {
  hdf5::write_characters(object, "names", fmt::to_string(fmt::join(names, "\n")));
}

void write_header(hid_t file, const Header& header) {
  // First, and kept in the object header, so that it lies within the file's first page.
  const std::int32_t complete = 0;
  hdf5::write_attribute(file, "complete", H5T_NATIVE_INT32, &complete);
  hdf5::write_string(file, "format", "episweep");
  hdf5::write_attribute(file, "format_version", H5T_NATIVE_INT, &format_version);
  hdf5::write_string(file, "name", header.name);
  hdf5::write_string(file, "design", header.design);
  hdf5::write_attribute(file, "total_samples", H5T_NATIVE_INT64, &header.total_samples);
  for (const auto& [name, value] : {std::pair{"shard", header.shard.index},  //
                                    std::pair{"shards", header.shard.count}}) {
    const auto narrow = static_cast<std::int32_t>(value);
    hdf5::write_attribute(file, name, H5T_NATIVE_INT32, &narrow);
  }
  hdf5::write_string(file, "version", fmt::to_string(fmt::join(header.versions, ", ")));
  hdf5::write_string(file, "cpu", header.cpu);
  hdf5::write_string(file, "created", header.created);
  hdf5::write_string(file, "study", header.study);
  if (header.calendar) {
    hdf5::write_characters(file, "start_date", format_date(header.calendar->start, true));
    const auto seconds = static_cast<std::int32_t>(header.calendar->unit_seconds);
    hdf5::write_attribute(file, "seconds_per_time_unit", H5T_NATIVE_INT32, &seconds);
  }
  std::string flows;
  for (const auto& [source, target, rate] : header.implied_flows)
    flows += fmt::format("{}\t{}\t{}\n", source, target, rate);
  if (!flows.empty()) hdf5::write_string(file, "implied_flows", flows);
  if (header.warnings.empty()) return;
  hdf5::write_string(file, "warnings", fmt::to_string(fmt::join(header.warnings, "\n")));
}

Handle write_labels(hid_t file, const std::string& name, hid_t type, const auto& labels) {
  Handle scale = create_dataset(file, name, type, {std::ssize(labels)});
  if (!labels.empty()) {
    check(H5Dwrite(scale, type, H5S_ALL, H5S_ALL, H5P_DEFAULT,
                   static_cast<const void*>(labels.data())));
  }
  return scale;
}

Handle write_counting(hid_t file, const std::string& name, Range range) {
  constexpr std::int64_t at_a_time = 1 << 17;  // A buffer of 1 MiB, however many samples there are.
  Handle scale = create_dataset(file, name, H5T_NATIVE_INT64, {range.count});
  const Handle space(H5Dget_space(scale));
  std::vector<std::int64_t> numbers;
  for (std::int64_t done = 0; done < range.count; done += at_a_time) {
    numbers.resize(std::min(at_a_time, range.count - done));
    std::iota(numbers.begin(), numbers.end(), range.first + done);
    const hsize_t start = done, count = numbers.size();
    check(H5Sselect_hyperslab(space, H5S_SELECT_SET, &start, nullptr, &count, nullptr));
    check(H5Dwrite(scale, H5T_NATIVE_INT64, hdf5::space_of({std::ssize(numbers)}), space,
                   H5P_DEFAULT, numbers.data()));
  }
  return scale;
}

Handle write_axis_labels(hid_t file, const Axis& axis) {
  if (const auto* range = std::get_if<Range>(&axis.labels)) {
    return write_counting(file, axis.name, *range);
  }
  if (const auto* values = std::get_if<std::vector<double>>(&axis.labels)) {
    return write_labels(file, axis.name, H5T_NATIVE_DOUBLE, *values);
  }
  const auto& names = std::get<Names>(axis.labels);
  std::vector<const char*> texts;
  for (const std::string& name : names) texts.push_back(name.c_str());
  Handle scale = write_labels(file, axis.name, hdf5::text_type(H5T_VARIABLE), texts);
  write_name_list(scale, names);
  return scale;
}

/// Makes the groups on the way to `path` that are not there yet.
void create_groups(hid_t file, const Layout& layout, const std::string& path) {
  for (auto end = path.find('/'); end != std::string::npos; end = path.find('/', end + 1)) {
    const std::string name = path.substr(0, end);
    if (check(H5Lexists(file, name.c_str(), H5P_DEFAULT)) > 0) continue;
    const Handle group(H5Gcreate2(file, name.c_str(), utf8_link_list(),
                                  creation_list(H5P_GROUP_CREATE), H5P_DEFAULT));
    write_name_list(group, layout.members(name));
  }
}

/// Describes the codes as the CF conventions specify.
void write_flags(hid_t object, const Names& flags) {
  if (flags.empty()) return;
  std::vector<std::uint8_t> codes(flags.size());
  std::iota(codes.begin(), codes.end(), 0);
  hdf5::write_attribute(object, "flag_values", H5T_NATIVE_UINT8, codes.data(), {std::ssize(codes)});
  hdf5::write_characters(object, "flag_meanings", fmt::to_string(fmt::join(flags, " ")));
}

/// A second coordinate along the axis `time`, as the CF conventions describe dates.
void write_dates(hid_t file, const Layout& layout, Scales& scales) {
  const Calendar& calendar = *layout.header.calendar;
  std::string name = "date";
  while (layout.find_axis(name) != nullptr) name += '_';
  std::vector<double> seconds;
  for (const double time : layout.values("time"))
    seconds.push_back(static_cast<double>(calendar.date_at(time).seconds - calendar.start.seconds));
  const Handle dates = write_labels(file, name, H5T_NATIVE_DOUBLE, seconds);
  scales.attach(dates, {"time"});
  hdf5::write_characters(dates, "units", "seconds since " + format_date(calendar.start, true));
  hdf5::write_characters(dates, "calendar", "proleptic_gregorian");
  hdf5::write_characters(file, "coordinates", name);
}

Layout with_stored_names(const Layout& layout, const StoredNames& names) {
  Layout stored{.header = {.calendar = layout.header.calendar}, .axes = layout.axes};
  for (Axis& axis : stored.axes) axis.name = names.axis(axis.name);
  for (Dataset dataset : layout.datasets) {
    dataset.path = names.path(dataset.path);
    for (std::string& axis : dataset.axes) axis = names.axis(axis);
    stored.datasets.push_back(std::move(dataset));
  }
  return stored;
}

void write_contents(hid_t file, const Layout& layout) {
  Scales scales;
  for (const Axis& axis : layout.axes) {
    Handle scale = write_axis_labels(file, axis);
    write_unit(scale, axis.unit);
    scales.add(axis.name, std::move(scale));
  }
  if (layout.header.calendar) write_dates(file, layout, scales);
  // Readers may count on these two, even where they are empty.
  create_groups(file, layout, "inputs/");
  create_groups(file, layout, "outputs/");
  for (const Dataset& dataset : layout.datasets) {
    create_groups(file, layout, dataset.path);
    const Handle object =
        create_dataset(file, dataset.path, hdf5::type_of(dataset.type), layout.shape(dataset));
    scales.attach(object, dataset.axes);
    hdf5::write_characters(object, "axes", fmt::to_string(fmt::join(dataset.axes, " ")));
    hdf5::write_characters(object, "long_name", dataset.description);
    write_unit(object, dataset.unit);
    write_flags(object, dataset.flags);
    if (dataset.is_dated) hdf5::write_characters(object, "dated", "yes");
  }
  scales.write_users();
}

}  // namespace

void write_metadata(const std::filesystem::path& path, const Layout& layout,
                    const std::string& name) try {
  const StoredNames names(layout);
  const hdf5::Session session;
  const Handle creation = creation_list(H5P_FILE_CREATE);
  // Keeps all of the root's attributes in its header, where `complete` can be rewritten in place.
  constexpr unsigned max_compact_attributes = 64, min_dense_attributes = 32;
  check(H5Pset_attr_phase_change(creation, max_compact_attributes, min_dense_attributes));
  const Handle access = hdf5::access_list();
  // Large datasets start on a page boundary. Small ones are packed, to keep the file small.
  constexpr hsize_t min_aligned_bytes = 1 << 16, page_bytes = 1 << 12;
  check(H5Pset_alignment(access, min_aligned_bytes, page_bytes));
  Handle file(H5Fcreate(path.c_str(), H5F_ACC_TRUNC, creation, access));
  write_header(file, layout.header);
  hdf5::write_characters(file, "renamed", names.table());
  write_contents(file, with_stored_names(layout, names));
  file.close();
} catch (const hdf5::Failure& failure) {
  throw Error(fmt::format("cannot write '{}': {}", name, failure.what()));
}

void write_complete(const std::filesystem::path& path) try {
  const hdf5::Session session;
  Handle file(H5Fopen(path.c_str(), H5F_ACC_RDWR, hdf5::access_list()));
  const std::int32_t complete = 1;
  check(H5Awrite(Handle(H5Aopen(file, "complete", H5P_DEFAULT)), H5T_NATIVE_INT32, &complete));
  file.close();
} catch (const hdf5::Failure& failure) {
  throw Error(fmt::format("cannot write '{}': {}", path.string(), failure.what()));
}

}  // namespace episweep::store
