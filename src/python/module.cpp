#include "python/module.hpp"

#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "python/job.hpp"
#include "python/records.hpp"

namespace episweep::python {
namespace {

using Names = std::vector<std::string>;
using Path = std::filesystem::path;
using Values = nb::ndarray<const double, nb::ndim<2>, nb::c_contig, nb::device::cpu>;

void raise_as(const char* kind, const Error& error) {
  const nb::object type = nb::module_::import_("episweep.errors").attr(kind);
  PyErr_SetObject(type.ptr(), to_python(error.what()).attr("rstrip")().ptr());
}

void translate_error(const std::exception_ptr& failure, void* /*payload*/) {
  try {
    std::rethrow_exception(failure);
  } catch (const InputError& error) {
    raise_as("InputError", error);
  } catch (const Error& error) {
    raise_as("Error", error);
  }
}

/// Calls a capability of the API, with the job's flag and callbacks in those options that take
/// them.
template <class Options, class Capability>
nb::object call(nb::handle observer, Capability capability, const Study& study, Options options) {
  return to_python(in_background(observer, [=](Job& job) {
    // NOLINTNEXTLINE(performance-unnecessary-copy-initialization): most kinds are changed below.
    Options connected = options;
    if constexpr (requires { options.stop; }) connected.stop = &job.stop;
    if constexpr (requires { options.on_progress; }) connected.on_progress = job.on_progress();
    return capability(study, connected);
  }));
}

/// A function of a study alone, whose result is converted.
auto converted(auto function) {
  return [function](const Study& study) { return to_python(std::invoke(function, study)); };
}

void define_study(nb::module_& module) {
  nb::class_<Study>(module, "Study")
      .def_static("load",
                  [](const Path& path, const Names& overrides) {
                    return in_background(nb::none(),
                                         [=](Job&) { return Study::load(path, overrides); });
                  })
      .def_static("parse",
                  [](const std::string& text, const Names& overrides) {
                    return in_background(nb::none(),
                                         [=](Job&) { return Study::parse(text, overrides); });
                  })
      .def("name", converted(&Study::name))
      .def("text", converted(&Study::text))
      .def("warnings", converted(&Study::warnings))
      .def("parameters", converted(&Study::parameters))
      .def("inputs", converted(&Study::inputs))
      .def("outputs", converted(&Study::outputs))
      .def("scenarios", converted(&Study::scenarios))
      .def("stated_values", converted(stated_values))
      .def("parameter_variables", converted(parameter_variables))
      .def("output_variables", converted(output_variables))
      .def("trajectory_variable", [](const Study& study, const std::string& name) {
        return to_python(trajectory_variable(study, name));
      });
}

Evaluator compile(const Study& study, const Names& parameters, const Names& scenarios,
                  const Names& trajectories, const Names& gradients, int threads,
                  std::int64_t expected_rows) {
  const EvaluateOptions options{.parameters = parameters,
                                .scenarios = scenarios,
                                .trajectories = trajectories,
                                .gradients = gradients,
                                .threads = threads,
                                .expected_rows = expected_rows};
  return in_background(nb::none(), [=](Job&) { return Evaluator(study, options); });
}

/// The statuses, the outputs, and each trajectory and gradient, as flat arrays.
nb::list evaluate_values(const Evaluator& evaluator, const Values& values, nb::handle observer) {
  Matrix matrix{static_cast<std::int64_t>(values.shape(0)),
                static_cast<std::int64_t>(values.shape(1)),
                {values.data(), values.data() + values.size()}};
  Evaluation evaluation =
      in_background(observer, [evaluator, matrix = std::move(matrix)](Job& job) {
        return evaluator(matrix, {&job.stop, job.on_progress()});
      });
  nb::list arrays;
  const auto add = [&](Array& array) { arrays.append(to_numpy<double>(std::move(array.values))); };
  arrays.append(to_numpy<std::uint8_t>(std::move(evaluation.statuses)));
  add(evaluation.outputs);
  for (Array& array : evaluation.trajectories) add(array);
  for (Array& array : evaluation.gradients) add(array);
  return arrays;
}

void define_evaluator(nb::module_& module) {
  nb::class_<Evaluator>(module, "Evaluator")
      .def("__call__", evaluate_values)
      .def("labels", [](const Evaluator& evaluator, std::int64_t columns) {
        return to_python(evaluator({.columns = columns}));
      });
  module.def("compile", compile);
}

/// The warnings of the summary go to the observer too, since a caller may never ask for one.
nb::object run_into_file(const Study& study, const Path& path, int threads, bool force, bool resume,
                         bool strict, nb::handle observer) {
  const auto work = [=](Job& job) {
    const Report report = run(study, path,
                              {{.threads = threads,
                                .resume = resume,
                                .force = force,
                                .strict = strict,
                                .stop = &job.stop,
                                .on_progress = job.on_progress(),
                                .on_warning = job.on_warning()}});
    if (!report.complete) return report;
    const Summary found = summary(report.path, {.local_indices = false, .threads = threads});
    for (const ScenarioSummary& scenario : found.scenarios) {
      const std::string place = found.scenarios.size() > 1 ? "[" + scenario.name + "] " : "";
      for (const std::string& warning : scenario.warnings) job.on_warning()(place + warning);
    }
    return report;
  };
  return to_python(in_background(observer, work, Interruption::await));
}

void define_capabilities(nb::module_& module) {
  module.def("run", run_into_file);
  module.def("r0", [](const Study& study, const std::string& scenario, nb::handle observer) {
    return call(observer, r0, study, R0Options{scenario});
  });
  module.def("check", [](const Study& study, nb::handle observer) {
    return call(observer, check, study, CheckOptions{});
  });
  module.def(
      "simulate",
      [](const Study& study, const std::string& scenario, std::optional<std::int64_t> sample,
         nb::handle observer) {
        return call(observer, simulate, study, SimulateOptions{scenario, sample});
      },
      nb::arg(), nb::arg(), nb::arg().none(), nb::arg());
  module.def("equilibria",
             [](const Study& study, const std::string& scenario, nb::handle observer) {
               return call(observer, equilibria, study, EquilibriaOptions{scenario});
             });
  module.def("bifurcation", [](const Study& study, const std::string& parameter, double from,
                               double to, const std::string& scenario, nb::handle observer) {
    return to_python(in_background(observer, [=](Job&) {
      return bifurcation_diagram(study, {parameter, from, to}, {scenario});
    }));
  });
  module.def(
      "fit",
      [](const Study& study, const std::string& scenario, int starts,
         const std::optional<Names>& profiles, int threads, nb::handle observer) {
        return call(observer, fit, study, FitOptions{scenario, starts, profiles, threads});
      },
      nb::arg(), nb::arg(), nb::arg(), nb::arg().none(), nb::arg(), nb::arg());
  module.def("optimize", [](const Study& study, const std::string& scenario, int starts,
                            int threads, nb::handle observer) {
    return call(observer, optimize, study, OptimizeOptions{scenario, starts, threads});
  });
}

}  // namespace

void define_module(nb::module_& module) {
  // Studies in a cache or in a notebook's history are rightly alive at exit.
  nb::set_leak_warnings(false);
  nb::register_exception_translator(translate_error);
  guard_exit();
  module.attr("version") = version();
  module.attr("status_names") = to_python(status_names);
  define_study(module);
  define_evaluator(module);
  define_capabilities(module);
}

}  // namespace episweep::python
