#include "study/indexed_form.hpp"

#include <algorithm>
#include <set>

#include "study/io/document.hpp"
#include "study/stored_arrays.hpp"
#include "study/strata/keys.hpp"
#include "study/variable.hpp"

namespace episweep::study {
namespace {

class IndexedFormWriter {
 public:
  IndexedFormWriter(const Study& study, const model::Model& model, const std::vector<int>& entered)
      : study_(study),
        model_(model),
        entered_(entered),
        document_(parse_toml(std::make_shared<const Source>(Source{study.name, study.text}))) {}

  IndexedForm write() {
    for (int first = 0; const model::State& state : model_.states) {
      form_.states.push_back(
          {array_key(model_, state.name, state.shape), first, state.symbol.size()});
      first += state.symbol.size();
    }
    for (const auto& [name, shape, first] : study_.parameter_arrays)
      form_.parameters.push_back({array_key(model_, name, shape), first, size_of(model_, shape)});

    for (const Entry& entry : entries_of(document_.find("r0")->find("new_infections")))
      add(form_.new_infections, "into " + entry.key, entry.value);
    add_flows(!form_.new_infections.empty());
    for (const Entry& entry : entries_of(document_.find("equations"))) {
      const auto state =
          std::ranges::find(model_.states, base_name(entry.key), &model::State::name);
      if (is_infected(static_cast<int>(state - model_.states.begin())))
        add(form_.equations, entry.key + "'", entry.value);
    }
    add_definitions();
    return std::move(form_);
  }

 private:
  static Table entries_of(const Value* table) {
    return table != nullptr ? *table->as<Table>() : Table();
  }

  bool is_infected(std::optional<int> state) const {
    return state && std::ranges::count(model_.infection->infected, *state) > 0;
  }

  void add(std::vector<IndexedForm::Line>& lines, const std::string& name, const Value& value) {
    const auto* text = value.as<std::string>();
    lines.push_back({name, text != nullptr ? *text : write_value(value)});
    find_names(value, [&](std::string_view word) { used_.emplace(word); });
  }

  /// Births count as new infections only in a state that no uninfected one feeds.
  bool is_infection(const model::Flow& flow) const {
    const auto has_hosts = [&](const model::Flow& other) {
      return other.to == flow.to && other.from && !is_infected(other.from);
    };
    return flow.to && std::ranges::count(entered_, *flow.to) > 0 &&
           (flow.from ? has_hosts(flow) : std::ranges::none_of(model_.flows, has_hosts));
  }

  void add_flows(bool are_infections_stated) {
    for (const Entry& entry : entries_of(document_.find("flows"))) {
      bool is_relevant = false, infects = false;
      for (const model::Flow& flow : model_.flows) {
        if (flow.key != entry.key) continue;
        is_relevant |= is_infected(flow.from) || is_infected(flow.to);
        infects |= is_infection(flow);
      }
      if (!is_relevant) continue;
      add(!are_infections_stated && infects ? form_.new_infections : form_.transitions, entry.key,
          entry.value);
    }
  }

  void add_definitions() {
    Table waiting = entries_of(document_.find("definitions"));
    const auto is_used = [&](const Entry& entry) { return used_.contains(base_name(entry.key)); };
    for (auto next = waiting.begin();
         (next = std::ranges::find_if(waiting, is_used)) != waiting.end();) {
      add(form_.definitions, next->key, next->value);
      waiting.erase(next);
    }
  }

  const Study& study_;
  const model::Model& model_;
  const std::vector<int>& entered_;
  Value document_;
  std::set<std::string, std::less<>> used_;
  IndexedForm form_;
};

}  // namespace

IndexedForm indexed_form(const Study& study, const Scenario& scenario,
                         const std::vector<int>& entered) {
  return IndexedFormWriter(study, scenario.model, entered).write();
}

}  // namespace episweep::study
