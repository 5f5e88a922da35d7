#include "study/sbml/write_units.hpp"

#include <algorithm>
#include <charconv>
#include <optional>

#include "study/sbml/unit_words.hpp"

namespace episweep::study::sbml {
namespace {

struct UnitFactor {
  UnitKind_t kind;
  double multiplier = 1;
  int scale = 0;
  double exponent = 1;
};

std::optional<UnitFactor> factor_named(const std::string& word) {
  constexpr std::array counted{"people", "person", "individual", "host",
                               "case",   "cell",   "molecule"};
  if (word == "1") return UnitFactor{UNIT_KIND_DIMENSIONLESS};
  if (std::ranges::count(counted, word) > 0) return UnitFactor{UNIT_KIND_ITEM};
  for (const auto& [name, seconds] : seconds_in) {
    if (word == name) return UnitFactor{UNIT_KIND_SECOND, seconds};
  }
  for (const auto& [prefix, power] : unit_prefixes) {
    if (!word.starts_with(prefix)) continue;
    const std::string kind = word.substr(prefix.size());
    if (UnitKind_isValidUnitKindString(kind.c_str(), 3, 2))
      return UnitFactor{UnitKind_forName(kind.c_str()), 1, power};
  }
  if (word.ends_with('s')) return factor_named(word.substr(0, word.size() - 1));
  return std::nullopt;
}

/// All that follows a slash divides, as in "1/(people day)". There are none if a word is unknown.
std::vector<UnitFactor> factors_in(std::string_view text) {
  constexpr std::string_view separators = " */()";
  std::vector<UnitFactor> factors;
  for (std::size_t at = 0; (at = text.find_first_not_of(separators, at)) != text.npos;) {
    const std::string_view word = text.substr(at, text.find_first_of(separators, at) - at);
    const std::size_t caret = word.find('^');
    std::optional<UnitFactor> factor = factor_named(std::string(word.substr(0, caret)));
    if (!factor) return {};
    const char* end = word.data() + word.size();
    if (caret != word.npos) {
      const auto [stop, error] = std::from_chars(&word[caret] + 1, end, factor->exponent);
      if (stop != end || error != std::errc()) return {};
    }
    if (text.find('/') < at) factor->exponent = -factor->exponent;
    factors.push_back(*factor);
    at += word.size();
  }
  const auto is_one = [](const UnitFactor& f) { return f.kind == UNIT_KIND_DIMENSIONLESS; };
  if (!std::ranges::all_of(factors, is_one)) std::erase_if(factors, is_one);
  return factors;
}

}  // namespace

std::string UnitWriter::id_for(const std::string& text) {
  if (text.empty()) return {};
  const auto [known, is_new] = ids_.try_emplace(text);
  const std::vector<UnitFactor> factors = is_new ? factors_in(text) : std::vector<UnitFactor>();
  if (factors.empty()) return known->second;
  UnitDefinition& definition = *model_.createUnitDefinition();
  definition.setId("unit_" + std::to_string(model_.getNumUnitDefinitions()));
  definition.setName(text);
  for (const UnitFactor& factor : factors) {
    Unit& unit = *definition.createUnit();
    unit.setKind(factor.kind);
    unit.setExponent(factor.exponent);
    unit.setScale(factor.scale);
    unit.setMultiplier(factor.multiplier);
  }
  return known->second = definition.getId();
}

std::vector<std::string> UnitWriter::not_understood() const {
  std::vector<std::string> texts;
  for (const auto& [text, id] : ids_) {
    if (id.empty()) texts.push_back(text);
  }
  return texts;
}

}  // namespace episweep::study::sbml
