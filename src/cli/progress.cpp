#include "cli/progress.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "support/format.hpp"

namespace episweep::cli {
namespace {

/// The bar is redrawn often enough to look smooth. A log gets no line for a short run, and at least
/// one every ten minutes for a long one.
constexpr double redraw_seconds = 0.1, first_line_seconds = 5, longest_quiet_seconds = 600;

bool is_terminal() {
  const char* kind = std::getenv("TERM");
  return ::isatty(STDERR_FILENO) && !(kind && std::string_view(kind) == "dumb");
}

int terminal_columns() {
  constexpr int default_columns = 80;  // The traditional width of a terminal.
  winsize size = {};
  return ::ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col
                                                                           : default_columns;
}

}  // namespace

ProgressMeter::ProgressMeter(std::string heading)
    : heading_(std::move(heading)), terminal_(is_terminal()) {}

double ProgressMeter::seconds() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

void ProgressMeter::announce() {
  clear();
  if (!std::exchange(is_announced_, true)) fmt::print(stderr, "{}\n", heading_);
  due_ = terminal_ ? 0 : seconds() + first_line_seconds;
}

void ProgressMeter::update_sampling(const Progress& progress) {
  if (std::exchange(stage_, progress.stage) != progress.stage) {
    announce();
    if (progress.stage == Progress::Stage::waiting) {
      fmt::print(stderr, "Waiting for another shard to draw from the posterior\n");
    } else if (progress.evaluations > 0) {
      fmt::print(stderr, "Resuming: the sampler has made {}\n",
                 format_count(progress.evaluations, "run"));
    } else {
      fmt::print(stderr, "Drawing from the posterior\n");
    }
  }
  if (progress.stage == Progress::Stage::waiting || seconds() < due_) return;
  const std::string state =
      progress.exponent < 1
          ? fmt::format("the likelihood's exponent is {:.2g} of 1", progress.exponent)
          : fmt::format("{} of {}", format_count(progress.done),
                        format_count(progress.total, "draw"));
  show("", fmt::format("Sampling: {}, after {}", state, format_count(progress.evaluations, "run")));
}

void ProgressMeter::show(const std::string& bar, const std::string& figures) {
  const double now = seconds();
  due_ = now + (terminal_ ? redraw_seconds : std::min(now, longest_quiet_seconds));
  terminal_ ? draw(bar + figures) : fmt::print(stderr, "{}\n", figures);
}

void ProgressMeter::begin(const Progress& progress) {
  first_ = progress;
  begun_at_ = seconds();
  announce();
  if (progress.done == 0) return;
  fmt::print(stderr, "Resuming: {} of {} are already there\n", format_count(progress.done),
             format_count(progress.total, "run"));
}

void ProgressMeter::update(const Progress& progress) {
  if (progress.stage == Progress::Stage::sampling || progress.stage == Progress::Stage::waiting)
    return update_sampling(progress);
  if (!first_) return begin(progress);
  const double now = seconds();
  if (progress.stage == Progress::Stage::analysing) {
    if (terminal_) draw("Computing indices and bands");
    if (!terminal_ && now > first_line_seconds) fmt::print(stderr, "Computing indices and bands\n");
    return;
  }
  if (now < due_) return;
  constexpr int width = 20;  // Leaves room for the figures on a narrow terminal.
  const int filled = width * progress.done / progress.total;
  show(fmt::format("[{:#<{}}{:.<{}}] ", "", filled, "", width - filled), figures(progress, now));
}

std::string ProgressMeter::figures(const Progress& progress, double now) const {
  constexpr double min_seconds = 1e-6;  // Avoids a division by zero.
  const double rate = (progress.done - first_->done) / std::max(now - begun_at_, min_seconds);
  return fmt::format("{:3}%  {} runs/s  {} left", 100 * progress.done / progress.total,
                     rate < 10 ? fmt::format("{:.2g}", rate) : format_count(std::llround(rate)),
                     format_duration((progress.total - progress.done) / rate));
}

void ProgressMeter::draw(const std::string& line) {
  fmt::print(stderr, "\r{}\033[K", line.substr(0, terminal_columns() - 1));
  drawn_ = true;
}

void ProgressMeter::clear() {
  if (std::exchange(drawn_, false)) std::fputs("\r\033[K", stderr);
}

}  // namespace episweep::cli
