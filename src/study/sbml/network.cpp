#include "study/sbml/network.hpp"

#include <fmt/format.h>

#include <cctype>

#include "expr/derivative.hpp"
#include "expr/parse.hpp"

namespace episweep::study::sbml {
namespace {

std::vector<Expr*> formulas_in(Network& network) {
  std::vector<Expr*> formulas;
  const auto note = [&](std::optional<Expr>& formula) {
    if (formula) formulas.push_back(&*formula);
  };
  for (Quantity& quantity : network.quantities) {
    // A plain number is no formula, and may be infinite.
    if (quantity.value && !quantity.value->is_constant()) note(quantity.value);
    note(quantity.rate);
  }
  for (NamedFlow& flow : network.flows) formulas.push_back(&flow.rate);
  for (Event& event : network.events) {
    formulas.push_back(&event.trigger);
    note(event.delay);
    note(event.priority);
    for (Assignment& assignment : event.assignments) formulas.push_back(&assignment.value);
  }
  return formulas;
}

}  // namespace

std::string as_identifier(std::string_view name) {
  constexpr std::array greek{"alpha",   "beta", "gamma", "delta",  "epsilon", "zeta", "eta",
                             "theta",   "iota", "kappa", "lambda", "mu",      "nu",   "xi",
                             "omicron", "pi",   "rho",   "sigma",  "sigma",   "tau",  "upsilon",
                             "phi",     "chi",  "psi",   "omega"};
  std::string id;
  for (std::size_t i = 0; i < name.size(); ++i) {
    const auto byte = static_cast<unsigned char>(name[i]);
    const bool has_two_bytes = byte >> 5 == 0b110 && i + 1 < name.size();
    const char32_t code = has_two_bytes ? (byte & 0x1F) << 6 | (name[++i] & 0x3F) : byte;
    if (code < 0x80 && (std::isalnum(byte) || byte == '_')) {
      id += name[i];
    } else if (code >= U'α' && code <= U'ω') {
      id += greek[code - U'α'];
    } else if (code != ']' && !id.ends_with('_')) {
      id += '_';
    }
  }
  return id.empty() || std::isdigit(static_cast<unsigned char>(id[0])) ? "_" + id : id;
}

std::string NameBook::claim(const std::string& wanted) {
  std::string name = expr::is_reserved(wanted) ? wanted + "_" : wanted;
  for (int n = 2; !taken_.insert(name).second; ++n) name = fmt::format("{}_{}", wanted, n);
  return name;
}

int Network::add(Quantity quantity) {
  const auto index = static_cast<int>(quantities.size());
  indices_[quantity.symbol()] = index;
  quantities.push_back(std::move(quantity));
  return index;
}

Expr Network::rate_of(Expr e) {
  for (const Expr& symbol : expr::symbols_of({e})) {
    if (rate_symbols_.contains(symbol)) continue;
    const int index = indices_.at(symbol);
    const Quantity& of = quantities[index];
    const int rate = add({.name = names.claim(of.name + "_rate"),
                          .place = of.place,
                          .notes = {.description = "rate of change of " + of.name},
                          .has_rule = true,
                          .role = Quantity::Role::definition});
    derivatives.emplace_back(index, rate);
    rate_symbols_[symbol] = quantities[rate].symbol();
  }
  return tangent(e, rate_symbols_);
}

expr::Vector formulas_of(Network& network) {
  expr::Vector formulas;
  for (const Expr* formula : formulas_in(network)) formulas.push_back(*formula);
  return formulas;
}

void transform_formulas(Network& network,
                        const std::function<Expr(Expr old, Expr rebuilt)>& change) {
  const std::vector<Expr*> places = formulas_in(network);
  const expr::Vector changed = expr::transform(formulas_of(network), change);
  for (std::size_t i = 0; i < places.size(); ++i) *places[i] = changed[i];
}

Expr add_rule(Network& network, const std::string& name, Expr value) {
  const int index = network.add({.name = network.names.claim(name),
                                 .place = network.place,
                                 .value = value,
                                 .has_rule = true,
                                 .role = Quantity::Role::definition});
  return network.quantities[index].symbol();
}

}  // namespace episweep::study::sbml
