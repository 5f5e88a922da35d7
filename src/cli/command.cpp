#include "cli/command.hpp"

#include <fmt/format.h>

#include <boost/program_options/options_description.hpp>
#include <boost/program_options/parsers.hpp>
#include <charconv>
#include <cmath>

#include "cli/table.hpp"
#include "episweep/error.hpp"
#include "support/format.hpp"
#include "support/spelling.hpp"

namespace episweep::cli {
namespace {

namespace po = boost::program_options;

[[noreturn]] void throw_usage_error(const Command& command, const std::string& cause) {
  throw InputError(fmt::format("{}\nSee 'episweep {} --help'.", cause, command.name));
}

po::options_description describe_options(const Command& command) {
  po::options_description description;
  for (const Option& option : command.options) {
    const std::string names =
        option.letter ? fmt::format("{},{}", option.name, option.letter) : option.name;
    description.add_options()(names.c_str(), new po::untyped_value(option.value.empty()));
  }
  return description;
}

[[noreturn]] void refuse_option(const Command& command, const std::string& word) {
  std::vector<std::string> known = {"--help"};
  for (const Option& option : command.options) known.push_back("--" + option.name);
  const std::string name = word.substr(0, word.find('='));
  std::string hint = did_you_mean(name.starts_with("--") ? name : "-" + name, known);
  if (hint.empty() && !command.passes_on.empty()) {
    hint = fmt::format("{} go after '--'", command.passes_on);
  }
  throw_usage_error(command, fmt::format("'{}' has no option '{}'{}{}", command.name, name,
                                         hint.empty() ? "" : "; ", hint));
}

/// Abbreviations are not allowed, since each new option would break some.
std::vector<po::option> tokenise(const Command& command, const std::vector<std::string>& words) {
  constexpr int style =
      po::command_line_style::default_style & ~po::command_line_style::allow_guessing;
  const po::options_description description = describe_options(command);
  try {
    return po::command_line_parser(words).options(description).style(style).run().options;
  } catch (const po::unknown_option& error) {
    const std::string start = error.get_option_name();
    const auto word =
        std::ranges::find_if(words, [&](const std::string& w) { return w.starts_with(start); });
    refuse_option(command, word == words.end() ? start : *word);
  } catch (const po::error& error) {
    throw_usage_error(command, error.what());
  }
}

void add_option(const Command& command, const po::option& token, Arguments& arguments) {
  const Option& option = *std::ranges::find(command.options, token.string_key, &Option::name);
  const std::string value = token.value.empty() ? "" : token.value.front();
  if (!option.value.empty() && (value.empty() || value.starts_with("--"))) {
    throw_usage_error(command,
                      fmt::format("--{} needs a value: --{} {}", option.name, option.name,  //
                                  option.value));
  }
  if (arguments.has(option.name) && !option.repeats && !option.value.empty()) {
    throw_usage_error(command, fmt::format("--{} is given more than once", option.name));
  }
  arguments.options[option.name].push_back(value);
}

void check_operands(const Command& command, const std::vector<std::string>& operands) {
  if (operands.empty() && !command.operands.starts_with('[')) {
    throw_usage_error(command, fmt::format("'{}' needs {}", command.name, command.operands));
  }
  if (operands.size() > 1 && !command.operands.ends_with("...")) {
    const bool setting = operands[1].find('=') != std::string::npos;
    throw_usage_error(command, fmt::format("unexpected '{}' after '{}'{}", operands[1], operands[0],
                                           setting ? "; each KEY=VALUE needs its own --set" : ""));
  }
}

std::string option_help(const Option& option) {
  constexpr int column = 24;  // Leaves room for most options with their values.
  const std::string label =
      fmt::format("  {} --{} {}", option.letter ? fmt::format("-{},", option.letter) : "   ",
                  option.name, option.value);
  const std::string text = wrap(option.help, column);
  if (label.size() >= column) return label + "\n" + text;
  return label + text.substr(std::min(label.size(), text.size() - 1));
}

}  // namespace

std::optional<std::string> Arguments::text(const std::string& option) const {
  if (!has(option)) return std::nullopt;
  return options.at(option).back();
}

std::vector<std::string> Arguments::texts(const std::string& option) const {
  return has(option) ? options.at(option) : std::vector<std::string>{};
}

std::optional<std::int64_t> Arguments::integer(const std::string& option, std::int64_t min,
                                               std::int64_t max) const {
  const std::optional<std::string> given = text(option);
  if (!given) return std::nullopt;
  const std::optional<std::int64_t> value = parse_integer(*given);
  if (!value || *value < min || *value > max) {
    throw InputError(fmt::format("--{} must be a whole number from {} to {}, not '{}'", option, min,
                                 max, *given));
  }
  return value;
}

std::optional<double> Arguments::number(const std::string& option) const {
  const std::optional<std::string> given = text(option);
  if (!given) return std::nullopt;
  double value = 0;
  const char* end = given->data() + given->size();
  const auto [stop, error] = std::from_chars(given->data(), end, value);
  if (error != std::errc() || stop != end || !std::isfinite(value)) {
    throw InputError(fmt::format("--{} must be a finite number, not '{}'", option, *given));
  }
  return value;
}

Arguments parse_arguments(const Command& command, const std::vector<std::string>& words) {
  Arguments arguments{.words = words};
  const auto own_end = command.passes_on.empty() ? words.end() : std::ranges::find(words, "--");
  if (own_end != words.end()) arguments.passed_on.assign(own_end + 1, words.end());
  for (const po::option& token : tokenise(command, {words.begin(), own_end})) {
    if (token.string_key.empty()) {
      arguments.operands.push_back(token.value.front());
    } else {
      add_option(command, token, arguments);
    }
  }
  check_operands(command, arguments.operands);
  return arguments;
}

std::string help(const Command& command) {
  std::string text =
      fmt::format("Usage: episweep {} {}{}{}\n\n", command.name, command.operands,
                  command.options.empty() ? "" : " [options]",
                  command.passes_on.empty() ? "" : fmt::format(" [-- {}]", command.passes_on));
  text += wrap(command.description.empty() ? command.summary : command.description);
  text += "\nOptions:\n";
  for (const Option& option : command.options) text += option_help(option);
  text += option_help({.name = "help", .help = "Show this help.", .letter = 'h'});
  if (!command.examples.empty()) text += "\nExamples:\n";
  for (const std::string& example : command.examples) text += "  episweep " + example + "\n";
  return text;
}

}  // namespace episweep::cli
