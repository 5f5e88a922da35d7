#include "study/variable.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "study/strata/keys.hpp"

namespace episweep::study {
namespace {

/// The variables that each variable names.
std::vector<std::vector<int>> find_uses(const std::vector<Variable>& variables) {
  std::unordered_map<std::string_view, int> index;
  for (const Variable& variable : variables)
    index.emplace(variable.name, static_cast<int>(index.size()));
  std::vector<std::vector<int>> uses(variables.size());
  for (std::size_t i = 0; i < variables.size(); ++i) {
    for (const Entry* entry : variables[i].entries) {
      const auto note = [&](std::string_view name, bool is_called) {
        const auto found = index.find(name);
        if (found != index.end() && variables[found->second].is_series == is_called)
          uses[i].push_back(found->second);
      };
      find_names(
          entry->value, [&](std::string_view name) { note(name, false); },
          [&](std::string_view name) { note(name, true); });
    }
  }
  return uses;
}

Diagnostic cycle_through(const std::vector<Variable>& variables, const std::vector<int>& path,
                         int first) {
  std::string names;
  for (auto i = std::ranges::find(path, first); i != path.end(); ++i)
    names += variables[*i].name + " -> ";
  const Variable& variable = variables[first];
  return {variable.place,
          fmt::format("'{0}' depends on itself, by the cycle {1}{0}", variable.name, names),
          "write one of them without the next"};
}

}  // namespace

void find_names(const Value& value, const NameNote& note, const NameNote& note_call) {
  if (const Array* list = value.as<Array>()) {
    for (const Value& element : *list) find_names(element, note, note_call);
  }
  for (const char* key : {"times", "values"}) {
    if (const Value* list = value.find(key)) find_names(*list, note, note_call);
  }
  if (const Value* formula = value.find("value")) find_names(*formula, note);
  const auto* text = value.as<std::string>();
  if (text == nullptr) return;
  const auto noting = [](const NameNote& take) {
    return [&take](std::string_view name, auto&&...) {
      take(name);
      return expr::time();
    };
  };
  try {
    expr::parse(*text, {.name = noting(note),
                        .call = noting(note_call),
                        .element = noting(note),
                        .sum = [](auto, auto&, auto& body) { return body(); },
                        .label = [](auto&&...) { return expr::time(); },
                        .series = noting(note_call)});
  } catch (const expr::ParseError&) {
    return;
  }
}

std::vector<Variable> variables_in(const Table& table) {
  std::vector<Variable> variables;
  std::unordered_map<std::string_view, std::size_t> places;
  for (const Entry& entry : table) {
    const auto [place, is_new] = places.try_emplace(base_name(entry.key), variables.size());
    if (is_new) variables.push_back({std::string(place->first), entry.place});
    variables[place->second].entries.push_back(&entry);
  }
  return variables;
}

model::Shape declared_shape(const Variable& variable, const Dimensions& dimensions) {
  std::optional<Diagnostic> obstacle;
  for (const Entry* entry : variable.entries) {
    const Key key = parse_key(*entry);
    model::Shape shape;
    try {
      for (const expr::Subscript& subscript : key.subscripts) {
        if (subscript.kind != expr::Subscript::Kind::name || subscript.number != 0) {
          throw expr::ParseError(
              subscript.span, fmt::format("no entry gives the dimensions of '{}'", variable.name),
              fmt::format("add one for the whole array, such as \"{}[age]\" = 0", variable.name));
        }
        shape.push_back(dimensions.named(
            subscript.dimension.empty() ? subscript.text : subscript.dimension, subscript.span));
      }
      if (!shape.empty()) return shape;
    } catch (const expr::ParseError& error) {
      if (!obstacle) obstacle.emplace(key.place_of(error.span), error.what(), error.hint);
    }
  }
  if (obstacle) throw Diagnostic(*obstacle);
  return {};
}

std::vector<int> dependency_order(const std::vector<Variable>& variables,
                                  Diagnostics& diagnostics) {
  std::vector<std::vector<int>> uses = find_uses(variables);
  enum class Mark { fresh, open, reported, done };
  std::vector<Mark> marks(variables.size(), Mark::fresh);
  std::vector<int> order;
  std::vector<int> path;  // In place of recursion, since a chain may be very long.
  const auto visit = [&](int variable) {
    if (marks[variable] == Mark::fresh) {
      marks[variable] = Mark::open;
      path.push_back(variable);
    } else if (marks[variable] == Mark::open) {
      marks[variable] = Mark::reported;
      diagnostics.error(cycle_through(variables, path, variable));
    }
  };
  for (int root = 0; root < std::ssize(variables); ++root) {
    for (visit(root); !path.empty();) {
      if (std::vector<int>& waiting = uses[path.back()]; !waiting.empty()) {
        visit(waiting.back());
        waiting.pop_back();
      } else {
        marks[path.back()] = Mark::done;
        order.push_back(path.back());
        path.pop_back();
      }
    }
  }
  return order;
}

}  // namespace episweep::study
