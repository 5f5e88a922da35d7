#pragma once

#include <gmock/gmock.h>

#include <filesystem>
#include <fstream>

#include "episweep/error.hpp"
#include "study/study.hpp"

namespace episweep::study {

/// Eleven lines, so what a test adds begins on line 12.
inline const std::string sir = R"([states]
S = "N - 3"
I = 3
R = 0
[parameters]
beta = { value = 1.66, unit = "1/day" }
gamma = "1/2.2"
N = 763
[flows]
"S -> I" = "beta * S * I / N"
"I -> R" = "gamma * I"
)";

/// The message that refuses a study, or nothing if it loads.
inline std::string refusal(const std::string& text,
                           const std::vector<std::string>& overrides = {}) {
  try {
    load_text(text, overrides);
  } catch (const InputError& error) {
    return error.what();
  }
  return {};
}

/// A test with a folder of its own.
class WithFiles : public testing::Test {
 protected:
  WithFiles() {
    std::string pattern = testing::TempDir() + "episweep_study_XXXXXX";
    folder_ = mkdtemp(pattern.data());
  }
  ~WithFiles() override { std::filesystem::remove_all(folder_); }

  std::string write(const std::string& name, const std::string& bytes) {
    std::filesystem::create_directories((folder_ / name).parent_path());
    std::ofstream(folder_ / name, std::ios::binary) << bytes;
    return folder_ / name;
  }

 private:
  std::filesystem::path folder_;
};

}  // namespace episweep::study
