// cvode_lockdown SAMPLES ANSWERS RTOL ATOL adams|bdf: an SEIR with hospitals, and a lockdown that
// starts and ends at thresholds. CVODE finds each as a root and starts again there.
#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>

#include <array>
#include <cmath>
#include <cstdlib>
#include <cstring>
#include <string_view>

#include "files.hpp"

namespace {

constexpr double people = 1e6, days = 730;
using State = std::array<double, 5>;

struct Sample {
  double beta, effect, threshold;
};

/// What holds until the next root.
struct Phase {
  double contact, level;
};

int slope(double /*t*/, N_Vector state, N_Vector rates, void* phase) {
  const double* y = NV_DATA_S(state);
  const double infections = static_cast<Phase*>(phase)->contact * y[0] * y[2];
  const State dy{-infections, infections - 0.25 * y[1], 0.25 * y[1] - 0.2 * y[2],
                 0.01 * y[2] - 0.1 * y[3], 0.19 * y[2] + 0.1 * y[3]};
  std::memcpy(NV_DATA_S(rates), &dy, sizeof dy);
  return 0;
}

int jacobian(double /*t*/, N_Vector state, N_Vector /*rates*/, SUNMatrix matrix, void* phase,
             N_Vector, N_Vector, N_Vector) {
  const double* y = NV_DATA_S(state);
  const double contact = static_cast<Phase*>(phase)->contact;
  const std::array<State, 5> columns{{{-contact * y[2], contact * y[2]},
                                      {0, -0.25, 0.25},
                                      {-contact * y[0], contact * y[0], -0.2, 0.01, 0.19},
                                      {0, 0, 0, -0.1, 0.1},
                                      {}}};
  std::memcpy(SM_DATA_D(matrix), &columns, sizeof columns);
  return 0;
}

int excess(double /*t*/, N_Vector state, double* root, void* phase) {
  *root = NV_DATA_S(state)[3] - static_cast<Phase*>(phase)->level;
  return 0;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 6) return 2;
  const auto samples = peers::read_records<Sample>(argv[1]);
  const bool is_adams = std::string_view(argv[5]) == "adams";
  std::vector<std::array<double, 2>> answers(samples.size());
#pragma omp parallel
  {
    // Each thread keeps one solver until the process ends.
    SUNContext context = nullptr;
    SUNContext_Create(nullptr, &context);
    Phase phase{};
    State y{};
    N_Vector state = N_VMake_Serial(y.size(), y.data(), context);
    void* cvode = CVodeCreate(is_adams ? CV_ADAMS : CV_BDF, context);
    CVodeInit(cvode, slope, 0, state);
    CVodeSetUserData(cvode, &phase);
    CVodeSStolerances(cvode, std::atof(argv[3]), std::atof(argv[4]));
    CVodeSetMaxNumSteps(cvode, 100000);
    CVodeRootInit(cvode, 1, excess);
    if (is_adams) {
      CVodeSetNonlinearSolver(cvode, SUNNonlinSol_FixedPoint(state, 0, context));
    } else {
      SUNMatrix matrix = SUNDenseMatrix(y.size(), y.size(), context);
      CVodeSetLinearSolver(cvode, SUNLinSol_Dense(state, matrix, context), matrix);
      CVodeSetJacFn(cvode, jacobian);
    }
#pragma omp for schedule(dynamic, 4)
    for (std::size_t i = 0; i < samples.size(); ++i) {
      const auto [beta, effect, threshold] = samples[i];
      y = {people - 100, 0, 100, 0, 0};
      double reached = 0;
      int outcome = CV_ROOT_RETURN;
      for (bool closed = false; outcome == CV_ROOT_RETURN; closed = !closed) {
        phase = {beta * (1 - effect * closed) / people, closed ? threshold / 2 : threshold};
        CVodeReInit(cvode, reached, state);
        outcome = CVode(cvode, days, state, &reached, CV_NORMAL);
      }
      answers[i] = {outcome < 0 ? NAN : y[0], y[4]};
    }
  }
  peers::write_records(argv[2], answers);
}
