// cvode_curves SAMPLES ANSWERS RTOL ATOL: NERAPH's A on each day by CVODE, with the exact Jacobian.
#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>

#include <cmath>
#include <cstdlib>
#include <cstring>

#include "files.hpp"
#include "neraph.hpp"

namespace {

constexpr int days = 200;

int slope(double /*t*/, N_Vector y, N_Vector dy, void* model) {
  static_cast<peers::Neraph*>(model)->slope(NV_DATA_S(y), NV_DATA_S(dy));
  return 0;
}

int jacobian(double /*t*/, N_Vector y, N_Vector /*dy*/, SUNMatrix matrix, void* model, N_Vector,
             N_Vector, N_Vector) {
  const auto columns = static_cast<peers::Neraph*>(model)->jacobian(NV_DATA_S(y));
  std::memcpy(SM_DATA_D(matrix), &columns, sizeof columns);
  return 0;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 5) return 2;
  const auto samples = peers::read_records<peers::Neraph>(argv[1]);
  std::vector<std::array<double, days + 1>> answers(samples.size());
#pragma omp parallel
  {
    // Each thread keeps one solver until the process ends.
    SUNContext context = nullptr;
    SUNContext_Create(nullptr, &context);
    peers::Neraph model{};
    peers::State y = peers::start;
    N_Vector state = N_VMake_Serial(6, y.data(), context);
    SUNMatrix matrix = SUNDenseMatrix(6, 6, context);
    void* cvode = CVodeCreate(CV_BDF, context);
    CVodeInit(cvode, slope, 0, state);
    CVodeSetUserData(cvode, &model);
    CVodeSStolerances(cvode, std::atof(argv[3]), std::atof(argv[4]));
    CVodeSetLinearSolver(cvode, SUNLinSol_Dense(state, matrix, context), matrix);
    CVodeSetJacFn(cvode, jacobian);
    CVodeSetMaxNumSteps(cvode, 100000);
#pragma omp for schedule(dynamic, 16)
    for (std::size_t i = 0; i < samples.size(); ++i) {
      model = samples[i];
      y = peers::start;
      CVodeReInit(cvode, 0, state);
      answers[i][0] = y[3];
      for (int day = 1; day <= days; ++day) {
        double reached = 0;
        answers[i][day] = CVode(cvode, day, state, &reached, CV_NORMAL) == CV_SUCCESS ? y[3] : NAN;
      }
    }
  }
  peers::write_records(argv[2], answers);
}
