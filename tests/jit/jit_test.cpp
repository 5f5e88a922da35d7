#include <gtest/gtest.h>

#include <cmath>

#include "episweep/error.hpp"
#include "jit/function.hpp"
#include "jit/vector_math.hpp"
#include "random_formula.hpp"

namespace episweep::jit {
namespace {

using trials::xyz;

constexpr double as_tape = 1;
constexpr double as_native = 1e12;

struct NamedCpu {
  const char* name;
  int width;
  bool fma;
};

#ifdef __aarch64__
const std::vector<NamedCpu> named_cpus = {
    {"generic", 2, true}, {"neoverse-v2", 2, true}, {"a64fx", 2, true}};
#else
const std::vector<NamedCpu> named_cpus = {{"x86-64", 2, false},
                                          {"sandybridge", has_math_for_plain_avx() ? 4 : 2, false},
                                          {"x86-64-v3", 4, true},
                                          {"x86-64-v4", 8, true}};
#endif

std::vector<Target> runnable_targets() {
  std::vector<Target> targets;
  for (const NamedCpu& cpu : named_cpus) {
    try {
      targets.push_back(find_target(cpu.name));
    } catch (const InputError&) {
      break;
    }
  }
  return targets;
}

Vector some_formulas() {
  std::mt19937 random(1);
  Vector formulas;
  for (int i = 0; i < 40; ++i) formulas.push_back(trials::random_formula(random, 3));
  return formulas;
}

/// The formulas at 16 random points, by a kernel with these options.
std::vector<double> run_formulas(const Vector& formulas, const KernelOptions& options) {
  const Vector results = expr::symbols("out", formulas.size());
  Code code;
  code.assign({results, formulas});
  const Kernel kernel(join(xyz, results), code, options);
  const Frame frame = kernel.new_frame();
  std::mt19937 random(2);
  std::vector<double> values;
  for (int first = 0; first < 16; first += options.lanes()) {
    for (int lane = 0; lane < options.lanes(); ++lane) {
      for (int i = 0; i < 3; ++i) frame.slot(i)[lane] = trials::random_argument(random);
    }
    kernel(frame);
    for (int lane = 0; lane < options.lanes(); ++lane) {
      for (int i = 0; i < std::ssize(formulas); ++i) values.push_back(frame.slot(3 + i)[lane]);
    }
  }
  return values;
}

TEST(Kernel, AgreesWithTheCLibraryOnEveryTarget) {
  const Vector formulas = some_formulas();
  for (const Target& target : runnable_targets()) {
    const std::vector<double> values =
        run_formulas(formulas, {.target = target, .runs = as_native});
    std::mt19937 random(2);
    auto value = values.begin();
    for (int row = 0; row < 16; ++row) {
      for (const double expected : evaluate(formulas, trials::random_point(random))) {
        EXPECT_NEAR(*value++, expected, 1e-13 * (1 + std::abs(expected))) << target.cpu;
      }
    }
  }
}

TEST(Kernel, HasTheSameBitsAtEveryWidthAndInBothBackEnds) {
  const Vector formulas = join(some_formulas(), {rough_pow(xyz[0], -0.125)});
  std::array<std::vector<double>, 2> first;  // Without FMA and with it.
  for (const Target& target : runnable_targets()) {
    const auto native = run_formulas(formulas, {.target = target, .runs = as_native});
    if (first[target.fma].empty()) first[target.fma] = native;
    EXPECT_EQ(native, first[target.fma]) << target.cpu;
    EXPECT_EQ(native, run_formulas(formulas, {.target = target, .vectors = 2, .runs = as_tape}))
        << target.cpu;
  }
}

TEST(Kernel, AssignsAllVariablesAtOnceAlsoWhenCutIntoPieces) {
  constexpr int size = 900;
  const Vector ring = expr::symbols("ring", size);
  Vector turned;
  for (int i = 0; i < size; ++i)
    turned.push_back(i % 3 == 0 ? ring[(i + 301) % size] : ring[size - 1 - i] * 2 + sqrt(ring[3]));
  Code code;
  code.assign({ring, turned});
  for (const double runs : {as_tape, as_native}) {
    const Kernel kernel(ring, code, {.target = find_target(), .runs = runs});
    const Frame frame = kernel.new_frame();
    for (int i = 0; i < size; ++i) frame.slot(i)[1] = i + 1;
    kernel(frame);
    for (int i = 0; i < size; ++i)
      EXPECT_EQ(frame.slot(i)[1], i % 3 == 0 ? (i + 301) % size + 1 : 2 * (size - i) + 2);
  }
}

TEST(Kernel, EachLaneLoopsForItself) {
  const Expr n = xyz[0];
  const Expr steps = xyz[1];
  Code code;
  code.main_loop(n > 1, [&] {
    code.assign(
        Update().set_where(n > 1, {n, steps}, {select(mod(n, 2), 3 * n + 1, n / 2), steps + 1}));
  });
  const Kernel collatz({n, steps}, code, {.target = find_target()});
  const Frame frame = collatz.new_frame();
  frame.slot(0)[0] = 27;
  frame.slot(0)[1] = 6;
  collatz(frame, {.stragglers = 1});
  EXPECT_EQ(frame.slot(1)[0], 8);
  collatz(frame);
  EXPECT_EQ(frame.slot(1)[0], 111);
  EXPECT_EQ(frame.slot(1)[1], 8);
}

TEST(Kernel, RepeatsAnUpdateInRegistersAndOnTape) {
  const auto [a, b, is_odd] = std::tuple(xyz[0], xyz[1], xyz[2]);
  Code code;
  code.repeat(29, Update().set({a, b, is_odd}, {b, a + b, mod(abs(a + b), 2) > 0}));
  for (const double runs : {as_tape, as_native}) {
    const Kernel fibonacci(xyz, code, {.target = find_target(), .vectors = 2, .runs = runs});
    const Frame frame = fibonacci.new_frame();
    const int last = 2 * find_target().width - 1;
    frame.slot(1)[last] = 1;
    fibonacci(frame);
    EXPECT_EQ(frame.slot(0)[last], 514'229);
    EXPECT_EQ(frame.slot(1)[last], 832'040);
    EXPECT_EQ(frame.slot(2)[last], 0);
    frame.slot(0)[0] = 1;
    fibonacci(frame);
    EXPECT_EQ(frame.slot(1)[0], 514'229);
    EXPECT_EQ(frame.slot(2)[0], 1);
  }
}

TEST(Function, RoughPowerIsWithinItsBound) {
  const Eigen::MatrixXd x = Eigen::ArrayXd::LinSpaced(1001, -600, 600).exp();
  const Eigen::MatrixXd y =
      Function({{xyz[0]}}, {rough_pow(xyz[0], -1), rough_pow(xyz[0], -0.1)}, find_target(), 1)(x);
  EXPECT_LT((y.col(0).array() * x.array() - 1).abs().maxCoeff(), 0.13);
  EXPECT_LT((y.col(1).array() * x.array().pow(0.1) - 1).abs().maxCoeff(), 0.13);
}

TEST(Target, HasTheFullWidthOfANamedCpu) {
  for (auto cpu = named_cpus.begin(); const Target& target : runnable_targets()) {
    EXPECT_EQ(std::pair(target.width, target.fma), std::pair(cpu->width, cpu->fma)) << cpu->name;
    ++cpu;
  }
}

TEST(Target, RefusesAnUnknownCpuAndOneThatTheHostIsNot) {
  EXPECT_THROW(find_target("x86-64-v9"), InputError);
  // No CPU has both AMD's XOP and AVX-512.
  EXPECT_THROW((find_target("bdver2"), find_target("x86-64-v4")), InputError);
}

}  // namespace
}  // namespace episweep::jit
