// Any argument of `--set` is refused with a message, or is laid over a study to give a document
// that can be written and read back.
#include "reading.hpp"
#include "study/io/inheritance.hpp"

namespace episweep::fuzz {
namespace {

/// It has each kind of entry that overrides treat in a way of its own.
constexpr std::string_view overridden_study = R"(states = { S = 1, I = { value = 0 } }
parameters = { beta = 1, gamma = { value = 2 } }
flows."S -> I" = 1
inputs.beta = { min = 0 }
)";

void check_override(std::string_view argument) {
  static const auto source =
      std::make_shared<study::Source>("study.toml", std::string(overridden_study));
  const std::string assignment(argument);
  read_or_refuse([&](study::Diagnostics&) {
    const study::Value change = study::parse_override(assignment);
    read_strings(change);
    // `model` names a file, and a fuzzer must not open paths that it has made up.
    study::Diagnostics diagnostics;
    if (change.find("model") == nullptr)
      check_round_trip(study::flatten(source, {assignment}, diagnostics));
  });
}

}  // namespace
}  // namespace episweep::fuzz

EPISWEEP_FUZZER(episweep::fuzz::check_override)
