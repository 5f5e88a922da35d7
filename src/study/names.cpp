#include "study/names.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "model/initial_values.hpp"
#include "study/limits.hpp"
#include "support/spelling.hpp"

namespace episweep::study {
namespace {

using expr::Expr;

constexpr std::array kind_names = {
    "a state", "a parameter", "a definition", "an output", "a reproduction number",
    "data",    "a dimension", "a series"};

std::string with_article(Kind kind) { return kind_names[static_cast<int>(kind)]; }

std::string either_of(const std::vector<Kind>& kinds) {
  std::vector<std::string> words;
  for (const Kind kind : kinds) words.push_back(kind == Kind::rt ? "Rt" : with_article(kind));
  return fmt::format("{}", fmt::join(words, " or "));
}

}  // namespace

Meaning& Names::declare(const std::string& name, const Place& place, Kind kind, int index,
                        const model::Shape& shape) {
  if (name.size() > max_name_bytes) {
    throw Diagnostic(place,
                     fmt::format("this name is longer than the limit of {} bytes", max_name_bytes));
  }
  if (!expr::is_name(name)) {
    throw Diagnostic(place, fmt::format("'{}' cannot be a name", name),
                     "use letters, digits and underscores, and begin with a letter");
  }
  if (expr::is_reserved(name)) {
    throw Diagnostic(place, fmt::format("'{}' is reserved in expressions", name),
                     fmt::format("choose another name, such as {}_", name));
  }
  // Sparse data may have more elements than any array.
  const int size = kind == Kind::data ? 1 : static_cast<int>(dimensions.size_of(shape));
  const Meaning meaning{kind, index, expr::symbol(name, size), place, false, shape};
  const auto [found, is_new] = meanings_.emplace(name, meaning);
  if (!is_new) {
    const Meaning& old = found->second;
    throw Diagnostic(place,
                     fmt::format("'{}' is already {} ({}:{})", name, with_article(old.kind),
                                 old.place.source->name, old.place.line),
                     "rename one of them");
  }
  order_.push_back(name);
  if (kind == Kind::state) states_.insert(meaning.value);
  return found->second;
}

void Names::declare_r0(Expr value, const Place& place) {
  if (find("R0") != nullptr) {
    hidden_r0_ = {Kind::output, 0, value, place};
  } else {
    declare("R0", place, Kind::output, 0).value = value;
  }
}

void Names::declare_rt(const Place& place) {
  if (find("Rt") != nullptr) return;
  declare("Rt", place, Kind::rt, 0).value = model::rt_symbol();
  states_.insert(model::rt_symbol());
}

Meaning* Names::find(std::string_view name) {
  const auto found = meanings_.find(std::string(name));
  return found == meanings_.end() ? nullptr : &found->second;
}

bool Names::is_series(std::string_view name) {
  const Meaning* meaning = find(name);
  return meaning != nullptr && meaning->kind == Kind::series;
}

std::vector<std::string> Names::of_kinds(const std::vector<Kind>& kinds) const {
  std::vector<std::string> names;
  std::ranges::copy_if(order_, std::back_inserter(names), [&](const std::string& name) {
    return std::ranges::count(kinds, meanings_.at(name).kind) > 0;
  });
  return names;
}

Meaning& Names::lookup(std::string_view name, const Place& place, const std::vector<Kind>& kinds) {
  if (hidden_r0_ && name == "R0" && kinds == std::vector{Kind::output}) return *hidden_r0_;
  Meaning* meaning = find(name);
  if (meaning != nullptr && std::ranges::count(kinds, meaning->kind) > 0) return *meaning;
  const std::vector<std::string> choices = of_kinds(kinds);
  const std::string hint = choices.empty() ? "declare it first" : suggest(name, choices, "choices");
  if (meaning == nullptr) {
    throw Diagnostic(place, fmt::format("unknown name '{}': expected {}", name, either_of(kinds)),
                     hint);
  }
  throw Diagnostic(
      place, fmt::format("'{}' is {}, not {}", name, with_article(meaning->kind), either_of(kinds)),
      hint);
}

Meaning& Names::resolve(std::string_view name, expr::Span span, const std::vector<Kind>& kinds) {
  Meaning* meaning = find(name);
  if (meaning == nullptr) {
    std::vector<Kind> with_data = kinds;
    with_data.push_back(Kind::data);
    std::string hint = did_you_mean(name, of_kinds(with_data));
    if (name == "R0") hint = "R0 is for [outputs], in a model with an [r0] table";
    if (name == "Rt")
      hint = "Rt is for [outputs] and store.trajectories, in a model with an [r0] table";
    if (name == "nan") hint = "nan is for [outputs], where it leaves a run out";
    if (name == "e") hint = "write exp(x) for a power of e, or declare e in [parameters]";
    if (name == "time") hint = "did you mean 't'?";
    throw expr::ParseError(span, fmt::format("unknown name '{}'", name),
                           hint.empty() ? "declare it in [parameters] or [definitions]" : hint);
  }
  if (meaning->kind == Kind::dimension) {
    throw expr::ParseError(
        span, fmt::format("'{}' is a dimension, and no index here", name),
        fmt::format("put [{0}] in the key, or write sum(... for {0} in {0})", name));
  }
  if (meaning->kind != Kind::data && meaning->kind != Kind::series &&
      std::ranges::count(kinds, meaning->kind) == 0) {
    throw expr::ParseError(
        span,
        fmt::format("'{}' is {}, which cannot be used here", name, with_article(meaning->kind)),
        fmt::format("use {}", either_of(kinds)));
  }
  meaning->used = true;
  return *meaning;
}

Resolver Names::in_rates() {
  return [this](std::string_view word, expr::Span span) -> const Meaning& {
    return resolve(word, span, {Kind::state, Kind::parameter, Kind::definition});
  };
}

Resolver Names::in_fixed(std::string_view what, std::string_view own) {
  return [=, this](std::string_view word, expr::Span span) -> const Meaning& {
    const Meaning& meaning = in_rates()(word, span);
    if (word == own || !has_state(meaning.value)) return meaning;
    throw expr::ParseError(
        span,
        fmt::format("{} is an expression of parameters, but '{}' changes with the states", what,
                    word),
        fmt::format("use a parameter, such as {}_0, for its value at the start", word));
  };
}

Expr Names::initial_value(std::string_view name, expr::Span span) {
  if (!resolve(name, span, {Kind::state}).shape.empty() || find(name)->kind != Kind::state) {
    throw expr::ParseError(span, "initial takes a state without strata",
                           "give the initial value a name in [definitions], and use that");
  }
  uses_initial_values = true;
  return model::initial_symbol(name);
}

bool Names::has_state(Expr e) const {
  return std::ranges::any_of(expr::nodes_of({e}), [&](const Expr& node) {
    return states_.contains(node) || node.op() == expr::Op::incidence;
  });
}

void check_element_dataset(std::string_view name, const Place& place) {
  if (name.find('/') == name.npos) return;
  throw Diagnostic(place,
                   fmt::format("'{}' cannot be stored by itself, since its label has a '/'", name),
                   "take the whole array, or change the label");
}

void check_dataset_name(std::string_view name, const Place& place,
                        std::initializer_list<std::string_view> axes) {
  if (std::ranges::count(axes, name) == 0) return;
  throw Diagnostic(place, fmt::format("'{}' is the name of an axis of the result file", name),
                   fmt::format("choose another name, such as {}_", name));
}

}  // namespace episweep::study
