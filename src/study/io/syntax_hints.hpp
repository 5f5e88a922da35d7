// What people type in TOML that TOML does not allow.
#pragma once

#include "study/io/diagnostics.hpp"

namespace episweep::study {

/// Replaces typeset minus signs and spaces outside strings with ASCII, and keeps every column in
/// place. Throws a `Diagnostic` for nesting that would overflow the parser's stack.
std::string prepare_toml(const std::shared_ptr<const Source>& source, std::string_view text);

/// Describes a syntax error. The parser's own message is used unless the line has a common mistake.
Diagnostic explain_syntax_error(const Place& place, std::string_view description);

}  // namespace episweep::study
