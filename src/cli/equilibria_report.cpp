#include "cli/equilibria_report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "cli/table.hpp"
#include "sweep/wording.hpp"

namespace episweep::cli {
namespace {

using equilibria::Census;
using equilibria::Diagram;
using equilibria::Direction;
using equilibria::Point;

std::string kind_word(const Point& point) {
  return !point.endemic ? "" : *point.endemic ? "endemic" : "disease-free";
}

std::string stability_word(const Point& point) {
  return point.stability
             ? std::array{"stable", "neutral", "unstable"}[static_cast<int>(*point.stability)]
             : "unknown";
}

std::string direction_word(Direction direction) {
  return std::array{"forward", "backward", "undetermined"}[static_cast<int>(direction)];
}

std::string event_word(const Point& point) {
  if (point.threshold)
    return point.threshold == Direction::undetermined ? "threshold"
                                                      : direction_word(*point.threshold);
  return std::array{"", "fold", "hopf", "branch_point"}[static_cast<int>(point.event)];
}

Json word_or_null(const std::string& word) { return word.empty() ? Json() : Json(word); }

std::string eigenvalue_text(std::complex<double> value) {
  const std::string real = format_number(value.real());
  if (value.imag() == 0) return real;
  return fmt::format("{} {} {}i", real, value.imag() > 0 ? '+' : '-',
                     format_number(std::abs(value.imag())));
}

std::string census_notes(const model::Model& model, const Census& census) {
  std::string notes;
  for (std::size_t i = 0; i < census.points.size(); ++i) {
    if (census.points[i].approached)
      notes += fmt::format("The run from the initial values approaches equilibrium {}. ", i + 1);
  }
  if (!std::ranges::all_of(census.points, &Point::isolated)) {
    notes += "A point on a continuum has other equilibria right beside it, which are not listed. ";
  }
  if (census.conserved_totals > 0) {
    notes += fmt::format("The initial values fix {}. ",
                         sweep::format_count(census.conserved_totals, "conserved total"));
  }
  std::vector<std::string> tallies;
  tallies.reserve(census.tallies.size());
  for (const int state : census.tallies) tallies.push_back(model.states[state].name);
  if (!tallies.empty()) {
    notes += fmt::format("Left out of the search, since nothing else depends on them: {}. ",
                         fmt::join(tallies, ", "));
  }
  return wrap(notes + "The search may have missed other equilibria.");
}

Json point_json(const model::Model& model, const Point& point) {
  Json::Object states;
  for (int i = 0; i < point.states.size(); ++i)
    states.emplace_back(model.states[i].name, point.states[i]);
  return Json::Object{{"kind", word_or_null(kind_word(point))},
                      {"stability", stability_word(point)},
                      {"states", std::move(states)}};
}

double growth_rate(const Point& point) {
  return point.eigenvalues.size() > 0 ? point.eigenvalues[0].real() : NAN;
}

std::string threshold_text(const std::string& name, const equilibria::Threshold& threshold) {
  const std::array meanings = {
      "The bifurcation there is forward: the endemic states near it have R0 > 1.",
      "The bifurcation there is backward: endemic states exist with R0 < 1, so R0 < 1 alone does "
      "not ensure that the infection dies out.",
      "No single endemic branch with a definite slope leaves from there, so the direction of the "
      "bifurcation is undetermined."};
  return wrap(fmt::format("R0 = 1 at {} = {}. {}", name, format_number(threshold.parameter, 6),
                          meanings[static_cast<int>(threshold.direction)]));
}

/// A row for each stretch of a branch between two events.
std::string stretches_text(const model::Model& model, const std::string& name,
                           const Diagram& diagram) {
  std::vector<Row> rows{{"branch", model.infection ? "kind" : "", "stability", "from " + name,
                         "to " + name, "ends at"}};
  for (std::size_t b = 0; b < diagram.branches.size(); ++b) {
    const std::vector<Point>& points = diagram.branches[b];
    for (std::size_t first = 0, last = 1; last < points.size(); ++last) {
      const Point& end = points[last];
      if (end.event == equilibria::Event::none && last + 1 < points.size()) continue;
      const Point& middle = points[(first + last) / 2];
      std::string event = end.threshold ? "R0 = 1" : event_word(end);
      if (!event.empty() && !end.threshold && model.infection)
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

std::string census_text(const model::Model& model, const Census& census) {
  const std::string heading =
      model.infection ? fmt::format("R0 = {}\n\n", format_number(census.r0, 6)) : "";
  if (census.points.empty())
    return heading + "No equilibrium was found.\n" + census_notes(model, census);
  std::vector<Row> rows;
  const auto add = [&](const std::string& label, const auto& cell) {
    Row& row = rows.emplace_back(Row{label});
    for (const Point& point : census.points) row.push_back(cell(point));
  };
  add("equilibrium",
      [&](const Point& point) { return std::to_string(&point - census.points.data() + 1); });
  if (model.infection) add("kind", kind_word);
  add("stability", stability_word);
  if (!std::ranges::all_of(census.points, &Point::isolated)) {
    add("on a continuum", [](const Point& point) { return point.isolated ? "no" : "yes"; });
  }
  for (int i = 0; i < std::ssize(model.states); ++i) {
    add(model.states[i].name,
        [&](const Point& point) { return format_number(point.states[i], 6); });
  }
  for (int i = 0; i < census.points.front().eigenvalues.size(); ++i) {
    add(i == 0 ? "eigenvalues" : "",
        [&](const Point& point) { return eigenvalue_text(point.eigenvalues[i]); });
  }
  return heading + format_table(rows) + "\n" + census_notes(model, census);
}

Json census_json(const model::Model& model, const Census& census) {
  Json::Array points;
  for (const Point& point : census.points) {
    Json::Array eigenvalues;
    for (const std::complex<double> value : point.eigenvalues)
      eigenvalues.emplace_back(Json::Object{{"real", value.real()}, {"imag", value.imag()}});
    Json& json = points.emplace_back(point_json(model, point));
    json["eigenvalues"] = std::move(eigenvalues);
    json["isolated"] = point.isolated;
    json["approached"] = point.approached;
  }
  return Json::Object{{"R0", census.r0}, {"equilibria", std::move(points)}};
}

std::string diagram_text(const model::Model& model, const std::string& name,
                         const Diagram& diagram) {
  std::string text = diagram.branches.empty() ? "No branch of equilibria was found.\n"
                                              : stretches_text(model, name, diagram);
  if (model.infection)
    text += diagram.thresholds.empty() ? "\nR0 does not pass 1 in this range.\n" : "\n";
  for (const equilibria::Threshold& threshold : diagram.thresholds)
    text += threshold_text(name, threshold);
  return text;
}

std::string diagram_csv(const model::Model& model, const std::string& name,
                        const Diagram& diagram) {
  const auto cell = [](double value) {
    return std::isnan(value) ? "nan," : fmt::format("{},", value);
  };
  std::string text = name + (model.infection ? ",R0," : ",");
  for (const model::State& state : model.states) text += state.name + ",";
  text += "branch,kind,stability,growth_rate,event\n";
  for (std::size_t b = 0; b < diagram.branches.size(); ++b) {
    for (const Point& point : diagram.branches[b]) {
      text += cell(point.parameter) + (model.infection ? cell(point.r0) : "");
      for (const double state : point.states) text += cell(state);
      text += fmt::format("{},{},{},{}{}\n", b, kind_word(point), stability_word(point),
                          cell(growth_rate(point)), event_word(point));
    }
  }
  return text;
}

void add_diagram(Json& json, const model::Model& model, const std::string& name,
                 const Diagram& diagram) {
  Json::Array thresholds;
  for (const auto& [value, direction] : diagram.thresholds)
    thresholds.emplace_back(
        Json::Object{{"value", value}, {"bifurcation", direction_word(direction)}});
  Json::Array branches;
  for (const std::vector<Point>& points : diagram.branches) {
    Json& branch = branches.emplace_back();
    for (const Point& point : points) {
      Json entry = point_json(model, point);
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
