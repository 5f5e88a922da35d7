#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "episweep/error.hpp"

namespace episweep {

namespace study {
struct Study;
}

/// A model and what is asked of it, read and validated. It never changes, so threads may
/// share it. Copies are cheap.
class Study {
 public:
  /// Reads a study file or a built-in model. Each override is `KEY=VALUE`, such as
  /// `design.samples=500`. Throws `InputError` with every error that it finds.
  static Study load(const std::string& path_or_model,
                    const std::vector<std::string>& overrides = {});
  /// The same from TOML text.
  static Study parse(const std::string& text, const std::vector<std::string>& overrides = {});

  const std::string& name() const;
  const std::string& description() const;
  const std::string& doi() const;
  const std::string& time_unit() const;

  /// These are names, in the order of the result file's axes and groups. An array has one for each
  /// element, such as `gamma[adult]`.
  std::vector<std::string> states() const;
  std::vector<std::string> parameters() const;
  std::vector<std::string> inputs() const;
  std::vector<std::string> outputs() const;
  std::vector<std::string> scenarios() const;
  /// The model's dimensions, and the labels of one. `labels` throws `InputError` for another name.
  std::vector<std::string> dimensions() const;
  const std::vector<std::string>& labels(const std::string& dimension) const;

  /// One TOML text that needs no other file, and parses to the same study.
  const std::string& text() const;
  /// The rows of the design. Each is run once for each scenario.
  std::int64_t samples() const;
  /// What is allowed but probably unintended.
  const std::vector<std::string>& warnings() const;

  /// For episweep's own use: the type is not part of the public API.
  const study::Study& definition() const { return *definition_; }

 private:
  explicit Study(study::Study definition);
  std::shared_ptr<const study::Study> definition_;
};

}  // namespace episweep
