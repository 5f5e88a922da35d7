// Input of the kinds on which the fuzzers of tests/fuzz have found faults.
#include "study/examples.hpp"

namespace episweep::study {
namespace {

// Only UndefinedBehaviorSanitizer shows the fault in toml++ that these two guard against.
TEST(OddInput, GreekAndAccentedLettersAreNotWhiteSpace) {
  const Study study = load_text("description = \"\"\"\\\n  é\"\"\"\noutputs.β = 1");
  EXPECT_EQ(study.description, "é");
  EXPECT_EQ(study.model.outputs.at(0).name, "β");
}

TEST(OddInput, HeadingWithoutAKeyIsRefused) {
  for (const std::string heading : {"[", "[=", "[[.]]"}) {
    EXPECT_THAT(refusal(heading), testing::StartsWith("study:1:")) << heading;
  }
}

TEST(OddInput, BytesThatOnlyResembleUtf8AreWindows1252) {
  for (const auto& [bytes, text] : {std::pair{"\xED\xB0\x80", "í°€"},
                                    {"\xE0\x80\x80", "à€€"},
                                    {"\xF0\x80\x80\x80", "ð€€€"},
                                    {"\xF4\x91\x80\x80", "ô‘€€"},
                                    {"\u0800\uD7FF\U00010000", "\u0800\uD7FF\U00010000"}}) {
    const Study study = load_text(sir, {std::string("description=") + bytes});
    EXPECT_EQ(study.description, text);
    EXPECT_EQ(refusal(study.text), "");
  }
}

TEST(OddInput, OverrideWhoseKeyGoesOnAfterItsQuotesIsRefused) {
  for (const std::string assignment : {"flows.'R -> S'é=1", "flows.\"R -> S\" x=1", "'a''b'=1"}) {
    EXPECT_THAT(refusal(sir, {assignment}), testing::HasSubstr("not a dotted key")) << assignment;
  }
}

}  // namespace
}  // namespace episweep::study
