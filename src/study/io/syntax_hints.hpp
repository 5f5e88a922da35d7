// What people type in TOML that TOML does not allow.
#pragma once

#include "study/io/diagnostics.hpp"

namespace episweep::study {

/// `text` with the minus signs and spaces of typeset papers made plain outside its strings, column
/// for column. Throws a `Diagnostic` for nesting that would overflow the parser's stack.
std::string prepare_toml(const std::shared_ptr<const Source>& source, std::string_view text);

/// A syntax error, in the parser's words unless its line shows a common error.
Diagnostic explain_syntax_error(const Place& place, std::string_view description);

}  // namespace episweep::study
