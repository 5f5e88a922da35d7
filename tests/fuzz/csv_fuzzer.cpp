// Any file is refused with a message, or gives full columns of finite numbers.
#include "reading.hpp"
#include "study/io/csv.hpp"

namespace episweep::fuzz {
namespace {

void check_columns(std::string_view bytes, const std::vector<std::string>& names, bool needs_all) {
  const auto source = std::make_shared<study::Source>("design.csv", study::decode(bytes));
  read_or_refuse([&](study::Diagnostics& diagnostics) {
    const auto columns = study::read_csv(source, names, needs_all, diagnostics);
    EPISWEEP_ASSERT(needs_all ? columns.size() == names.size() : !columns.empty());
    for (const study::Column& column : columns) {
      EPISWEEP_ASSERT(std::ranges::count(names, column.name) == 1);
      EPISWEEP_ASSERT(!column.values.empty() && column.values.size() == columns[0].values.size());
      EPISWEEP_ASSERT(
          std::ranges::all_of(column.values, [](double x) { return std::isfinite(x); }));
    }
  });
}

void check_csv(std::string_view bytes) {
  check_columns(bytes, {"beta", "gamma"}, true);
  // Some of these differ only in letter case, which makes a header ambiguous.
  check_columns(bytes, {"beta", "gamma", "β", "N", "Ab", "aB"}, false);
}

}  // namespace
}  // namespace episweep::fuzz

EPISWEEP_FUZZER(episweep::fuzz::check_csv)
