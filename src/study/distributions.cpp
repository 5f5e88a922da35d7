#include "study/distributions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "study/io/fields.hpp"

namespace episweep::study {
namespace {

/// The arguments of one input, read as the form that `example` shows.
class Arguments {
 public:
  Arguments(const Entry& input, double stated) : input_(input), stated_(stated) {}

  const Value* find(std::string_view key) const { return input_.value.find(key); }
  double stated() const { return stated_; }

  /// Refuses any other key.
  void expect(const std::vector<std::string>& keys, std::string_view example) {
    hint_ = fmt::format("write it like {{ {} }}", example);
    for (const Entry& entry : table_of(input_.value)) {
      if (std::ranges::count(keys, entry.key) > 0) continue;
      throw Diagnostic(entry.place,
                       fmt::format("unknown key '{}' for this kind of input", entry.key),
                       suggest(entry.key, keys, "keys"));
    }
  }

  const Value& value(std::string_view key) const {
    if (const Value* found = find(key)) return *found;
    throw Diagnostic(input_.place, fmt::format("input '{}' has no {}", input_.key, key), hint_);
  }

  double operator[](std::string_view key) const { return number_of(value(key)); }

  /// `min` and `max`, or the stated value plus and minus its share `spread`.
  std::pair<double, double> range() const {
    const Value* spread = find("spread");
    if (spread == nullptr) return {(*this)["min"], (*this)["max"]};
    if (find("min") || find("max")) {
      throw Diagnostic(spread->place, "spread sets min and max, which are given too",
                       "keep one or the other");
    }
    const double share = number_of(*spread);
    if (!(share > 0 && share <= 1)) {
      throw Diagnostic(spread->place, "spread is a share of the value, above 0 and at most 1",
                       "write 0.25 for plus or minus 25%, or give min and max");
    }
    if (stated_ == 0) {
      throw Diagnostic(spread->place,
                       fmt::format("'{}' is zero, so its range would be empty", input_.key),
                       "give min and max");
    }
    const double low = stated_ * (1 - share);
    const double high = stated_ * (1 + share);
    return {std::min(low, high), std::max(low, high)};
  }

  template <class Checked>
  Checked validated(Checked checked) const {
    auto error = sample::validate(checked);
    if (!error) return checked;
    error->cause = fmt::format("input '{}': {}", input_.key, error->cause);
    throw locate(*error, input_.value, hint_);
  }

 private:
  const Entry& input_;
  double stated_;
  std::string hint_;
};

sample::Family read_bounded(Arguments& given, const std::string& dist) {
  if (dist == "triangular") {
    given.expect({"dist", "min", "mode", "max", "spread"},
                 R"(dist = "triangular", min = 1, mode = 2, max = 4)");
    const auto [min, max] = given.range();
    const bool is_centred = given.find("spread") && !given.find("mode");
    return sample::Triangular{min, is_centred ? given.stated() : given["mode"], max};
  }
  given.expect({"dist", "min", "max", "spread"},
               fmt::format(R"(dist = "{}", min = 1, max = 2)", dist));
  const auto [min, max] = given.range();
  if (dist == "uniform") return sample::Uniform{min, max};
  return sample::LogUniform{min, max};
}

/// The families that `min` and `max` truncate.
sample::Family read_unbounded(Arguments& given, const std::string& dist) {
  const auto pair = [&](const std::string& first, const std::string& second) {
    given.expect({"dist", first, second, "min", "max"},
                 fmt::format(R"(dist = "{}", {} = 2, {} = 0.5)", dist, first, second));
    return std::pair{given[first], given[second]};
  };
  const auto family = [&]<class Family>(Family, const std::string& first,
                                        const std::string& second) {
    const auto [a, b] = pair(first, second);
    return Family{a, b};
  };
  if (dist == "normal") return family(sample::Normal(), "mean", "sd");
  if (dist == "gamma") return family(sample::Gamma(), "shape", "scale");
  if (dist == "beta") return family(sample::Beta(), "alpha", "beta");
  if (dist == "cauchy") return family(sample::Cauchy(), "location", "scale");
  if (dist == "weibull") return family(sample::Weibull(), "shape", "scale");
  if (dist == "exponential") {
    given.expect({"dist", "rate", "min", "max"}, R"(dist = "exponential", rate = 2)");
    return sample::Exponential{given["rate"]};
  }
  if (dist == "lognormal") {
    if (!given.find("meanlog") && !given.find("sdlog"))
      return family(sample::LogNormal(), "mean", "sd");
    return family(sample::LogNormalByLog(), "meanlog", "sdlog");
  }
  given.expect({"dist", "values", "weights", "min", "max"},
               R"(dist = "discrete", values = [1, 2, 5])");
  sample::Discrete discrete{numbers_of(given.value("values"))};
  if (const Value* weights = given.find("weights")) {
    discrete.weights = numbers_of(*weights);
    if (discrete.weights.empty())
      throw Diagnostic(weights->place, "there are no weights", "give one for each value");
  }
  return discrete;
}

sample::Distribution read_sampled(Arguments& given, const Entry& input) {
  static const std::vector<std::string> families = {
      "uniform", "loguniform",  "triangular", "normal",  "lognormal", "gamma",
      "beta",    "exponential", "cauchy",     "weibull", "discrete"};
  if (const Value* points = given.find("points")) {
    throw Diagnostic(points->place, "points belongs to a grid",
                     R"(set design.method = "grid", or give a dist)");
  }
  if (!given.find("dist") && !given.find("values")) {
    given.expect({"dist", "min", "max", "spread", "mean", "sd", "mode"},
                 R"(dist = "uniform", min = 1, max = 2)");
    throw Diagnostic(input.place, fmt::format("input '{}' has no dist", input.key),
                     R"(add one, such as dist = "uniform")");
  }
  const std::string dist = given.find("dist")
                               ? families[choice_of(given.value("dist"), families, "distribution")]
                               : "discrete";
  if (dist == "uniform" || dist == "loguniform" || dist == "triangular")
    return {read_bounded(given, dist)};
  sample::Distribution distribution{read_unbounded(given, dist)};
  if (given.find("min")) distribution.min = given["min"];
  if (given.find("max")) distribution.max = given["max"];
  return distribution;
}

sample::Discrete read_axis(Arguments& given, const Entry& input) {
  if (given.find("values")) {
    given.expect({"values"}, "values = [1, 2, 5]");
    return {numbers_of(given.value("values"))};
  }
  if (given.find("dist")) {
    throw Diagnostic(input.place,
                     fmt::format("a grid takes points, but input '{}' has a dist", input.key),
                     "write { min = 1, max = 2, points = 11 } or { values = [...] }, or choose "
                     "another design.method");
  }
  given.expect({"min", "max", "spread", "points", "scale"}, "min = 1, max = 2, points = 11");
  const auto [min, max] = given.range();
  const Value* scale = given.find("scale");
  return sample::points_of(given.validated(
      sample::GridAxis{min, max, integer_of(given.value("points"), 1, sample::max_rows),
                       scale != nullptr && choice_of(*scale, {"linear", "log"}, "scale") == 1}));
}

}  // namespace

bool is_axis(const Value& input) {
  return !input.find("dist") && (input.find("points") || input.find("values"));
}

sample::Distribution read_distribution(const Entry& input, double stated, sample::Method method) {
  if (!input.value.as<Table>()) {
    throw Diagnostic(
        input.value.place, "an input is a table that says how it varies",
        R"(write { dist = "uniform", min = 1, max = 2 }; a fixed value goes in [parameters])");
  }
  Arguments given(input, stated);
  const bool is_listed = method == sample::Method::grid || method == sample::Method::file;
  return given.validated(is_listed ? sample::Distribution{read_axis(given, input)}
                                   : read_sampled(given, input));
}

Diagnostic locate(const sample::KeyDiagnostic& error, const Value& table, const std::string& hint) {
  const Value* entry = table.find(error.key);
  return {entry != nullptr ? entry->place : table.place, error.cause, hint};
}

}  // namespace episweep::study
