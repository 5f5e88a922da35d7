// MathML to graphs.
#pragma once

#include "study/sbml/network.hpp"
#include "study/sbml/sbml_file.hpp"

namespace episweep::study::sbml {

/// What each identifier means.
using Bindings = std::unordered_map<std::string, Expr>;

class MathReader {
 public:
  MathReader(const SbmlFile& file, const Bindings& globals, Network& network);

  /// With each call of a function written out. `locals` hide the model's names. Throws a
  /// `Diagnostic` at the line of `owner`.
  Expr read(const ASTNode& math, const SBase& owner, const Bindings& locals = {});

 private:
  Diagnostic refusal(const std::string& message, const std::string& hint = {}) const;
  Expr translate(const ASTNode& node, const Bindings& locals);
  Expr name(const std::string& id, const Bindings& locals) const;
  expr::Vector operands_of(const ASTNode& node, const Bindings& locals);
  Expr call(const std::string& id, const expr::Vector& arguments);
  Expr operate(const ASTNode& node, const expr::Vector& operands);

  const SbmlFile& file_;
  const Bindings& globals_;
  Network& network_;
  std::unordered_map<std::string, const FunctionDefinition*> functions_;
  const SBase* owner_ = nullptr;
  std::vector<std::string> open_calls_;
  int depth_ = 0, terms_ = 0;
};

}  // namespace episweep::study::sbml
