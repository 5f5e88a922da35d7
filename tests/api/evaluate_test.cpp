#include <gmock/gmock.h>

#include <bit>
#include <cmath>
#include <latch>
#include <thread>

#include "api/scratch_folder.hpp"
#include "episweep/episweep.hpp"

namespace episweep {
namespace {

using testing::AllOf;
using testing::DoubleNear;
using testing::Each;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::IsNan;
using testing::Pointwise;
using testing::ThrowsMessage;

/// x(t) = a exp(-k t).
constexpr const char* exponential = R"toml(
states.x = "a"
parameters = { a = 1, unit = 1, k = 1 }
definitions.twice = "2 * x"
equations.x = "-unit * k * x"
time = { end = 2, save_every = 1 }
solver = { rtol = 1e-9, atol = 1e-12 }
outputs = { last = "final(x)", area = "integral(x)" }
inputs = { k = { dist = "uniform", min = 0.5, max = 2 }, a = { dist = "uniform", spread = 0.5 } }
)toml";

constexpr const char* epidemic = R"toml(
states = { S = 0.99, I = 0.01, R = 0 }
parameters = { beta = 2, gamma = 1 }
flows = { "S -> I" = "beta * S * I", "I -> R" = "gamma * I" }
r0.infected = ["I"]
time = { end = 20, save_every = 5 }
outputs = { top = "peak(I)" }
inputs.beta = { dist = "uniform", min = 0.5, max = 4 }
inputs.gamma = { dist = "loguniform", min = 0.1, max = 2 }
design.samples = 101
scenarios = { baseline = {}, closure = { beta = "if(t < 3, beta, beta / 2)" } }
)toml";

auto close_to(const std::vector<double>& expected) { return Pointwise(DoubleNear(1e-7), expected); }

/// Unlike doubles, these are equal where both are NaN.
std::vector<std::uint64_t> bits_of(const std::vector<double>& values) {
  std::vector<std::uint64_t> bits;
  bits.reserve(values.size());
  for (const double value : values) bits.push_back(std::bit_cast<std::uint64_t>(value));
  return bits;
}

/// Rows of beta and gamma, different for each seed.
Matrix epidemic_rows(std::int64_t rows, int seed) {
  Matrix matrix{rows, 2};
  for (int row = 0; row < rows; ++row)
    matrix.values.insert(matrix.values.end(), {1 + 0.03 * row, 0.5 + 0.1 * seed});
  return matrix;
}

auto refused_with(const std::string& text) { return ThrowsMessage<InputError>(HasSubstr(text)); }

TEST(Evaluate, ColumnsAreTheInputsByDefault) {
  const Evaluation result = evaluate(Study::parse(exponential), {2, 2, {1, 3, 0.5, 2}});
  EXPECT_THAT(result.parameters, ElementsAre("k", "a"));
  EXPECT_THAT(result.scenarios, ElementsAre("baseline"));
  EXPECT_THAT(result.output_names, ElementsAre("last", "area"));
  EXPECT_THAT(result.statuses, ElementsAre(Status::ok, Status::ok));
  EXPECT_THAT(result.outputs.axes, ElementsAre("scenario", "sample", "output"));
  EXPECT_THAT(result.outputs.shape, ElementsAre(1, 2, 2));
  EXPECT_THAT(result.outputs.values, close_to({3 * std::exp(-2), 3 * (1 - std::exp(-2)),
                                               2 * std::exp(-1), 4 * (1 - std::exp(-1))}));
  EXPECT_THAT(result.trajectories, IsEmpty());
  EXPECT_THAT(result.gradients, IsEmpty());
}

TEST(Evaluate, AnyParameterCanBeAColumnAndTheOthersKeepTheirValues) {
  const Evaluation result = evaluate(Study::parse(exponential), {1, 1, {3}},
                                     {.parameters = {"unit"}, .gradients = {"last"}});
  EXPECT_NEAR(result.outputs.values.at(0), std::exp(-6), 1e-9);
  EXPECT_THAT(result.gradients.at(0).values, close_to({-2 * std::exp(-6)}));
}

TEST(Evaluate, AnInitialValueThatIsAnInputCanBeAColumn) {
  const Study study = Study::parse(epidemic, {"inputs.I={dist='uniform', min=0, max=0.1}"});
  // The infection only declines, so its peak is its initial value.
  const Evaluation result =
      evaluate(study, {1, 2, {0.05, 0.5}},
               {.parameters = {"I", "beta"}, .scenarios = {"baseline"}, .gradients = {"top"}});
  EXPECT_NEAR(result.outputs.values.at(1), 0.05, 1e-12);
  EXPECT_THAT(result.gradients.at(0).values, close_to({1, 0}));
}

TEST(Evaluate, TrajectoriesFollowTheClosedForm) {
  const Evaluation result =
      evaluate(Study::parse(exponential), {2, 2, {1, 1, 2, 3}}, {.trajectories = {"twice", "x"}});
  EXPECT_THAT(result.time, ElementsAre(0, 1, 2));
  ASSERT_EQ(result.trajectories.size(), 2U);
  EXPECT_THAT(result.trajectories[1].shape, ElementsAre(1, 2, 3));
  EXPECT_THAT(result.trajectories[1].values,
              close_to({1, std::exp(-1), std::exp(-2), 3, 3 * std::exp(-2), 3 * std::exp(-4)}));
  EXPECT_NEAR(result.trajectories[0].values.at(4), 6 * std::exp(-2), 1e-7);
}

TEST(Evaluate, GradientsFollowTheClosedFormEvenAtZero) {
  const Evaluation result =
      evaluate(Study::parse(exponential), {2, 2, {1, 3, 0, 2}}, {.gradients = {"area", "last"}});
  ASSERT_EQ(result.gradients.size(), 2U);
  EXPECT_THAT(result.gradients[0].axes, ElementsAre("scenario", "sample", "parameter"));
  const double e = std::exp(-2);
  EXPECT_THAT(result.gradients[0].values, close_to({3 * (3 * e - 1), 1 - e, -4, 2}));
  EXPECT_THAT(result.gradients[1].values, close_to({-6 * e, e, -4, 1}));
}

TEST(Evaluate, R0AndThePeakOfSirHaveTheirTextbookGradients) {
  const double beta = 3, gamma = 0.5, s0 = 0.99, ratio = gamma / beta;
  const Evaluation result = evaluate(
      Study::parse(epidemic, {"solver.rtol=1e-10", "solver.atol=1e-13"}), {1, 2, {beta, gamma}},
      {.scenarios = {"baseline"}, .trajectories = {"Rt"}, .gradients = {"R0", "top"}});
  const double logarithm = std::log(ratio / s0);
  EXPECT_THAT(result.outputs.values, close_to({beta / gamma, 1 - ratio + ratio * logarithm}));
  EXPECT_THAT(result.gradients.at(0).values, close_to({1 / gamma, -beta / (gamma * gamma)}));
  EXPECT_THAT(result.gradients.at(1).values,
              close_to({-logarithm * ratio / beta, logarithm / beta}));
  EXPECT_NEAR(result.trajectories.at(0).values.at(0), s0 / ratio, 1e-12);
}

TEST(Evaluate, AScenarioReplacesOrTransformsAColumn) {
  const Study study = Study::parse(
      exponential, {"scenarios.plain={}", "scenarios.fixed.k=2", "scenarios.halved.k=k / 2"});
  const Evaluation result =
      evaluate(study, {1, 2, {1, 1}}, {.scenarios = {"halved", "fixed"}, .gradients = {"last"}});
  EXPECT_THAT(result.scenarios, ElementsAre("halved", "fixed"));
  EXPECT_THAT(result.outputs.values, close_to({std::exp(-1), 2 * (1 - std::exp(-1)), std::exp(-4),
                                               (1 - std::exp(-4)) / 2}));
  EXPECT_THAT(result.gradients.at(0).values,
              close_to({-std::exp(-1), std::exp(-1), 0, std::exp(-4)}));
}

TEST(Evaluate, AStudyWithoutStatesIsAPlainFunction) {
  const Study study = Study::parse("parameters = { a = 1, b = 1 }\noutputs.y = 'a * b^2'");
  const Evaluation result =
      evaluate(study, {1, 2, {2, 3}}, {.parameters = {"a", "b"}, .gradients = {"y"}});
  EXPECT_THAT(result.outputs.values, ElementsAre(18));
  EXPECT_THAT(result.gradients.at(0).values, ElementsAre(9, 12));
  EXPECT_THAT(evaluate(study, {2, 0, {}}).outputs.values, ElementsAre(1, 1));
  EXPECT_THAT([&] { Evaluator(study, {.trajectories = {"a"}}); }, refused_with("[time]"));
}

TEST(Evaluate, GivesTheSameBitsAsRun) {
  const ScratchFolder folder;
  const Study study = Study::parse(epidemic);
  const Results stored = Results::open(run(study, folder / "run.h5").path);
  const Array beta = stored.read("inputs/beta"), gamma = stored.read("inputs/gamma");
  Matrix matrix{study.samples(), 2};
  for (int row = 0; row < matrix.rows; ++row)
    matrix.values.insert(matrix.values.end(), {beta.values[row], gamma.values[row]});

  const Array r0 = stored.read("outputs/R0"), top = stored.read("outputs/top");
  std::vector<double> outputs;
  for (std::size_t i = 0; i < r0.values.size(); ++i)
    outputs.insert(outputs.end(), {r0.values[i], top.values[i]});

  for (const EvaluateOptions& options :
       {EvaluateOptions{.threads = 1, .expected_rows = 1},
        EvaluateOptions{.trajectories = {"I"}, .threads = 3, .expected_rows = 100'000'000},
        EvaluateOptions{.trajectories = {"I"}, .gradients = {"top"}}}) {
    const Evaluation result = Evaluator(study, options)(matrix);
    EXPECT_EQ(bits_of(result.outputs.values), bits_of(outputs));
    for (const Array& trajectory : result.trajectories)
      EXPECT_EQ(bits_of(trajectory.values), bits_of(stored.read("trajectories/I").values));
  }
}

TEST(Evaluate, ThreadsShareOneEvaluator) {
  constexpr int callers = 6, calls = 5;
  const Study study = Study::parse(epidemic);
  const EvaluateOptions options{.trajectories = {"I"}, .gradients = {"R0", "top"}, .threads = 2};
  // No call comes before the threads', so they also share whatever is compiled on first use.
  const Evaluator shared(study, options);
  std::vector<Evaluation> results(std::size_t{callers} * calls);
  std::latch start(callers);
  std::vector<std::thread> threads;
  threads.reserve(callers);
  for (int caller = 0; caller < callers; ++caller) {
    threads.emplace_back([&, caller] {
      start.arrive_and_wait();
      for (int i = caller; i < callers * calls; i += callers)
        results[i] = shared(epidemic_rows(20 + i, i));
    });
  }
  for (std::thread& thread : threads) thread.join();

  const Evaluator alone(study, options);
  for (int i = 0; i < callers * calls; ++i) {
    const Evaluation expected = alone(epidemic_rows(20 + i, i));
    EXPECT_THAT(results[i].statuses, Each(Status::ok));
    EXPECT_EQ(results[i].outputs.values, expected.outputs.values);
    EXPECT_EQ(results[i].trajectories.at(0).values, expected.trajectories.at(0).values);
    EXPECT_EQ(results[i].gradients.at(0).values, expected.gradients.at(0).values);
    EXPECT_EQ(results[i].gradients.at(1).values, expected.gradients.at(1).values);
  }
}

TEST(Evaluate, ACopyOutlivesItsStudyAndItsOriginal) {
  std::optional<Evaluator> original(Study::parse(exponential));
  const Evaluator copy = *original;
  original.reset();
  EXPECT_NEAR(copy({1, 2, {1, 1}}).outputs.values.at(0), std::exp(-2), 1e-8);
}

TEST(Evaluate, ARowThatDivergesDisturbsNoOther) {
  // x(t) = 1 / (1 - c t), which is infinite at t = 1 / c.
  const Study study = Study::parse(R"toml(
states.x = 1
parameters.c = 0
equations.x = "c * x^2"
time = { end = 2, save_every = 1 }
outputs.last = "final(x)"
)toml");
  const Evaluation result =
      evaluate(study, {3, 1, {0.25, 0.75, -1}},
               {.parameters = {"c"}, .trajectories = {"x"}, .gradients = {"last"}});
  const auto about = [](double value) { return DoubleNear(value, 1e-3); };
  EXPECT_THAT(result.statuses, ElementsAre(Status::ok, Status::diverged, Status::ok));
  EXPECT_THAT(result.outputs.values, ElementsAre(about(2), IsNan(), about(1.0 / 3)));
  EXPECT_THAT(result.gradients.at(0).values, ElementsAre(about(8), IsNan(), about(2.0 / 9)));
  EXPECT_THAT(result.trajectories.at(0).values.at(4), about(4));
  EXPECT_THAT(result.trajectories.at(0).values.at(5), IsNan());
}

TEST(Evaluate, StatusesTellFailuresApart) {
  const Study study = Study::parse(epidemic, {"parameters.drain=0", "equations.R=-drain"});
  const EvaluateOptions options{.parameters = {"gamma", "drain"}, .scenarios = {"baseline"}};
  // Nobody recovers in the second row, so V is singular.
  const Evaluation result = evaluate(study, {3, 2, {1, 0, 0, 0, 1, 5}}, options);
  EXPECT_THAT(result.statuses, ElementsAre(Status::ok, Status::no_r0, Status::negative_state));
  EXPECT_THAT(result.outputs.values.at(2), IsNan());
  EXPECT_NEAR(result.outputs.values.at(3), 1, 1e-5);

  const Study short_of_steps = Study::parse(epidemic, {"solver.max_steps=3"});
  EXPECT_THAT(evaluate(short_of_steps, epidemic_rows(1, 0)).statuses, Each(Status::step_limit));
}

TEST(Evaluate, NoRowsGiveEmptyArraysOfTheRightShape) {
  const Evaluation result =
      evaluate(Study::parse(epidemic), {0, 2, {}}, {.trajectories = {"I"}, .gradients = {"top"}});
  EXPECT_THAT(result.statuses, IsEmpty());
  EXPECT_THAT(result.outputs.values, IsEmpty());
  EXPECT_THAT(result.outputs.shape, ElementsAre(2, 0, 2));
  EXPECT_THAT(result.trajectories.at(0).shape, ElementsAre(2, 0, 5));
  EXPECT_THAT(result.gradients.at(0).shape, ElementsAre(2, 0, 2));
}

TEST(Evaluate, RefusesABadMatrix) {
  const Evaluator model(Study::parse(exponential));
  const auto call = [&](const Matrix& matrix) { return [&model, matrix] { model(matrix); }; };
  EXPECT_THAT(call({1, 3, {1, 1, 1}}), AllOf(refused_with("3 columns"), refused_with("k, a")));
  EXPECT_THAT(call({2, 2, {1, 1, 1}}), refused_with("3 values"));
  EXPECT_THAT(call({1, 2, {1, 1, 1, 1}}), refused_with("4 values"));
  EXPECT_THAT(call({-1, 2, {}}), refused_with("-1"));
  EXPECT_THAT(call({2, 2, {1, 1, 1, NAN}}), refused_with("'a' is nan in row 1"));
  EXPECT_THAT(call({1, 2, {-INFINITY, 1}}), refused_with("'k' is -inf in row 0"));
}

TEST(Evaluate, RefusesUnknownAndRepeatedNames) {
  const Study study = Study::parse(exponential);
  const auto compile = [&](const EvaluateOptions& options) {
    return [&study, options] { const Evaluator model(study, options); };
  };
  EXPECT_THAT(compile({.parameters = {"unti"}}), refused_with("did you mean 'unit'"));
  EXPECT_THAT(compile({.parameters = {"k", "k"}}), refused_with("twice"));
  EXPECT_THAT(compile({.scenarios = {"closure"}}), refused_with("'closure'"));
  EXPECT_THAT(compile({.gradients = {"x"}}), refused_with("unknown output 'x'"));
  EXPECT_THAT(compile({.trajectories = {"y"}}), refused_with("'y'"));
  EXPECT_THAT(compile({.trajectories = {"last"}}), refused_with("'last'"));
  EXPECT_THAT(compile({.trajectories = {"Rt"}}), refused_with("Rt"));
  EXPECT_THAT(compile({.cpu = "abacus"}), refused_with("abacus"));
}

TEST(Evaluate, ThrowsWhileTheStopFlagIsSet) {
  std::atomic<bool> stop = true;
  const Evaluator model(Study::parse(exponential), {.stop = &stop});
  EXPECT_THROW(model({1, 2, {1, 1}}), Stopped);
  stop = false;
  EXPECT_NEAR(model({1, 2, {1, 1}}).outputs.values.at(0), std::exp(-2), 1e-8);
}

TEST(Evaluate, AnotherThreadStopsALongCall) {
  // Each row has 10^9 steps, so the call would take minutes.
  const Study study = Study::parse(epidemic, {"solver.dt=2e-8"});
  std::atomic<bool> stop = false;
  const Evaluator model(study, {.stop = &stop});
  const std::jthread stopper([&] {
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
    stop = true;
  });
  EXPECT_THROW(model(epidemic_rows(64, 0)), Stopped);
}

}  // namespace
}  // namespace episweep
