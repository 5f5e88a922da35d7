// odeint_rk4 SAMPLES ANSWERS STEPS DT: NERAPH's final A by Boost.Odeint's fixed-step RK4.
#include <boost/numeric/odeint/stepper/runge_kutta4.hpp>
#include <cstdlib>

#include "files.hpp"
#include "neraph.hpp"

int main(int argc, char** argv) {
  if (argc != 5) return 2;
  const auto samples = peers::read_records<peers::Neraph>(argv[1]);
  const int steps = std::atoi(argv[3]);
  const double dt = std::atof(argv[4]);
  std::vector<double> answers(samples.size());
#pragma omp parallel for schedule(dynamic, 16)
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const auto model = [m = samples[i]](const peers::State& y, peers::State& dy, double) {
      m.slope(y.data(), dy.data());
    };
    boost::numeric::odeint::runge_kutta4<peers::State> stepper;
    peers::State y = peers::start;
    for (int step = 0; step < steps; ++step) stepper.do_step(std::ref(model), y, step * dt, dt);
    answers[i] = y[3];
  }
  peers::write_records(argv[2], answers);
}
