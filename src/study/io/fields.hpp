// Values of the types that a study expects. Each function throws a `Diagnostic` for any other.
#pragma once

#include "expr/parse.hpp"
#include "study/io/document.hpp"

namespace episweep::study {

const Table& table_of(const Value& value);
const std::string& text_of(const Value& value);
bool truth_of(const Value& value);
/// A finite number, or a constant expression. A date gives its time, here and in `expression_of`.
double number_of(const Value& value);
std::vector<double> numbers_of(const Value& value);
/// A whole number in a range. 1e6 is one.
std::int64_t integer_of(const Value& value, std::int64_t least, std::int64_t most);
/// The index of the choice that `value` names.
int choice_of(const Value& value, const std::vector<std::string>& choices, std::string_view what);
/// A list of different strings. One string counts as a list.
std::vector<const Value*> words_of(const Value& value);
/// A finite number, or a string that is parsed in `scope`.
expr::Expr expression_of(const Value& value, const expr::Scope& scope);

/// The two sides of "S -> I". Either may be empty.
std::optional<std::pair<std::string_view, std::string_view>> flow_ends(std::string_view key);

/// Reports each key of `table` that is not `known`. `where` is a phrase such as "in [time]".
void check_keys(const Value& table, const std::vector<std::string>& known, std::string_view where,
                Diagnostics& diagnostics);

/// The entry that must be there; `example` shows how to write it.
const Value& required(const Value& table, std::string_view key, std::string_view example);

}  // namespace episweep::study
