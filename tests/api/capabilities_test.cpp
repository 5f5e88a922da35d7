#include <gmock/gmock.h>

#include <cmath>
#include <fstream>
#include <sstream>

#include "api/scratch_folder.hpp"
#include "episweep/episweep.hpp"

namespace episweep {
namespace {

using testing::AllOf;
using testing::Contains;
using testing::DoubleNear;
using testing::ElementsAre;
using testing::Field;
using testing::FieldsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;
using testing::Pointwise;
using testing::UnorderedElementsAre;

/// R0 is beta / gamma, and I follows a logistic curve to 1 - 1 / R0.
constexpr const char* sis = R"toml(
name = "sis"
states = { S = 0.9, I = 0.1 }
parameters = { beta = 2, gamma = 1 }
flows = { "S -> I" = "beta * S * I", "I -> S" = "gamma * I" }
r0.infected = ["I"]
time = { end = 2, save_every = 1 }
scenarios = { baseline = {}, treated = { gamma = 4 } }
)toml";

double sis_infected(double beta, double gamma, double t) {
  const double endemic = 1 - gamma / beta;
  return endemic / (1 + (endemic / 0.1 - 1) * std::exp((gamma - beta) * t));
}

/// Has the samples beta = 2, 3, 5 and 6.
Study sis_grid() { return Study::parse(sis, {"inputs.beta={values=[2, 3, 5, 6]}"}); }

auto within(double tolerance, const std::vector<double>& expected) {
  return Pointwise(DoubleNear(tolerance), expected);
}

TEST(Simulate, ReplaysASampleInAScenario) {
  const Simulation one = simulate(sis_grid(), {.scenario = "treated", .sample = 3});
  EXPECT_EQ(one.status, Status::ok);
  EXPECT_THAT(one.parameters, ElementsAre(FieldsAre("beta", 6), FieldsAre("gamma", 4)));
  EXPECT_THAT(one.time, ElementsAre(0, 1, 2));
  EXPECT_EQ(one.trajectories.at(1).name, "I");
  EXPECT_THAT(one.trajectories.at(1).values,
              within(1e-5, {0.1, sis_infected(6, 4, 1), sis_infected(6, 4, 2)}));
  EXPECT_THROW(simulate(sis_grid(), {.sample = 4}), InputError);
  EXPECT_THROW(simulate(sis_grid(), {.scenario = "untreated"}), InputError);
}

TEST(Simulate, ReportsAFailureWithoutThrowing) {
  // x(t) = 1 / (1.5 - t).
  const Simulation one = simulate(
      Study::parse("states.x = '2/3'\nequations.x = 'x^2'\ntime = { end = 3, save_every = 1 }"));
  EXPECT_EQ(one.status, Status::diverged);
  EXPECT_THAT(one.failure, HasSubstr("1.5"));
  EXPECT_EQ(one.times_reached, 2);
  EXPECT_TRUE(std::isnan(one.trajectories.at(0).values.at(2)));
}

TEST(R0, DerivesBetaOverGamma) {
  const Derivation found = r0(Study::parse(sis), {.scenario = "treated"});
  EXPECT_NEAR(found.r0.value, 0.5, 1e-12);
  EXPECT_THAT(found.f.values, ElementsAre(within(1e-12, {2})));
  EXPECT_THAT(found.v.values, ElementsAre(within(1e-12, {4})));
  EXPECT_THAT(found.sensitivities.at(0).indices, within(1e-12, {1, -1}));
  EXPECT_THAT(found.critical, within(1e-8, {4, 2}));
  EXPECT_THROW(r0(Study::parse("states.x = 1\nequations.x = '-x'")), InputError);
}

TEST(Check, FindsATermThatMakesAStateNegative) {
  EXPECT_TRUE(check(Study::parse(sis)).passes());
  const Audit audit = check(Study::parse(sis, {"equations.S=-2 * gamma * I"}));
  EXPECT_FALSE(audit.passes());
  EXPECT_THAT(audit.findings, Contains(AllOf(Field(&Finding::check, "positivity"),
                                             Field(&Finding::verdict, Verdict::error))));
}

TEST(Compare, PairsTheSamplesOfTwoScenarios) {
  const Comparison comparison = compare({sis_grid()});
  EXPECT_THAT(comparison.cases, ElementsAre(Field(&ComparedCase::label, "baseline"),
                                            Field(&ComparedCase::label, "treated")));
  const Measure& measure = comparison.measures.at(0);
  ASSERT_EQ(measure.kind, Measure::Kind::r0);
  const Measurement treated = measure.measurements.at(1).value_or(Measurement{});
  EXPECT_NEAR(treated.value.median, 1, 1e-12);
  EXPECT_NEAR(treated.difference.value_or(Spread{}).median, -3, 1e-12);
  EXPECT_EQ(treated.best, 1);
}

TEST(Compare, RefusesNoStudiesAndALevelThatIsNoNumber) {
  EXPECT_THROW(compare({}), InputError);
  EXPECT_THROW(compare({Study::parse(sis)}, {.level = NAN}), InputError);
}

TEST(Equilibria, SisHasAnUnstableDiseaseFreeStateAndAStableEndemicOne) {
  const auto point = [](const std::vector<double>& states, Stability stability) {
    return AllOf(Field(&Equilibrium::states, within(1e-9, states)),
                 Field(&Equilibrium::stability, stability));
  };
  EXPECT_THAT(equilibria(Study::parse(sis)).points,
              UnorderedElementsAre(point({1, 0}, Stability::unstable),
                                   point({0.5, 0.5}, Stability::stable)));
}

TEST(Equilibria, SisBifurcatesForwardWhereBetaIsGamma) {
  const Study study = Study::parse(sis);
  const BifurcationDiagram diagram =
      bifurcation_diagram(study, parse_parameter_range("beta=1:2*4"), {.scenario = "treated"});
  EXPECT_THAT(diagram.thresholds,
              ElementsAre(FieldsAre(DoubleNear(4, 1e-8), BifurcationDirection::forward)));
  for (const Equilibrium& point : diagram.branches.at(1))
    EXPECT_NEAR(point.states.at(0), 4 / point.parameter, 1e-8);
  EXPECT_THROW(bifurcation_diagram(study, {"beta", 1, 1}), InputError);
  EXPECT_THROW(bifurcation_diagram(study, {"delta", 1, 2}), InputError);
}

TEST(Optimize, FindsTheLeastTreatmentThatBringsR0ToOne) {
  const Study study =
      Study::parse(sis, {"controls.gamma={min=0.5, max=10}", "objective.minimize=gamma",
                         "objective.subject_to=['R0 <= 1']"});
  const Optimization best = optimize(study);
  EXPECT_TRUE(best.converged());
  EXPECT_THAT(best.controls.at(0).values, within(1e-6, {2}));
  EXPECT_TRUE(best.constraints.at(0).is_active);
  EXPECT_NEAR(best.gain(), -1, 1e-6);
  EXPECT_NEAR(r0(Study::parse(best.study_text), {.scenario = "optimal"}).r0.value, 1, 1e-6);
  EXPECT_THROW(optimize(study, {.starts = 0}), InputError);
  EXPECT_THROW(optimize(Study::parse(sis)), InputError);
}

TEST(EstimateCost, CountsTheRunsOfAShard) {
  RunOptions half;
  half.shards = 2;
  EXPECT_EQ(estimate_cost(sis_grid()).runs, 8);
  EXPECT_EQ(estimate_cost(sis_grid(), half).runs, 4);
  half.shard = 2;
  EXPECT_THROW(estimate_cost(sis_grid(), half), InputError);
}

TEST(Merge, JoinsShardsInAnyOrderAndNeedsThemAll) {
  const ScratchFolder folder;
  std::vector<std::filesystem::path> shards;
  RunOptions options;
  options.shards = 3;
  for (const int shard : {2, 0, 1}) {
    options.shard = shard;
    shards.push_back(run(sis_grid(), shard_path(folder / "all.h5", {shard, 3}), options).path);
  }
  EXPECT_EQ(shards[0].filename(), "all.shard-2-of-3.h5");
  EXPECT_THROW(merge({}, folder / "all.h5"), InputError);
  EXPECT_THROW(merge({shards[0], shards[1]}, folder / "all.h5"), InputError);
  EXPECT_TRUE(merge(shards, folder / "all.h5").succeeded);
  EXPECT_THAT(Results::open(folder / "all.h5").read("outputs/R0").values,
              within(1e-12, {2, 3, 5, 6, 0.5, 0.75, 1.25, 1.5}));
}

TEST(Summary, RanksTheInputsOfALinearFunctionByTheirVariance) {
  const ScratchFolder folder;
  const Study study = Study::parse(R"toml(
parameters = { a = 0, b = 0 }
outputs.y = "a + 3 * b"
inputs = { a = { values = [0, 1, 2] }, b = { values = [0, 1, 2] } }
)toml");
  const Summary found = summary(run(study, folder / "linear.h5").path);
  EXPECT_TRUE(found.complete);
  EXPECT_EQ(found.finished(), 9);
  const OutputSummary& y = found.scenarios.at(0).outputs.at(0);
  EXPECT_NEAR(y.mean, 4, 1e-12);
  EXPECT_EQ(y.global.ranked_by, "ST");
  EXPECT_THAT(y.global.ranking, ElementsAre(1, 0));
  EXPECT_NEAR(y.global.main().at(1).value, 0.9, 1e-12);
  EXPECT_THAT(Results::open(folder / "linear.h5").read("analysis/y/rank").values,
              ElementsAre(2, 1));
  EXPECT_THROW(summary(folder / "missing.h5"), InputError);
}

TEST(Summary, GivesTheFlowsThatEquationsImply) {
  const ScratchFolder folder;
  const Study study = Study::parse(R"toml(
states = { A = 1, B = 0 }
parameters = { k = 1, mu = 1 }
equations = { A = "-k * A", B = "k * A - mu * B" }
time.end = 1
)toml");
  EXPECT_THAT(summary(run(study, folder / "chain.h5").path).implied_flows,
              ElementsAre(FieldsAre("A", "B", "k * A"), FieldsAre("B", "", "mu * B")));
}

TEST(Analyze, AddsIndicesOverTimeToACopyOrInPlace) {
  const ScratchFolder folder;
  const std::filesystem::path file = run(sis_grid(), folder / "first.h5").path;
  AnalyzeOptions options;
  options.overrides = {"analysis.over_time=[I]"};
  options.output = folder / "second.h5";
  EXPECT_TRUE(analyze(file, options).succeeded);
  // The only input explains all of the variance.
  EXPECT_NEAR(Results::open(options.output).read("global/I/S1").values.back(), 1, 1e-12);
  EXPECT_THAT(Results::open(file).datasets(), Not(Contains("global/I/S1")));
  EXPECT_THROW(analyze(file, options), InputError);

  options.output.clear();
  EXPECT_EQ(analyze(file, options).path, file);
  EXPECT_THAT(Results::open(file).datasets(), Contains("global/I/S1"));
  options.overrides = {"parameters.gamma=2"};
  EXPECT_THROW(analyze(file, options), InputError);
}

TEST(Export, WritesTheSameRowsToAStreamAndToAFile) {
  const ScratchFolder folder;
  const Study study = Study::parse("parameters.a = 1\noutputs.y = 'a^2'\ninputs.a.values = [2, 3]");
  const std::filesystem::path file = run(study, folder / "squares.h5").path;
  const std::string expected = "scenario,sample,status,a,y\nbaseline,0,ok,2,4\nbaseline,1,ok,3,9\n";

  std::ostringstream stream, saved;
  EXPECT_THAT(export_csv(file, {.stream = &stream}), FieldsAre(2, 2, IsEmpty()));
  EXPECT_EQ(stream.str(), expected);
  export_csv(file, {.output = folder / "squares.csv"});
  saved << std::ifstream(folder / "squares.csv").rdbuf();
  EXPECT_EQ(saved.str(), expected);
  EXPECT_THROW(export_csv(file, {.output = folder / "squares.csv"}), InputError);
  EXPECT_THROW(export_csv(file, {.output = file, .force = true}), InputError);
}

TEST(Threads, ANegativeNumberIsRefusedBeforeAnyFileIsMade) {
  const ScratchFolder folder;
  EXPECT_THAT([&] { run(sis_grid(), folder / "out.h5", {{.threads = -1}}); },
              testing::ThrowsMessage<InputError>(HasSubstr("threads cannot be -1")));
  EXPECT_TRUE(std::filesystem::is_empty(folder / ""));
  EXPECT_THROW(compare({sis_grid()}, {.threads = -2}), InputError);
}

TEST(Submit, ADryRunDescribesBothJobsAndWritesNothing) {
  setenv("SLURM_CONF", "/dev/null", 1);  // So that no real cluster is asked for its limits.
  const ScratchFolder folder;
  SubmitOptions options{.shards = 3,
                        .output = folder / "big.h5",
                        .program = "/opt/bin/episweep",
                        .sbatch_options = {"--time=10"},
                        .dry_run = true};
  const Submission plan = submit(sis_grid(), options);
  EXPECT_EQ(plan.state, Submission::State::planned);
  EXPECT_THAT(plan.shards, ElementsAre(0, 1, 2));
  EXPECT_THAT(plan.array.value_or(SlurmJob{}),
              FieldsAre(AllOf(HasSubstr("--array=0-2"), HasSubstr("--time=10")),
                        HasSubstr("/opt/bin/episweep"), ""));
  EXPECT_THAT(plan.merge.value_or(SlurmJob{}).command, HasSubstr("afterok"));
  EXPECT_FALSE(std::filesystem::exists(plan.folder));

  run(sis_grid(), options.output);
  EXPECT_EQ(submit(sis_grid(), options).state, Submission::State::complete);
  options.shards = 0;
  EXPECT_THROW(submit(sis_grid(), options), InputError);
}

TEST(Models, TheTextOfABuiltInModelParsesToThatModel) {
  EXPECT_THAT(builtin_model_names(), Contains("neraph"));
  EXPECT_THAT(Study::parse(builtin_model_text("neraph")).states(),
              ElementsAre("N", "E", "R", "A", "H", "P"));
  EXPECT_THROW(builtin_model_text("sir"), InputError);
}

}  // namespace
}  // namespace episweep
