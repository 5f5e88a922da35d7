#include "jit/function.hpp"

#include <algorithm>
#include <stdexcept>

#include "expr/array.hpp"
#include "expr/walk.hpp"
#include "support/assert.hpp"

namespace episweep::jit {

Function::Function(const std::vector<Vector>& inputs, const Vector& outputs, const Target& target,
                   double runs)
    : outputs_(static_cast<int>(outputs.size())), lanes_(target.width) {
  if (outputs.empty()) return;
  std::unordered_map<Expr, Column> columns;
  for (int table = 0; table < std::ssize(inputs); ++table) {
    for (int i = 0; const Expr& symbol : whole_symbols(inputs[table])) {
      columns[symbol] = {table, i};
      i += symbol.size();
    }
  }
  const Vector symbols = expr::symbols_of(outputs);
  for (const Expr& symbol : symbols) {
    if (!columns.contains(symbol)) fail_assertion("'" + symbol.name() + "' has a column");
    const auto [table, first] = columns[symbol];
    for (int i = 0; i < symbol.size(); ++i) used_.push_back({table, first + i});
  }
  const Vector results = expr::symbols("result", outputs.size());
  Code code;
  code.assign({results, outputs});
  kernel_ = std::make_unique<Kernel>(join(results, symbols), code,
                                     KernelOptions{.target = target, .fuse = false, .runs = runs});
}

Eigen::MatrixXd Function::apply(
    std::initializer_list<Eigen::Ref<const Eigen::MatrixXd>> tables) const {
  const Eigen::Index rows = tables.begin()->rows();
  for (const auto& table : tables) EPISWEEP_ASSERT(table.rows() == rows);
  for (const Column& used : used_)
    EPISWEEP_ASSERT(used.table < std::ssize(tables) &&
                    used.index < tables.begin()[used.table].cols());
  Eigen::MatrixXd results(rows, outputs_);
  if (results.size() == 0) return results;
  const Frame frame = kernel_->new_frame();
  for (Eigen::Index first = 0; first < rows; first += lanes_) {
    const Eigen::Index count = std::min<Eigen::Index>(lanes_, rows - first);
    for (int i = 0; i < std::ssize(used_); ++i) {
      const double* column = tables.begin()[used_[i].table].col(used_[i].index).data();
      std::copy_n(column + first, count, frame.slot(outputs_ + i));
    }
    (*kernel_)(frame);
    for (int i = 0; i < outputs_; ++i) std::copy_n(frame.slot(i), count, &results(first, i));
  }
  return results;
}

}  // namespace episweep::jit
