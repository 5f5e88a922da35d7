// cvode_daily SAMPLES ANSWERS RTOL ATOL DAYS adams|bdf: an SEIR whose contact rate is a step for
// each day in the file DAYS. CVODE stops at each step and starts again, as its manual advises.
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

constexpr double people = 1e6;
using State = std::array<double, 4>;

struct Sample {
  double beta, sigma, gamma;
};

int slope(double /*t*/, N_Vector state, N_Vector rates, void* today) {
  const auto [beta, sigma, gamma] = *static_cast<Sample*>(today);
  const double* y = NV_DATA_S(state);
  const double infections = beta / people * y[0] * y[2];
  const State dy{-infections, infections - sigma * y[1], sigma * y[1] - gamma * y[2], gamma * y[2]};
  std::memcpy(NV_DATA_S(rates), &dy, sizeof dy);
  return 0;
}

int jacobian(double /*t*/, N_Vector state, N_Vector /*rates*/, SUNMatrix matrix, void* today,
             N_Vector, N_Vector, N_Vector) {
  const auto [beta, sigma, gamma] = *static_cast<Sample*>(today);
  const double* y = NV_DATA_S(state);
  const double by_s = beta / people * y[2], by_i = beta / people * y[0];
  const std::array<State, 4> columns{
      {{-by_s, by_s, 0, 0}, {0, -sigma, sigma, 0}, {-by_i, by_i, -gamma, gamma}, {}}};
  std::memcpy(SM_DATA_D(matrix), &columns, sizeof columns);
  return 0;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 7) return 2;
  const auto samples = peers::read_records<Sample>(argv[1]);
  const auto contacts = peers::read_records<double>(argv[5]);
  const bool is_adams = std::string_view(argv[6]) == "adams";
  std::vector<std::array<double, 2>> answers(samples.size());
#pragma omp parallel
  {
    // Each thread keeps one solver until the process ends.
    SUNContext context = nullptr;
    SUNContext_Create(nullptr, &context);
    Sample today{};
    State y{};
    N_Vector state = N_VMake_Serial(y.size(), y.data(), context);
    void* cvode = CVodeCreate(is_adams ? CV_ADAMS : CV_BDF, context);
    CVodeInit(cvode, slope, 0, state);
    CVodeSetUserData(cvode, &today);
    CVodeSStolerances(cvode, std::atof(argv[3]), std::atof(argv[4]));
    if (is_adams) {
      CVodeSetNonlinearSolver(cvode, SUNNonlinSol_FixedPoint(state, 0, context));
    } else {
      SUNMatrix matrix = SUNDenseMatrix(y.size(), y.size(), context);
      CVodeSetLinearSolver(cvode, SUNLinSol_Dense(state, matrix, context), matrix);
      CVodeSetJacFn(cvode, jacobian);
    }
#pragma omp for schedule(dynamic, 4)
    for (std::size_t i = 0; i < samples.size(); ++i) {
      today = samples[i];
      y = {people - 1000, 0, 1000, 0};
      for (int day = 0; day < std::ssize(contacts); ++day) {
        today.beta = samples[i].beta * contacts[day];
        CVodeReInit(cvode, day, state);
        CVodeSetStopTime(cvode, day + 1);
        double reached = 0;
        if (CVode(cvode, day + 1, state, &reached, CV_NORMAL) < 0) y.fill(NAN);
      }
      answers[i] = {y[0], y[3]};
    }
  }
  peers::write_records(argv[2], answers);
}
