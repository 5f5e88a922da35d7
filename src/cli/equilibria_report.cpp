#include "cli/equilibria_report.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>

#include "cli/table.hpp"
#include "support/format.hpp"

namespace episweep::cli {
namespace {

std::string kind_word(const Equilibrium& point) {
  return !point.endemic ? "" : *point.endemic ? "endemic" : "disease-free";
}

std::string stability_word(const Equilibrium& point) {
  return std::string(point.stability ? name_of(*point.stability) : "unknown");
}

std::string direction_word(BifurcationDirection direction) {
  return std::string(name_of(direction));
}

std::string event_word(const Equilibrium& point) {
  if (point.threshold)
    return point.threshold == BifurcationDirection::undetermined ? "threshold"
                                                                 : direction_word(*point.threshold);
  return point.event == Bifurcation::none ? "" : std::string(name_of(point.event));
}

Json word_or_null(const std::string& word) { return word.empty() ? Json() : Json(word); }

std::string eigenvalue_text(std::complex<double> value) {
  const std::string real = format_number(value.real());
  if (value.imag() == 0) return real;
  return fmt::format("{} {} {}i", real, value.imag() > 0 ? '+' : '-',
                     format_number(std::abs(value.imag())));
}

std::string equilibria_notes(const EquilibriumSet& found) {
  std::string notes;
  for (std::size_t i = 0; i < found.points.size(); ++i) {
    if (found.points[i].approached)
      notes += fmt::format("The run from the initial values approaches equilibrium {}. ", i + 1);
  }
  if (!std::ranges::all_of(found.points, &Equilibrium::isolated)) {
    notes += "A point on a continuum has other equilibria right beside it, which are not listed. ";
  }
  if (found.conserved_totals > 0) {
    notes += fmt::format("The initial values fix {}. ",
                         format_count(found.conserved_totals, "conserved total"));
  }
  std::vector<std::string> accumulators;
  accumulators.reserve(found.accumulators.size());
  for (const int state : found.accumulators) accumulators.push_back(found.states[state]);
  if (!accumulators.empty()) {
    notes += fmt::format("Left out of the search, since nothing else depends on them: {}. ",
                         fmt::join(accumulators, ", "));
  }
  return wrap(notes + "The search may have missed other equilibria.");
}

Json point_json(const std::vector<std::string>& names, const Equilibrium& point) {
  Json::Object states;
  for (std::size_t i = 0; i < names.size(); ++i) states.emplace_back(names[i], point.states[i]);
  return Json::Object{{"kind", word_or_null(kind_word(point))},
                      {"stability", stability_word(point)},
                      {"states", std::move(states)}};
}

double growth_rate(const Equilibrium& point) {
  return !point.eigenvalues.empty() ? point.eigenvalues[0].real() : NAN;
}

std::string threshold_text(const std::string& name, const Threshold& threshold) {
  const std::array meanings = {
      "The bifurcation there is forward: the endemic states near it have R0 > 1.",
      "The bifurcation there is backward: endemic states exist with R0 < 1, so R0 < 1 alone does "
      "not ensure that the infection dies out.",
      "No single endemic branch with a definite slope leaves from there, so the direction of the "
      "bifurcation is undetermined."};
  return wrap(fmt::format("R0 = 1 at {} = {}. {}", name, format_number(threshold.parameter, 6),
                          meanings[static_cast<int>(threshold.direction)]));
}

/// A row for each segment of a branch between two events.
std::string segments_text(const BifurcationDiagram& diagram) {
  const std::string& name = diagram.parameter;
  std::vector<Row> rows{{"branch", diagram.has_r0 ? "kind" : "", "stability", "from " + name,
                         "to " + name, "ends at"}};
  for (std::size_t b = 0; b < diagram.branches.size(); ++b) {
    const std::vector<Equilibrium>& points = diagram.branches[b];
    for (std::size_t first = 0, last = 1; last < points.size(); ++last) {
      const Equilibrium& end = points[last];
      if (end.event == Bifurcation::none && last + 1 < points.size()) continue;
      const Equilibrium& middle = points[(first + last) / 2];
      std::string event = end.threshold ? "R0 = 1" : event_word(end);
      if (!event.empty() && !end.threshold && diagram.has_r0)
        event += ", R0 = " + format_number(end.r0, 6);
      rows.push_back({std::to_string(b), kind_word(middle), stability_word(middle),
                      format_number(points[first].parameter, 6), format_number(end.parameter, 6),
                      event});
      first = last;
    }
  }
  return format_table(rows, "lllrrl");
}

}  // namespace

std::string equilibria_text(const EquilibriumSet& found) {
  const std::string heading =
      found.has_r0 ? fmt::format("R0 = {}\n\n", format_number(found.r0, 6)) : "";
  if (found.points.empty())
    return heading + "No equilibrium was found.\n" + equilibria_notes(found);
  std::vector<Row> rows;
  const auto add = [&](const std::string& label, const auto& cell) {
    Row& row = rows.emplace_back(Row{label});
    for (const Equilibrium& point : found.points) row.push_back(cell(point));
  };
  add("equilibrium",
      [&](const Equilibrium& point) { return std::to_string(&point - found.points.data() + 1); });
  if (found.has_r0) add("kind", kind_word);
  add("stability", stability_word);
  if (!std::ranges::all_of(found.points, &Equilibrium::isolated)) {
    add("on a continuum", [](const Equilibrium& point) { return point.isolated ? "no" : "yes"; });
  }
  for (int i = 0; i < std::ssize(found.states); ++i) {
    add(found.states[i],
        [&](const Equilibrium& point) { return format_number(point.states[i], 6); });
  }
  for (int i = 0; i < std::ssize(found.points.front().eigenvalues); ++i) {
    add(i == 0 ? "eigenvalues" : "",
        [&](const Equilibrium& point) { return eigenvalue_text(point.eigenvalues[i]); });
  }
  return heading + format_table(rows) + "\n" + equilibria_notes(found);
}

Json equilibria_json(const EquilibriumSet& found) {
  Json::Array points;
  for (const Equilibrium& point : found.points) {
    Json::Array eigenvalues;
    for (const std::complex<double> value : point.eigenvalues)
      eigenvalues.emplace_back(Json::Object{{"real", value.real()}, {"imag", value.imag()}});
    Json& json = points.emplace_back(point_json(found.states, point));
    json["eigenvalues"] = std::move(eigenvalues);
    json["isolated"] = point.isolated;
    json["approached"] = point.approached;
  }
  return Json::Object{{"R0", found.r0}, {"equilibria", std::move(points)}};
}

std::string diagram_text(const BifurcationDiagram& diagram) {
  const std::string& name = diagram.parameter;
  std::string text =
      diagram.branches.empty() ? "No branch of equilibria was found.\n" : segments_text(diagram);
  if (diagram.has_r0)
    text += diagram.thresholds.empty() ? "\nR0 does not pass 1 in this range.\n" : "\n";
  for (const Threshold& threshold : diagram.thresholds) text += threshold_text(name, threshold);
  return text;
}

std::string diagram_csv(const BifurcationDiagram& diagram) {
  const std::string& name = diagram.parameter;
  const auto cell = [](double value) {
    return std::isnan(value) ? "nan," : fmt::format("{},", value);
  };
  std::string text = text_cell(name) + (diagram.has_r0 ? ",R0," : ",");
  for (const std::string& state : diagram.states) text += text_cell(state) + ",";
  text += "branch,kind,stability,growth_rate,event\n";
  for (std::size_t b = 0; b < diagram.branches.size(); ++b) {
    for (const Equilibrium& point : diagram.branches[b]) {
      text += cell(point.parameter) + (diagram.has_r0 ? cell(point.r0) : "");
      for (const double state : point.states) text += cell(state);
      text += fmt::format("{},{},{},{}{}\n", b, kind_word(point), stability_word(point),
                          cell(growth_rate(point)), event_word(point));
    }
  }
  return text;
}

void add_diagram(Json& json, const BifurcationDiagram& diagram) {
  const std::string& name = diagram.parameter;
  Json::Array thresholds;
  for (const auto& [value, direction] : diagram.thresholds)
    thresholds.emplace_back(
        Json::Object{{"value", value}, {"bifurcation", direction_word(direction)}});
  Json::Array branches;
  for (const std::vector<Equilibrium>& points : diagram.branches) {
    Json& branch = branches.emplace_back();
    for (const Equilibrium& point : points) {
      Json entry = point_json(diagram.states, point);
      entry["value"] = point.parameter;
      entry["R0"] = point.r0;
      entry["growth_rate"] = growth_rate(point);
      entry["event"] = word_or_null(event_word(point));
      branch.push_back(std::move(entry));
    }
  }
  json["parameter"] = name;
  json["thresholds"] = std::move(thresholds);
  json["branches"] = std::move(branches);
}

}  // namespace episweep::cli
