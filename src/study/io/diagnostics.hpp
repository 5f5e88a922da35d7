// Messages that give the place of an error, its cause, and how to fix it.
#pragma once

#include <filesystem>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

namespace episweep::study {

/// A file, a built-in model or one override.
struct Source {
  std::string name;
  std::string text;
  std::filesystem::path folder;  ///< Where the relative paths in it start.
  bool is_override = false;
};

/// Lines and columns count characters from 1. A message shows no place if `source` is null.
struct Place {
  std::shared_ptr<const Source> source;
  int line = 1;
  int column = 1;
  int width = 1;
};

/// The byte of the source's text at which `place` begins.
std::size_t offset_of(const Place& place);
Place place_at(std::shared_ptr<const Source> source, std::size_t offset, std::size_t length);
/// The place of `part`, which must be a view into the source's own text.
Place place_of_part(const std::shared_ptr<const Source>& source, std::string_view part);
/// The line of `place`, without its end.
std::string_view line_of(const Place& place);

struct Diagnostic : std::runtime_error {
  Diagnostic(Place where, const std::string& message, std::string advice = {})
      : std::runtime_error(message), place(std::move(where)), hint(std::move(advice)) {}
  Place place;
  std::string hint;
};

/// The place, the message and the line, as `Diagnostics` gives an error.
std::string as_error(const Diagnostic& diagnostic);

/// The nearest of `choices` as a question, or else a list of them that opens with `plural`.
std::string suggest(std::string_view word, const std::vector<std::string>& choices,
                    std::string_view plural);

/// Gathers errors, so that one reading reports them all.
class Diagnostics {
 public:
  /// Throws `InputError` once the limit on the number of errors is reached.
  void error(const Diagnostic& diagnostic);
  void warn(const Diagnostic& warning);

  /// Calls `step`, and keeps any `Diagnostic` that it throws. Returns whether there was none.
  template <class Step>
  bool attempt(const Step& step) {
    const std::size_t before = errors_.size();
    try {
      step();
    } catch (const Diagnostic& diagnostic) {
      error(diagnostic);
    }
    return errors_.size() == before;
  }

  bool clean() const { return errors_.empty(); }
  /// Throws `InputError` with every error so far, in the order of their lines.
  void stop_unless_clean();
  const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  std::vector<Diagnostic> errors_;
  std::vector<std::string> warnings_;
};

}  // namespace episweep::study
