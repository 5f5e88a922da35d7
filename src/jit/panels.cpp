#include "jit/panels.hpp"

#include <map>
#include <mutex>
#include <string>
#include <unordered_map>

#include "jit/arithmetic.hpp"

namespace episweep::jit {
namespace {

/// With a weight and an element of the array, their sums fit in the 16 registers of AVX2. Eight or
/// more keep both FMA units busy.
constexpr int most_panel_rows = 12;
constexpr int panel_header_words = 3;

template <class T>
std::string_view as_key(std::span<const T> values) {
  return {reinterpret_cast<const char*>(values.data()), values.size_bytes()};
}

std::vector<std::vector<int>> rows_with_same_columns(const expr::Matrix& matrix) {
  std::vector<std::vector<int>> groups;
  std::unordered_map<std::string_view, std::size_t> group_of(matrix.rows());
  for (int row = 0; row < matrix.rows(); ++row) {
    const auto [group, is_new] =
        group_of.try_emplace(as_key(matrix.columns_of(row)), groups.size());
    if (is_new) groups.emplace_back();
    groups[group->second].push_back(row);
  }
  return groups;
}

class MultiplierBuilder {
 public:
  explicit MultiplierBuilder(const Target& target)
      : module_(target), arithmetic_(module_), builder_(module_.builder()) {}

  MachineCode compile() {
    LLVMValueRef records = load(module_.pointer_type(), module_.argument(1));
    weights_ = load(module_.pointer_type(), advanced(module_.argument(1), sizeof(void*)));
    x_ = module_.offset(module_.argument(0), module_.argument(2));
    y_ = module_.offset(module_.argument(0), module_.argument(3));
    LLVMBasicBlockRef entry = LLVMGetInsertBlock(builder_);
    LLVMBasicBlockRef dispatch = module_.new_block();
    LLVMBasicBlockRef done = module_.new_block();
    LLVMBuildBr(builder_, dispatch);
    LLVMPositionBuilderAtEnd(builder_, dispatch);
    LLVMValueRef record = module_.phi(records, entry);
    LLVMValueRef choice = LLVMBuildSwitch(builder_, word(record, 0), done, 0);
    for (int rows = 1; rows <= most_panel_rows; ++rows) {
      LLVMBasicBlockRef block = module_.new_block();
      LLVMAddCase(choice, module_.integer(rows), block);
      LLVMPositionBuilderAtEnd(builder_, block);
      module_.feed(record, multiply_panel(record, rows));
      LLVMBuildBr(builder_, dispatch);
    }
    LLVMPositionBuilderAtEnd(builder_, done);
    return module_.compile();
  }

 private:
  LLVMValueRef load(LLVMTypeRef type, LLVMValueRef address) const {
    return LLVMBuildLoad2(builder_, type, address, "");
  }
  LLVMValueRef advanced(LLVMValueRef address, std::size_t bytes) const {
    return module_.offset(address, module_.integer(bytes));
  }
  LLVMValueRef word(LLVMValueRef record, int index) const {
    LLVMValueRef narrow =
        load(module_.integer_type(32), advanced(record, index * sizeof(std::uint32_t)));
    return LLVMBuildZExt(builder_, narrow, module_.integer_type(64), "");
  }

  /// Returns the address of the next record.
  LLVMValueRef multiply_panel(LLVMValueRef record, int rows) {
    LLVMValueRef first = advanced(record, (panel_header_words + rows) * sizeof(std::uint32_t));
    LLVMValueRef end = module_.offset(
        first, LLVMBuildMul(builder_, word(record, 1), module_.integer(sizeof(std::uint32_t)), ""));
    LLVMValueRef first_weight = module_.offset(weights_, word(record, 2));
    LLVMBasicBlockRef before = LLVMGetInsertBlock(builder_);
    LLVMBasicBlockRef test = module_.new_block();
    LLVMBasicBlockRef body = module_.new_block();
    LLVMBasicBlockRef after = module_.new_block();
    LLVMBuildBr(builder_, test);

    LLVMPositionBuilderAtEnd(builder_, test);
    LLVMValueRef column = module_.phi(first, before);
    LLVMValueRef weight = module_.phi(first_weight, before);
    std::vector<LLVMValueRef> sums(rows);
    for (LLVMValueRef& sum : sums) sum = module_.phi(arithmetic_.constant(0), before);
    LLVMBuildCondBr(builder_, LLVMBuildICmp(builder_, LLVMIntNE, column, end, ""), body, after);

    LLVMPositionBuilderAtEnd(builder_, body);
    LLVMValueRef x = arithmetic_.load(module_.offset(x_, word(column, 0)));
    for (int r = 0; r < rows; ++r) {
      LLVMValueRef factor = arithmetic_.broadcast(advanced(weight, r * sizeof(double)));
      module_.feed(sums[r], arithmetic_.apply(Opcode::multiply_add, {factor, x, sums[r]}));
    }
    module_.feed(column, advanced(column, sizeof(std::uint32_t)));
    module_.feed(weight, advanced(weight, rows * sizeof(double)));
    LLVMBuildBr(builder_, test);

    LLVMPositionBuilderAtEnd(builder_, after);
    for (int r = 0; r < rows; ++r)
      arithmetic_.store(sums[r], module_.offset(y_, word(record, panel_header_words + r)));
    return end;
  }

  Module module_;
  Arithmetic arithmetic_;
  LLVMBuilderRef builder_;
  LLVMValueRef weights_ = nullptr, x_ = nullptr, y_ = nullptr;
};

}  // namespace

Panels::Panels(const expr::Matrix& matrix, int lanes) {
  const std::uint32_t element_bytes = lanes * sizeof(double);
  std::unordered_map<std::string, std::uint32_t> known_weights;
  std::vector<double> weights;
  for (const std::vector<int>& group : rows_with_same_columns(matrix)) {
    const std::span<const int> columns = matrix.columns_of(group.front());
    const std::size_t panels = (group.size() + most_panel_rows - 1) / most_panel_rows;
    for (std::size_t p = 0; p < panels; ++p) {
      const std::size_t first = p * group.size() / panels;
      const auto rows = std::span(group).subspan(first, (p + 1) * group.size() / panels - first);
      weights.clear();
      for (std::size_t k = 0; k < columns.size(); ++k) {
        for (const int row : rows) weights.push_back(matrix.weights[matrix.starts[row] + k]);
      }
      const auto [place, is_new] = known_weights.try_emplace(std::string(as_key<double>(weights)),
                                                             weights_.size() * sizeof(double));
      if (is_new) weights_.insert(weights_.end(), weights.begin(), weights.end());
      records_.insert(records_.end(), {static_cast<std::uint32_t>(rows.size()),
                                       static_cast<std::uint32_t>(columns.size()), place->second});
      for (const int row : rows) records_.push_back(row * element_bytes);
      for (const int column : columns) records_.push_back(column * element_bytes);
    }
  }
  records_.push_back(0);
  header_ = {records_.data(), weights_.data()};
}

const void* panel_multiplier(const Target& target) {
  static std::mutex mutex;
  static auto& multipliers = *new std::map<std::string, MachineCode>;
  const std::scoped_lock lock(mutex);
  MachineCode& multiplier = multipliers[target.cpu];
  if (!multiplier) multiplier = MultiplierBuilder(target).compile();
  return multiplier.get();
}

}  // namespace episweep::jit
