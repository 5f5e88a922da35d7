#include "study/io/diagnostics.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <span>

#include "episweep/error.hpp"
#include "study/io/text.hpp"
#include "support/spelling.hpp"

namespace episweep::study {
namespace {

constexpr std::size_t max_messages = 20;  ///< More would push the first ones off the screen.

std::size_t start_of_line(const Place& place) {
  const std::string& text = place.source->text;
  std::size_t start = 0;
  for (int line = 1; line < place.line && start < text.size(); ++line) {
    start = std::min(text.find('\n', start), text.size() - 1) + 1;
  }
  return start;
}

/// Shortens the text to one line, and removes control characters, which a terminal would obey.
std::string printable(std::string_view text) {
  constexpr int longest = 400;  // Longer than any message, unless it quotes a huge value.
  const std::size_t end = offset_of_character(text, longest);
  std::string shown(text.substr(0, end));
  std::ranges::replace_if(shown, [](unsigned char c) { return c < ' ' || c == 0x7F; }, ' ');
  return end < text.size() ? shown + "..." : shown;
}

/// The line, or a window on it, with the place underlined.
std::string excerpt(const Place& place, const std::string& hint) {
  constexpr int window = 110;       // A line of usual length is shown whole.
  constexpr int right_margin = 20;  // Leaves some text in view after the place.
  const int skipped = place.column > window - right_margin ? place.column - window / 2 : 0;
  std::string_view line = line_of(place);
  line.remove_prefix(offset_of_character(line, skipped));
  line = line.substr(0, offset_of_character(line, window));
  const int indent = std::max(0, place.column - 1 - skipped);
  const int tildes = std::max(0, std::min(place.width, count_characters(line) - indent) - 1);
  const std::string number = fmt::format("{:4}", place.line);
  return fmt::format("{} | {}\n{:{}} | {}^{}{}{}", number, printable(line), "", number.size(),
                     std::string(indent, ' '), std::string(tildes, '~'), hint.empty() ? "" : " ",
                     hint);
}

std::string render(const Diagnostic& diagnostic, std::string_view severity) {
  const Place& place = diagnostic.place;
  const std::string message = fmt::format("{}: {}", severity, printable(diagnostic.what()));
  const std::string hint = printable(diagnostic.hint);
  if (!place.source) return hint.empty() ? message : fmt::format("{}\n  {}", message, hint);
  return fmt::format("{}:{}:{}: {}\n{}", place.source->name, place.line, place.column, message,
                     excerpt(place, hint));
}

}  // namespace

std::string as_error(const Diagnostic& diagnostic) { return render(diagnostic, "error"); }

std::string_view line_of(const Place& place) {
  const auto rest = std::string_view(place.source->text).substr(start_of_line(place));
  return rest.substr(0, rest.find('\n'));
}

std::size_t offset_of(const Place& place) {
  return start_of_line(place) + offset_of_character(line_of(place), place.column - 1);
}

Place place_at(std::shared_ptr<const Source> source, std::size_t offset, std::size_t length) {
  const std::string_view text = source->text;
  const std::string_view before = text.substr(0, offset);
  return {.source = std::move(source),
          .line = 1 + static_cast<int>(std::ranges::count(before, '\n')),
          .column = 1 + count_characters(before.substr(before.rfind('\n') + 1)),
          .width = count_characters(text.substr(before.size(), length))};
}

Place place_of_part(const std::shared_ptr<const Source>& source, std::string_view part) {
  return place_at(source, part.data() - source->text.data(), part.size());
}

std::string suggest(std::string_view word, const std::vector<std::string>& choices,
                    std::string_view plural) {
  if (auto nearest = did_you_mean(word, choices); !nearest.empty()) return nearest;
  if (choices.empty()) return fmt::format("there are no {}", plural);
  constexpr std::size_t max_choices = 24;  // About two lines of names.
  const auto shown = std::span(choices).first(std::min<std::size_t>(choices.size(), max_choices));
  return fmt::format("the {} are {}{}", plural, fmt::join(shown, ", "),
                     shown.size() < choices.size() ? ", ..." : "");
}

void Diagnostics::error(const Diagnostic& diagnostic) {
  errors_.push_back(diagnostic);
  if (errors_.size() >= max_messages) stop_unless_clean();
}

void Diagnostics::warn(const Diagnostic& warning) {
  if (warnings_.size() < max_messages) warnings_.push_back(render(warning, "warning"));
}

void Diagnostics::stop_unless_clean() {
  if (clean()) return;
  std::ranges::stable_sort(errors_, {}, [](const Diagnostic& diagnostic) {
    const Place& place = diagnostic.place;
    return std::tuple(place.source ? place.source->name : "", place.line, place.column);
  });
  std::vector<std::string> messages;
  messages.reserve(errors_.size() + 1);
  for (const Diagnostic& diagnostic : errors_) messages.push_back(render(diagnostic, "error"));
  if (errors_.size() >= max_messages) {
    messages.push_back(fmt::format("stopped after {} errors", max_messages));
  }
  throw InputError(fmt::format("{}", fmt::join(messages, "\n")));
}

}  // namespace episweep::study
