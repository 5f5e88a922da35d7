#include "study/names.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "model/model.hpp"
#include "study/limits.hpp"
#include "support/spelling.hpp"

namespace episweep::study {
namespace {

using expr::Expr;

constexpr std::array<std::string_view, 5> kind_names = {"state", "parameter", "definition",
                                                        "output", "reproduction number"};

std::string with_article(Kind kind) {
  return fmt::format("{} {}", kind == Kind::output ? "an" : "a",
                     kind_names[static_cast<int>(kind)]);
}

std::string either_of(const std::vector<Kind>& kinds) {
  std::vector<std::string> words;
  for (const Kind kind : kinds) words.push_back(kind == Kind::rt ? "Rt" : with_article(kind));
  return fmt::format("{}", fmt::join(words, " or "));
}

/// For each entry, the entries that it uses. Syntax errors are reported later, when it is parsed.
std::vector<std::vector<int>> find_uses(const Table& entries) {
  std::unordered_map<std::string_view, int> index;
  for (const Entry& entry : entries) index.emplace(entry.key, static_cast<int>(index.size()));
  std::vector<std::vector<int>> uses(entries.size());
  for (std::size_t i = 0; i < entries.size(); ++i) {
    const auto note = [&](std::string_view name, expr::Span) {
      if (const auto found = index.find(name); found != index.end())
        uses[i].push_back(found->second);
      return expr::time();
    };
    const auto* text = entries[i].value.as<std::string>();
    if (text == nullptr) continue;
    try {
      expr::parse(*text, {.name = note, .call = [](auto&&...) { return expr::time(); }});
    } catch (const expr::ParseError&) {
      uses[i].clear();
    }
  }
  return uses;
}

Diagnostic cycle_through(const Table& entries, const std::vector<int>& path, int first) {
  std::string names;
  for (auto i = std::ranges::find(path, first); i != path.end(); ++i) {
    names += entries[*i].key + " -> ";
  }
  const Entry& entry = entries[first];
  return {entry.place,
          fmt::format("'{0}' depends on itself, by the cycle {1}{0}", entry.key, names),
          "write one of them without the next"};
}

}  // namespace

Meaning& Names::declare(const Entry& entry, Kind kind, int index) {
  const std::string& name = entry.key;
  if (name.size() > max_name_bytes) {
    throw Diagnostic(entry.place,
                     fmt::format("this name is longer than the limit of {} bytes", max_name_bytes));
  }
  if (!expr::is_name(name)) {
    throw Diagnostic(entry.place, fmt::format("'{}' cannot be a name", name),
                     "use letters, digits and underscores, and begin with a letter");
  }
  if (expr::is_reserved(name)) {
    throw Diagnostic(entry.place, fmt::format("'{}' is reserved in expressions", name),
                     fmt::format("choose another name, such as {}_", name));
  }
  const Meaning meaning{kind, index, expr::symbol(name), entry.place};
  const auto [found, is_new] = meanings_.emplace(name, meaning);
  if (!is_new) {
    const Meaning& old = found->second;
    throw Diagnostic(entry.place,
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
    declare({"R0", place}, Kind::output, 0).value = value;
  }
}

void Names::declare_rt(const Place& place) {
  if (find("Rt") != nullptr) return;
  declare({"Rt", place}, Kind::rt, 0).value = model::rt_symbol();
  states_.insert(model::rt_symbol());
}

Meaning* Names::find(std::string_view name) {
  const auto found = meanings_.find(std::string(name));
  return found == meanings_.end() ? nullptr : &found->second;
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
    std::string hint = did_you_mean(name, of_kinds(kinds));
    if (name == "R0") hint = "R0 is for [outputs], in a model with an [r0] table";
    if (name == "Rt")
      hint = "Rt is for [outputs] and store.trajectories, in a model with an [r0] table";
    if (name == "nan") hint = "nan is for [outputs], where it leaves a run out";
    if (name == "e") hint = "write exp(x) for a power of e, or declare e in [parameters]";
    if (name == "time") hint = "did you mean 't'?";
    throw expr::ParseError(span, fmt::format("unknown name '{}'", name),
                           hint.empty() ? "declare it in [parameters] or [definitions]" : hint);
  }
  if (std::ranges::count(kinds, meaning->kind) == 0) {
    throw expr::ParseError(
        span,
        fmt::format("'{}' is {}, which cannot be used here", name, with_article(meaning->kind)),
        fmt::format("use {}", either_of(kinds)));
  }
  meaning->used = true;
  return *meaning;
}

Expr Names::rate(const Value& value) {
  const auto name = [&](std::string_view word, expr::Span span) {
    return resolve(word, span, {Kind::state, Kind::parameter, Kind::definition}).value;
  };
  return expression_of(value, {.name = name});
}

Expr Names::fixed(const Value& value, std::string_view what, std::string_view own) {
  const auto name = [&](std::string_view word, expr::Span span) {
    const Expr e = resolve(word, span, {Kind::state, Kind::parameter, Kind::definition}).value;
    if (word == own || !has_state(e)) return e;
    throw expr::ParseError(
        span,
        fmt::format("{} is an expression of parameters, but '{}' changes with the states", what,
                    word),
        fmt::format("use a parameter, such as {}_0, for its value at the start", word));
  };
  const Expr e = expression_of(value, {.name = name});
  if (expr::depends_on(e, {expr::time()})) {
    throw Diagnostic(value.place, fmt::format("{} cannot depend on the time t", what),
                     "use parameters and numbers");
  }
  return e;
}

bool Names::has_state(Expr e) const {
  return std::ranges::any_of(expr::symbols_of({e}), [&](Expr s) { return states_.contains(s); });
}

std::vector<int> dependency_order(const Table& entries, Diagnostics& diagnostics) {
  std::vector<std::vector<int>> uses = find_uses(entries);
  enum class Mark { fresh, open, reported, done };
  std::vector<Mark> marks(entries.size(), Mark::fresh);
  std::vector<int> order;
  std::vector<int> path;  // In place of recursion, since a chain may be very long.
  const auto visit = [&](int entry) {
    if (marks[entry] == Mark::fresh) {
      marks[entry] = Mark::open;
      path.push_back(entry);
    } else if (marks[entry] == Mark::open) {
      marks[entry] = Mark::reported;
      diagnostics.error(cycle_through(entries, path, entry));
    }
  };
  for (int root = 0; root < std::ssize(entries); ++root) {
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

void check_dataset_name(std::string_view name, const Place& place,
                        std::initializer_list<std::string_view> axes) {
  if (std::ranges::count(axes, name) == 0) return;
  throw Diagnostic(place, fmt::format("'{}' is the name of an axis of the result file", name),
                   fmt::format("choose another name, such as {}_", name));
}

}  // namespace episweep::study
