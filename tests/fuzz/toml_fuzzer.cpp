// Any file, in any encoding, is refused with a message, or gives a document that can be written and
// read back.
#include "reading.hpp"

namespace episweep::fuzz {
namespace {

void check_toml(std::string_view bytes) {
  const auto source = std::make_shared<study::Source>("study.toml", study::decode(bytes));
  read_or_refuse([&](study::Diagnostics&) {
    const study::Value document = study::parse_toml(source);
    read_strings(document);
    check_round_trip(document);
  });
}

}  // namespace
}  // namespace episweep::fuzz

EPISWEEP_FUZZER(episweep::fuzz::check_toml)
