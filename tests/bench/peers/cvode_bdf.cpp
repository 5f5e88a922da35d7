// cvode_bdf SAMPLES ANSWERS RTOL ATOL: NERAPH's A on day 200 by CVODE, with the exact Jacobian.
#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>

#include <cmath>
#include <cstdlib>
#include <cstring>

#include "neraph.hpp"

namespace {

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
  const auto samples = peers::read_samples(argv[1]);
  std::vector<double> answers(samples.size());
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
      double reached = 0;
      answers[i] = CVode(cvode, 200, state, &reached, CV_NORMAL) == CV_SUCCESS ? y[3] : NAN;
    }
  }
  peers::write_answers(argv[2], answers);
}
