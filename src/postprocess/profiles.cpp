#include "postprocess/profiles.hpp"

#include <algorithm>
#include <cmath>

namespace episweep::postprocess {
namespace {

constexpr const char* estimate_axis = "fit_estimate";
constexpr const char* point_axis = "fit_point";

}  // namespace

void add_fit(const Fit& fit, store::Layout& layout) {
  store::Names names;
  std::int64_t points = 1;
  for (const FittedQuantity& quantity : fit.estimates) {
    names.push_back(quantity.name);
    points = std::max<std::int64_t>(points, std::ssize(quantity.profile));
  }
  layout.axes.push_back({estimate_axis, std::move(names)});
  layout.axes.push_back({point_axis, Range{0, points}});
  const auto add = [&](const std::string& name, const store::Names& axes,
                       const std::string& about) {
    layout.datasets.push_back({.path = "fit/" + name, .axes = axes, .description = about});
  };
  add("value", {estimate_axis}, "maximum-likelihood estimate");
  add("low", {estimate_axis}, "lower limit of the 95% profile interval; NaN if the data set none");
  add("high", {estimate_axis}, "upper limit of the 95% profile interval; NaN if the data set none");
  add("profile", {estimate_axis, point_axis}, "rising values along the profile, then NaN");
  add("profile_log_likelihood", {estimate_axis, point_axis},
      "highest log-likelihood at each of them");
}

void write_fit(const Fit& fit, store::File& file) {
  for (std::int64_t i = 0; const FittedQuantity& quantity : fit.estimates) {
    const Range row{i++, 1};
    const auto write = [&](const std::string& name, double value) {
      file.write("fit/" + name, {row}, std::vector{std::isnan(value) ? NAN : value});
    };
    write("value", quantity.value);
    write("low", quantity.low);
    write("high", quantity.high);
    if (quantity.profile.empty()) continue;
    std::vector<double> values, log_likelihoods;
    for (const auto& [value, log_likelihood] : quantity.profile) {
      values.push_back(value);
      log_likelihoods.push_back(log_likelihood);
    }
    const store::Box box{row, {0, std::ssize(values)}};
    file.write("fit/profile", box, values);
    file.write("fit/profile_log_likelihood", box, log_likelihoods);
  }
}

void add_fit(const store::Layout& source, store::Layout& layout) {
  if (source.find("fit/value") == nullptr) return;
  for (const char* axis : {estimate_axis, point_axis})
    layout.axes.push_back(*source.find_axis(axis));
  for (const std::string& name : source.members("fit"))
    layout.datasets.push_back(*source.find("fit/" + name));
}

void copy_fit(const store::File& source, store::File& file) {
  for (const std::string& name : source.layout().members("fit"))
    file.copy("fit/" + name, {}, source, {});
}

}  // namespace episweep::postprocess
