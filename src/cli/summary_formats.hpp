// The two ways to print a summary, and the advice that both give.
#pragma once

#include "cli/json.hpp"
#include "summary/facts.hpp"

namespace episweep::cli {

using summary::Facts;
using summary::Failures;
using summary::GlobalIndices;
using summary::OutputFacts;
using summary::ScenarioFacts;

/// What the reader should know before trusting a scenario's figures, a paragraph each.
std::vector<std::string> advice_on(const Facts& facts, const ScenarioFacts& scenario);

/// Those of them that are faults of the study, and not just remarks on its sample.
std::vector<std::string> warnings_on(const Facts& facts, const ScenarioFacts& scenario);

/// `brief` has a table for the first output alone, and `usual` cuts long tables short.
enum class Length : std::uint8_t { brief, usual, full };
std::string summary_text(const Facts& facts, Length length);
Json summary_json(const Facts& facts);

}  // namespace episweep::cli
