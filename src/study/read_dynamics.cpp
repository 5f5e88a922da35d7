// [flows] and [equations].
#include <fmt/core.h>

#include "model/initial_values.hpp"
#include "model/written_out.hpp"
#include "study/strata/arrays.hpp"
#include "study/strata/contraction.hpp"

namespace episweep::study {
namespace {

using expr::Expr;

class FlowReader {
 public:
  /// Reads the key.
  FlowReader(Reading& reading, const Entry& entry)
      : reading_(reading), entry_(entry), formula_(reading.names, reading.diagnostics) {
    const auto ends = flow_ends(entry.key);
    if (!ends || (ends->first.empty() && ends->second.empty())) {
      throw Diagnostic(entry.place, fmt::format("'{}' is not a flow", entry.key),
                       R"(write "S -> I", "-> S" for a birth, or "S ->" for a death)");
    }
    flow_.from = read_end(ends->first, from_);
    flow_.to = read_end(ends->second, to_);
    if (flow_.from == flow_.to && from_.at == to_.at) {
      throw Diagnostic(entry.place, "this flow leads back to its own state, so it changes nothing",
                       fmt::format("write \"-> {}\" for growth", ends->first));
    }
  }

  const model::Flow& ends() const { return flow_; }

  model::Flow with_rate() {
    flow_.rate = formula_.parse(entry_.value, reading_.names.in_rates());
    const Expr exists = formula_.is_in_range(from_) && formula_.is_in_range(to_) && !is_loop();
    formula_.check_ranges(flow_.rate, exists, entry_.value);
    if (!from_.at.empty() || !to_.at.empty()) add_strata(select(exists, flow_.rate, 0));
    return flow_;
  }

 private:
  std::optional<int> read_end(std::string_view text, Reference& end) {
    if (text.empty()) return std::nullopt;
    const Key key = parse_key(entry_.key, entry_.place, text);
    Names& names = reading_.names;
    const Meaning& state = names.lookup(
        key.name, names.find(key.name) ? entry_.place : key.place_of_name(), {Kind::state});
    end = formula_.bind(key, state, Brackets::indices);
    return state.index;
  }

  /// Whether both ends are the same element.
  Expr is_loop() {
    if (flow_.from != flow_.to) return 0;
    const auto position = [&](const Coordinate& at) {
      return at.index == Coordinate::fixed ? Expr(at.offset + 1)
                                           : formula_.space().position(at.index) + at.offset;
    };
    Expr is_same = 1;
    for (std::size_t d = 0; d < from_.at.size(); ++d) {
      const Coordinate &a = from_.at[d], &b = to_.at[d];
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

  void add_strata(const Expr& rate) {
    model::FlowStrata& strata = flow_.strata.emplace();
    if (flow_.from) strata.outflow = total_at(from_, rate);
    if (flow_.to) strata.inflow = total_at(to_, rate);
    flow_.rate = 0;
    if (rate.is(0) ||
        expr::width_of(state_symbols(reading_.study.model)) > model::most_written_states)
      return;
    const IndexSpace& space = formula_.space();
    const Points pairs = support_of(space, rate, space.all_indices());
    strata.from = elements_at(from_, pairs);
    strata.to = elements_at(to_, pairs);
    if (pairs.count > 0) flow_.rate = space.at(rate, pairs);
  }

  Reading& reading_;
  const Entry& entry_;
  IndexedFormula formula_;
  model::Flow flow_;
  Reference from_, to_;
};

void read_equation(Reading& reading, const Variable& variable, const Meaning& state) {
  reading.study.model.states[state.index].equation =
      read_array(reading, variable, state, parse_with(reading.names.in_rates()), Brackets::indices)
          .value;
  if (has_strata(reading.study.model)) return;
  const expr::Scope by_name{
      .name = [](std::string_view name, expr::Span) { return expr::symbol(name); },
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
    for (const auto end : {flow->ends().from, flow->ends().to}) {
      if (end) moves[*end] = true;
    }
    model.flows.push_back(within_limits(entry.value.place, [&] { return flow->with_rate(); }));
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
    if (moves[i]) continue;
    const std::string& name = model.states[i].name;
    reading.diagnostics.error(
        {reading.names.find(name)->place,
         fmt::format("state '{}' has no equation and no flow", name),
         fmt::format("add a flow, or {} = \"...\" in [equations]; a constant goes in [parameters]",
                     name)});
  }
}

}  // namespace episweep::study
