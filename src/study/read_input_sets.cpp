#include "study/read_input_sets.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <set>

#include "expr/parse.hpp"
#include "study/io/fields.hpp"
#include "study/limits.hpp"

namespace episweep::study {
namespace {

/// Below this nearly every draw would be zero in floating point.
constexpr double least_alpha = 0.02;
/// Above this the shares hardly vary, and their quantiles are slow to compute.
constexpr double largest_alpha = 1e9;
constexpr const char* shares_example = R"(write [{ inputs = ["a", "b", "c"], alpha = [2, 3, 5] }])";

}  // namespace

std::vector<std::string> names_of_shares(const Value& value) {
  std::vector<std::string> names;
  for (const Value& set : value.as<Array>() ? *value.as<Array>() : Array()) {
    const Value* inputs = set.find("inputs");
    for (const Value& name : inputs && inputs->as<Array>() ? *inputs->as<Array>() : Array()) {
      if (const auto* text = name.as<std::string>()) names.push_back(*text);
    }
  }
  return names;
}

std::vector<sample::Shares> read_shares(const Value& value, Diagnostics& diagnostics,
                                        const AddInput& add_input) {
  if (!value.as<Array>())
    throw Diagnostic(value.place, "shares are a list of tables", shares_example);
  std::vector<sample::Shares> all;
  std::set<std::string> seen;
  for (const Value& set : *value.as<Array>()) {
    if (!set.as<Table>())
      throw Diagnostic(set.place, "shares are a list of tables", shares_example);
    check_keys(set, {"inputs", "alpha"}, "in design.shares", diagnostics);
    const Value& inputs = required(set, "inputs", R"(["a", "b", "c"])");
    const Value& alpha = required(set, "alpha", "[2, 3, 5]");
    const std::vector<const Value*> names = words_of(inputs);
    sample::Shares shares{{}, numbers_of(alpha)};
    if (names.size() < 2)
      throw Diagnostic(inputs.place, "shares that add up to 1 need two inputs or more",
                       shares_example);
    if (shares.alpha.size() != names.size()) {
      throw Diagnostic(alpha.place,
                       fmt::format("there are {} values of alpha for {} inputs",
                                   shares.alpha.size(), names.size()),
                       "give one for each");
    }
    if (std::ranges::min(shares.alpha) < least_alpha ||
        std::ranges::max(shares.alpha) > largest_alpha) {
      throw Diagnostic(
          alpha.place,
          fmt::format("each alpha must be from {} to {:g}", least_alpha, largest_alpha),
          "a share's mean is its alpha over their sum, and larger ones give less spread");
    }
    const double total = std::accumulate(shares.alpha.begin(), shares.alpha.end(), 0.0);
    for (std::size_t k = 0; k < names.size(); ++k) {
      if (!seen.insert(text_of(*names[k])).second) {
        throw Diagnostic(names[k]->place,
                         fmt::format("'{}' is in two sets of shares", text_of(*names[k])),
                         "keep it in one");
      }
      shares.inputs.push_back(
          add_input(*names[k], {sample::Beta{shares.alpha[k], total - shares.alpha[k]}}));
    }
    all.push_back(std::move(shares));
  }
  return all;
}

std::vector<sample::Group> read_groups(const Value& value, const std::vector<std::string>& inputs) {
  std::vector<sample::Group> groups;
  std::vector<bool> is_grouped(inputs.size());
  for (const Entry& entry : table_of(value)) {
    if (!expr::is_name(entry.key) || entry.key.size() > max_name_bytes) {
      throw Diagnostic(entry.place, fmt::format("'{}' cannot be the name of a group", entry.key),
                       "use letters, digits and underscores, and begin with a letter");
    }
    sample::Group& group = groups.emplace_back(sample::Group{entry.key});
    for (const Value* word : words_of(entry.value)) {
      const int input = group.inputs.emplace_back(choice_of(*word, inputs, "input"));
      if (is_grouped[input])
        throw Diagnostic(word->place, fmt::format("'{}' is in two groups", inputs[input]),
                         "keep it in one");
      is_grouped[input] = true;
    }
    if (group.inputs.empty())
      throw Diagnostic(entry.value.place, "this group has no inputs",
                       R"(list them, such as ["sigma", "gamma"])");
  }
  for (const Entry& entry : table_of(value)) {
    const auto same_name = std::ranges::find(inputs, entry.key);
    if (same_name == inputs.end() || is_grouped[same_name - inputs.begin()]) continue;
    throw Diagnostic(entry.place, fmt::format("'{}' is the name of an input too", entry.key),
                     "choose another name for the group");
  }
  return groups;
}

}  // namespace episweep::study
