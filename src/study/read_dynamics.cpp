// [flows] and [equations].
#include <fmt/format.h>

#include "expr/print.hpp"
#include "model/initial_values.hpp"
#include "model/written_out.hpp"
#include "study/io/flow_sides.hpp"
#include "study/read_events.hpp"
#include "study/strata/arrays.hpp"
#include "study/strata/contraction.hpp"

namespace episweep::study {
namespace {

using expr::Expr;

/// A flow with several states acts by its net changes. If these only turn one state into another,
/// as in "S + I -> 2 I", it is that transfer. Otherwise the key does not say who becomes what: each
/// change is then a birth or a death, and the analyses match them as they do terms of equations.
class FlowReader {
 public:
  /// A state, and how many it gains each time that the flow acts.
  struct Change {
    int state;
    Reference element;
    double gain;
  };

  /// Reads the key.
  FlowReader(Reading& reading, const Entry& entry)
      : reading_(reading), entry_(entry), formula_(reading.names, reading.diagnostics) {
    const auto ends = flow_ends(entry.key);
    if (!ends || (ends->first.empty() && ends->second.empty())) {
      throw Diagnostic(entry.place, fmt::format("'{}' is not a flow", entry.key),
                       R"(write "S -> I", "-> S" for a birth, or "S ->" for a death)");
    }
    const auto sources = participants_of(entry, ends->first);
    for (const auto& [count, state] : sources) add_change(state, -count);
    for (const auto& [count, state] : participants_of(entry, ends->second))
      add_change(state, count);
    if (std::ranges::all_of(changes_, is_idle)) {
      throw Diagnostic(entry.place, "this flow leads back to its own state, so it changes nothing",
                       fmt::format("write \"-> {}\" for growth", sources.front().state));
    }
  }

  const std::vector<Change>& changes() const { return changes_; }

  /// Reads the rate.
  std::vector<model::Flow> flows() {
    const Expr rate = formula_.parse(entry_.value, reading_.names.in_rates());
    Expr exists = 1;
    for (const Change& change : changes_) exists = exists && formula_.is_in_range(change.element);
    std::erase_if(changes_, is_idle);
    std::ranges::stable_sort(changes_, {}, [](const Change& change) { return change.gain > 0; });
    const bool is_transfer = changes_.size() == 2 && changes_[0].gain == -changes_[1].gain;
    if (is_transfer) exists = exists && !is_loop(changes_[0], changes_[1]);
    formula_.check_ranges(rate, exists, entry_.value);

    if (is_transfer) return {flow(&changes_[0], &changes_[1], changes_[1].gain * rate, exists)};
    std::vector<model::Flow> parts;
    for (const Change& change : changes_) {
      parts.push_back(change.gain > 0 ? flow(nullptr, &change, change.gain * rate, exists)
                                      : flow(&change, nullptr, -change.gain * rate, exists));
    }
    return parts;
  }

 private:
  static bool is_idle(const Change& change) { return change.gain == 0; }

  void add_change(std::string_view text, double gain) {
    const Key key = parse_key(entry_.key, entry_.place, text);
    Names& names = reading_.names;
    const Meaning& state = names.lookup(
        key.name, names.find(key.name) ? entry_.place : key.place_of_name(), {Kind::state});
    const Reference element = formula_.bind(key, state, Brackets::indices);
    const auto known = std::ranges::find(changes_, element, &Change::element);
    if (known == changes_.end()) return changes_.push_back({state.index, element, gain});
    known->gain += gain;
  }

  /// Whether both ends are the same element.
  Expr is_loop(const Change& from, const Change& to) {
    if (from.state != to.state) return 0;
    const auto position = [&](const Coordinate& at) {
      return at.index == Coordinate::fixed ? Expr(at.offset + 1)
                                           : formula_.space().position(at.index) + at.offset;
    };
    Expr is_same = 1;
    for (std::size_t d = 0; d < from.element.at.size(); ++d) {
      const Coordinate &a = from.element.at[d], &b = to.element.at[d];
      is_same = is_same &&
                (a.index == b.index ? Expr(a.offset == b.offset) : equal(position(a), position(b)));
    }
    return is_same;
  }

  /// The sum of the rates at each element of one end.
  Expr total_at(const Reference& end, const Expr& rate) {
    IndexSpace& space = formula_.space();
    IndexSet others = space.all_indices();
    for (const Coordinate& at : end.at) {
      if (at.index != Coordinate::fixed) others &= ~(IndexSet{1} << at.index);
    }
    const auto [sum, is_end] = space.onto(sum_over(space, rate, others), end);
    return select(is_end, sum, 0);
  }

  static std::vector<int> elements_at(const Reference& end, const Points& points) {
    std::vector<int> elements(points.count);
    for (std::size_t d = 0; d < end.at.size(); ++d) {
      const auto [index, offset] = end.at[d];
      for (int k = 0; k < points.count; ++k)
        elements[k] = elements[k] * end.extents[d] + offset +
                      (index == Coordinate::fixed ? 0 : points.coordinates[index][k]);
    }
    return elements;
  }

  /// One of the ends may be null.
  model::Flow flow(const Change* from, const Change* to, Expr rate, const Expr& exists) {
    model::Flow flow{.rate = rate, .key = entry_.key};
    if (from != nullptr) flow.from = from->state;
    if (to != nullptr) flow.to = to->state;
    const Reference source = from != nullptr ? from->element : Reference();
    const Reference target = to != nullptr ? to->element : Reference();
    const IndexSpace& space = formula_.space();
    if (source.at.empty() && target.at.empty() && space.all_indices() == 0) return flow;

    rate = select(exists, rate, 0);
    model::FlowStrata& strata = flow.strata.emplace();
    if (flow.from) strata.outflow = total_at(source, rate);
    if (flow.to) strata.inflow = total_at(target, rate);
    flow.rate = 0;
    if (rate.is(0) ||
        expr::width_of(state_symbols(reading_.study.model)) > model::most_written_states)
      return flow;
    const Points pairs = support_of(space, rate, space.all_indices());
    strata.from = elements_at(source, pairs);
    strata.to = elements_at(target, pairs);
    if (pairs.count > 0) flow.rate = space.at(rate, pairs);
    return flow;
  }

  Reading& reading_;
  const Entry& entry_;
  IndexedFormula formula_;
  std::vector<Change> changes_;
};

void read_equation(Reading& reading, const Variable& variable, const Meaning& state) {
  reading.study.model.states[state.index].equation =
      read_array(reading, variable, state, parse_with(reading.names.in_rates()), Brackets::indices)
          .value;
  if (has_strata(reading.study.model)) return;
  const expr::Scope by_name{
      .name = [](std::string_view name, expr::Span) { return expr::symbol(name); },
      .series =
          [](std::string_view name, expr::Span, const auto&, const Expr& x) {
            return expr::symbol(fmt::format("{}({})", name, to_string(x)));
          },
      .is_series = std::bind_front(&Names::is_series, &reading.names),
      .initial = [](std::string_view name, expr::Span) { return model::initial_symbol(name); }};
  reading.study.written_equations.emplace_back(
      state.index, expression_of(variable.entries.front()->value, by_name));
}

}  // namespace

void read_dynamics(Reading& reading) {
  model::Model& model = reading.study.model;
  std::vector<bool> moves(model.states.size());
  bool all_placed = true;
  reading.each(reading.entries("flows"), [&](const Entry& entry) {
    std::optional<FlowReader> flow;
    if (!reading.diagnostics.attempt([&] { flow.emplace(reading, entry); })) {
      all_placed = false;
      if (!has_strata(model))
        read_scalar(reading, entry.value, parse_with(reading.names.in_rates()));
      return;
    }
    for (const FlowReader::Change& change : flow->changes()) moves[change.state] = true;
    std::ranges::move(within_limits(entry.value.place, [&] { return flow->flows(); }),
                      std::back_inserter(model.flows));
  });
  for (const Variable& variable : variables_in(reading.entries("equations"))) {
    reading.diagnostics.attempt([&] {
      all_placed &= reading.names.find(variable.name) != nullptr;
      const Meaning& state = reading.names.lookup(variable.name, variable.place, {Kind::state});
      moves[state.index] = true;
      read_equation(reading, variable, state);
    });
  }
  for (std::size_t i = 0; all_placed && i < moves.size(); ++i) {
    const std::string& name = model.states[i].name;
    if (moves[i] || is_set_by_event(reading, name)) continue;
    reading.diagnostics.error(
        {reading.names.find(name)->place,
         fmt::format("state '{}' has no equation and no flow", name),
         fmt::format("add a flow, or {} = \"...\" in [equations]; a constant goes in [parameters]",
                     name)});
  }
}

}  // namespace episweep::study
