#include "support/latex.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace episweep::inline support {
namespace {

struct GreekLetter {
  std::string_view name;
  std::string_view letter;
};

// clang-format off
constexpr std::array<GreekLetter, 36> greek_letters{{
    {"alpha", "α"}, {"beta", "β"}, {"gamma", "γ"}, {"delta", "δ"}, {"epsilon", "ε"}, {"zeta", "ζ"},
    {"eta", "η"}, {"theta", "θ"}, {"iota", "ι"}, {"kappa", "κ"}, {"lambda", "λ"}, {"mu", "μ"},
    {"mu", "\u00B5"}, {"nu", "ν"}, {"xi", "ξ"}, {"pi", "π"}, {"rho", "ρ"}, {"sigma", "σ"},
    {"tau", "τ"}, {"upsilon", "υ"}, {"phi", "ϕ"}, {"varphi", "φ"}, {"chi", "χ"}, {"psi", "ψ"},
    {"omega", "ω"}, {"Gamma", "Γ"}, {"Delta", "Δ"}, {"Theta", "Θ"}, {"Lambda", "Λ"}, {"Xi", "Ξ"},
    {"Pi", "Π"}, {"Sigma", "Σ"}, {"Upsilon", "Υ"}, {"Phi", "Φ"}, {"Psi", "Ψ"}, {"Omega", "Ω"}}};
// clang-format on

/// One part of a name. A word of several letters is set in `font`.
std::string latex_word(std::string_view word, std::string_view font) {
  for (const auto& [name, letter] : greek_letters) {
    if (word == name || word == letter) return fmt::format("\\{}", name);
  }
  if (word.size() <= 1 || word.find_first_not_of("0123456789") == word.npos)
    return std::string(word);
  std::string text(word);
  for (const auto& [name, letter] : greek_letters) {
    for (std::size_t at; (at = text.find(letter)) != text.npos;) {
      text.replace(at, letter.size(), fmt::format("{{\\{}}}", name));
    }
  }
  return fmt::format("\\{}{{{}}}", font, text);
}

/// Any text, such as a label, within a formula.
std::string latex_text(std::string_view words) {
  std::string text;
  for (const char c : words) {
    const bool is_special = std::string_view("\\{}$&#^_%~<>|").find(c) != std::string_view::npos;
    text +=
        is_special ? fmt::format("{{\\ttfamily\\char{}}}", static_cast<int>(c)) : std::string(1, c);
  }
  return "\\text{" + text + "}";
}

}  // namespace

std::string latex_name(std::string_view name) {
  if (name.ends_with("(0)")) return latex_name(name.substr(0, name.size() - 3)) + "(0)";
  if (const std::size_t open = name.find('['); open != name.npos)
    return latex_name(name.substr(0, open)) + latex_text(name.substr(open));
  std::string_view stem = name.substr(0, name.find('_'));
  stem = stem.substr(0, stem.find_last_not_of("0123456789") + 1);
  std::string subscript;
  for (std::string_view rest = name.substr(stem.size()); !rest.empty();) {
    const std::string_view word = rest.substr(0, rest.find('_'));
    if (!word.empty()) subscript += (subscript.empty() ? "" : ",") + latex_word(word, "mathrm");
    rest.remove_prefix(std::min(word.size() + 1, rest.size()));
  }
  const std::string base = stem.empty() ? "\\_" : latex_word(stem, "mathit");
  return subscript.empty() ? base + (name.ends_with('_') ? "\\_" : "")
                           : fmt::format("{}_{{{}}}", base, subscript);
}

std::string latex_number(std::string_view digits) {
  const std::size_t e = digits.find('e');
  if (e == digits.npos) return std::string(digits);
  return fmt::format("{} \\times 10^{{{}}}", digits.substr(0, e),
                     std::stoi(std::string(digits.substr(e + 1))));
}

}  // namespace episweep::inline support
