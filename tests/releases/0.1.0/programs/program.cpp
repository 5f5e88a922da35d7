// Uses every name of the public headers as they were released.
#include <episweep/episweep.hpp>
#include <iostream>

int main() {
  using episweep::Progress;
  const auto study = episweep::Study::load("studies/lhs.toml", {"design.samples=20"});
  const auto twin = episweep::Study::parse(study.text(), {"design.seed=2"});
  std::cout << study.name() << ' ' << twin.samples() << '\n';
  const std::vector<std::string>& doubts = study.warnings();

  const std::atomic<bool> stop = false;
  std::int64_t done = 0;
  std::size_t warnings = doubts.size();
  const episweep::Options common{
      .threads = 1,
      .resume = false,
      .force = true,
      .strict = true,
      .stop = &stop,
      .on_progress =
          [&](const Progress& progress) {
            if (progress.stage == Progress::Stage::running && progress.done == progress.total) {
              done = progress.done;
            }
          },
      .on_warning = [&](const std::string&) { ++warnings; }};
  episweep::run(study, "first.h5", episweep::RunOptions{common, "", 0, 2});
  episweep::run(study, "second.h5", episweep::RunOptions{common, "", 1, 2});
  const episweep::Report report = episweep::merge({"first.h5", "second.h5"}, "both.h5", common);
  std::cout << done << ' ' << report.path.string() << ' ' << report.complete << report.succeeded
            << ' ' << report.runs << ' ' << report.finished << ' ' << report.failed << '\n';

  const auto results = episweep::Results::open(report.path);
  const episweep::Array r0 = results.read("outputs/R0", 2, 3);
  std::cout << results.complete() << ' ' << results.study().samples() << ' '
            << results.datasets().front() << ' ' << results.names("scenario").back() << ' '
            << results.coordinates("time").back() << '\n'
            << r0.axes[1] << ' ' << r0.shape[1] << ' ' << r0.values[0] << '\n';
  try {
    episweep::Results::open("absent.h5");
  } catch (const episweep::Error& error) {
    const bool is_input = dynamic_cast<const episweep::InputError*>(&error) != nullptr;
    std::cout << is_input << episweep::version().empty() << '\n';
  }
}
