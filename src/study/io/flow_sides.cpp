#include "study/io/flow_sides.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "study/io/text.hpp"

namespace episweep::study {
namespace {

/// A subscript may hold a plus sign of its own, as in `E[k + 1]` or `I[75+]`.
std::size_t end_of_participant(std::string_view side) {
  for (std::size_t at = 0; at < side.size(); ++at) {
    if (side[at] == '+') return at;
    if (side[at] == '[') at = std::min(side.find(']', at), side.size());
  }
  return side.size();
}

/// From `I`, `2 I`, `2I` or `2 * I`. The count has no exponent, since `2E1` is two of `E1`.
Participant participant_in(const Entry& flow, std::string_view term) {
  const std::size_t digits = std::min(term.find_first_not_of("0123456789."), term.size());
  Participant participant{.state = trim(term.substr(digits))};
  const char* const end = term.data() + digits;
  const bool is_counted =
      digits == 0 ||
      (std::from_chars(term.data(), end, participant.count).ptr == end && participant.count > 0);
  if (digits > 0 && participant.state.starts_with('*'))
    participant.state = trim(participant.state.substr(1));
  if (is_counted && !participant.state.empty()) return participant;
  throw Diagnostic(flow.place,
                   term.empty() ? "a state is missing beside '+'"
                                : fmt::format("'{}' is not a state with a count above zero", term),
                   R"(write one such as "S + I -> 2 I"; a side with no state stays empty)");
}

}  // namespace

std::vector<Participant> participants_of(const Entry& flow, std::string_view side) {
  std::vector<Participant> participants;
  for (bool has_more = !side.empty(); has_more;) {
    const std::size_t end = end_of_participant(side);
    participants.push_back(participant_in(flow, trim(side.substr(0, end))));
    has_more = end < side.size();
    side.remove_prefix(end + has_more);
  }
  return participants;
}

}  // namespace episweep::study
