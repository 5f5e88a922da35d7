// odeint_ages SAMPLES ANSWERS RTOL ATOL POPULATION AGES: the peak of I and the final R of an SEIR
// model with 16 or 85 ages, by Boost.Odeint's dopri5 and Eigen's fixed-size product.
#include <algorithm>
#include <array>
#include <boost/numeric/odeint/stepper/generation.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_dopri5.hpp>
#include <cstdlib>

#include "population.hpp"

namespace {

namespace odeint = boost::numeric::odeint;

struct Sample {
  double q, sigma, gamma;
};

/// Odeint's own norm is a scalar loop.
struct Algebra : odeint::array_algebra {
  template <std::size_t size>
  static double norm_inf(const std::array<double, size>& values) {
    return Eigen::Array<double, size, 1>::Map(values.data()).abs().maxCoeff();
  }
};

template <int n>
peers::Outputs solve(const peers::Population<n>& population, Sample p, double rtol, double atol) {
  using State = std::array<double, 4 * n>;
  using Column = Eigen::Matrix<double, n, 1>;
  enum : int { S = 0, E = n, I = 2 * n, R = 3 * n };
  const auto part = [](auto& state, int first) { return Column::Map(state.data() + first); };
  const auto slope = [&](const State& y, State& dy, double /*t*/) {
    const Column met = population.contacts_per_person * part(y, I);
    const Column infections = p.q * met.cwiseProduct(part(y, S));
    part(dy, S) = -infections;
    part(dy, E) = infections - p.sigma * part(y, E);
    part(dy, I) = p.sigma * part(y, E) - p.gamma * part(y, I);
    part(dy, R) = p.gamma * part(y, I);
  };
  const auto growth = [&](const State& y) {
    return p.sigma * part(y, E).sum() - p.gamma * part(y, I).sum();
  };

  State y{};
  part(y, S) = population.people;
  y[I] = peers::first_cases;
  using Dopri5 = odeint::runge_kutta_dopri5<State, double, State, double, Algebra>;
  auto stepper = odeint::make_dense_output(atol, rtol, Dopri5());
  stepper.initialize(y, 0.0, 0.1);
  double peak = peers::first_cases, before = growth(y);
  while (stepper.current_time() < peers::last_day) {
    auto [begin, end] = stepper.do_step(std::ref(slope));
    const double after = growth(stepper.current_state());
    if (before > 0 && after <= 0) {
      // The curve is flat at its peak, so a few rounds of false position are close enough.
      double rising = before, falling = after;
      for (int round = 0; round < 4; ++round) {
        const double t = begin + (end - begin) * rising / (rising - falling);
        stepper.calc_state(std::min(t, peers::last_day), y);
        const double there = growth(y);
        (there > 0 ? begin : end) = t;
        (there > 0 ? rising : falling) = there;
      }
      peak = std::max(peak, part(y, I).sum());
    }
    before = after;
  }
  stepper.calc_state(peers::last_day, y);
  return {std::max(peak, part(y, I).sum()), part(y, R).sum()};
}

template <int n>
void sweep(char** argv) {
  const auto samples = peers::read_records<Sample>(argv[1]);
  const double rtol = std::atof(argv[3]), atol = std::atof(argv[4]);
  const peers::Population<n> population(argv[5]);
  std::vector<peers::Outputs> answers(samples.size());
#pragma omp parallel for schedule(dynamic, 16)
  for (std::size_t i = 0; i < samples.size(); ++i) {
    answers[i] = solve(population, samples[i], rtol, atol);
  }
  peers::write_records(argv[2], answers);
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 7) return 2;
  switch (std::atoi(argv[6])) {
    case 16: sweep<16>(argv); return 0;
    case 85: sweep<85>(argv); return 0;
    default: return 2;
  }
}
