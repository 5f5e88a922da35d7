#include "expr/resolve.hpp"

#include <algorithm>

namespace episweep::expr {
namespace {

/// For each formula, the indices of the names in it.
std::vector<std::vector<int>> names_used(const Vector& names, const Vector& formulas) {
  std::unordered_map<Expr, int> index;
  for (int i = 0; i < std::ssize(names); ++i) index[names[i]] = i;
  std::vector<std::vector<int>> uses(formulas.size());
  for (std::size_t i = 0; i < formulas.size(); ++i) {
    if (formulas[i].is_constant()) continue;
    for (const Expr& name : symbols_of({formulas[i]})) {
      if (index.contains(name)) uses[i].push_back(index[name]);
    }
  }
  return uses;
}

}  // namespace

std::vector<int> evaluation_order(const Vector& names, const Vector& formulas) {
  const std::vector<std::vector<int>> uses = names_used(names, formulas);
  std::vector<std::vector<int>> users(uses.size());
  std::vector<std::size_t> awaited(uses.size());
  std::vector<int> order;
  for (int i = 0; i < std::ssize(uses); ++i) {
    for (const int used : uses[i]) users[used].push_back(i);
    awaited[i] = uses[i].size();
    if (uses[i].empty()) order.push_back(i);
  }
  for (std::size_t next = 0; next < order.size(); ++next) {
    for (const int user : users[order[next]]) {
      if (--awaited[user] == 0) order.push_back(user);
    }
  }
  return order;
}

Substitution resolve(const Vector& names, const Vector& formulas) {
  Substitution resolved;
  for (const int i : evaluation_order(names, formulas)) {
    const Expr formula =
        formulas[i].is_constant() ? formulas[i] : substitute(formulas[i], resolved);
    resolved[names[i]] = formula;
  }
  return resolved;
}

std::vector<int> find_cycle(const Vector& names, const Vector& formulas) {
  std::vector<bool> is_stuck(names.size(), true);
  for (const int i : evaluation_order(names, formulas)) is_stuck[i] = false;
  auto at = static_cast<int>(std::find(is_stuck.begin(), is_stuck.end(), true) - is_stuck.begin());
  if (at == std::ssize(names)) return {};
  const std::vector<std::vector<int>> uses = names_used(names, formulas);
  std::vector<int> path;
  for (std::vector<bool> seen(names.size()); !seen[at];) {
    seen[at] = true;
    path.push_back(at);
    at = *std::ranges::find_if(uses[at], [&](int used) -> bool { return is_stuck[used]; });
  }
  return {std::ranges::find(path, at), path.end()};
}

}  // namespace episweep::expr
