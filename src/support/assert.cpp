#include "support/assert.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

namespace episweep::inline support {

void fail_assertion(std::string_view expected, std::source_location where) {
  const std::string_view path = where.file_name();
  const std::string_view file =
      path.substr(path.rfind("src/") == path.npos ? 0 : path.rfind("src/"));
  throw std::logic_error(
      fmt::format("internal error at {}:{}, where it is assumed that {}. Please report this bug",
                  file, where.line(), expected));
}

}  // namespace episweep::inline support
