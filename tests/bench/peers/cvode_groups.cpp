// cvode_groups SAMPLES ANSWERS RTOL ATOL POPULATION SOLVER: the peak of I and the final R of a
// stiff model of 100 groups, by CVODE. SOLVER is dense, gmres, or blocks for GMRES with a
// block-diagonal preconditioner. All three have exact derivatives.
#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunmatrix/sunmatrix_dense.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <string_view>

#include "population.hpp"

namespace {

constexpr int n = 100;
enum : int { S = 0, E = n, I = 2 * n, W = 3 * n, R = 4 * n, states = 5 * n };
using Column = Eigen::Array<double, n, 1>;

struct Sample {
  double q, sigma, gamma, decay, waning;
};

struct Model : Sample {
  const peers::Population<n>* population;
  Column force, susceptible;  // Where the Jacobian was last taken.

  Column force_from(const double* w) const {
    return q * (population->contacts_per_person * Eigen::Matrix<double, n, 1>::Map(w)).array();
  }
};

auto part(N_Vector y, int first) { return Column::Map(NV_DATA_S(y) + first); }
auto whole(N_Vector y) { return Eigen::Array<double, states, 1>::Map(NV_DATA_S(y)); }
Model& model_at(void* data) { return *static_cast<Model*>(data); }

/// The slope is linear in the states and the infections, and so is its derivative.
void apply_flows(const Model& m, const Column& infections, N_Vector y, N_Vector dy) {
  part(dy, S) = m.waning * part(y, R) - infections;
  part(dy, E) = infections - m.sigma * part(y, E);
  part(dy, I) = m.sigma * part(y, E) - m.gamma * part(y, I);
  part(dy, W) = m.decay * (part(y, I) - part(y, W));
  part(dy, R) = m.gamma * part(y, I) - m.waning * part(y, R);
}

int slope(double /*t*/, N_Vector y, N_Vector dy, void* data) {
  const Model& m = model_at(data);
  apply_flows(m, m.force_from(NV_DATA_S(y) + W) * part(y, S), y, dy);
  return 0;
}

int growth(double /*t*/, N_Vector y, double* value, void* data) {
  *value = model_at(data).sigma * part(y, E).sum() - model_at(data).gamma * part(y, I).sum();
  return 0;
}

int linearise(double /*t*/, N_Vector y, N_Vector /*dy*/, void* data) {
  Model& m = model_at(data);
  m.force = m.force_from(NV_DATA_S(y) + W);
  m.susceptible = part(y, S);
  return 0;
}

int jacobian_times(N_Vector v, N_Vector product, double /*t*/, N_Vector /*y*/, N_Vector /*dy*/,
                   void* data, N_Vector /*spare*/) {
  const Model& m = model_at(data);
  apply_flows(m, m.force * part(v, S) + m.force_from(NV_DATA_S(v) + W) * m.susceptible, v, product);
  return 0;
}

int jacobian(double t, N_Vector y, N_Vector dy, SUNMatrix matrix, void* data, N_Vector, N_Vector,
             N_Vector) {
  linearise(t, y, dy, data);
  const Model& m = model_at(data);
  auto all = Eigen::MatrixXd::Map(SM_DATA_D(matrix), states, states);
  const auto block = [&](int row, int column) { return all.block<n, n>(row, column); };
  const auto transfer = [&](int from, int to, const Column& rate) {
    block(from, from).diagonal() -= rate.matrix();
    block(to, from).diagonal() += rate.matrix();
  };
  transfer(S, E, m.force);
  transfer(E, I, Column::Constant(m.sigma));
  transfer(I, R, Column::Constant(m.gamma));
  transfer(R, S, Column::Constant(m.waning));
  block(W, I).diagonal().setConstant(m.decay);
  block(W, W).diagonal().setConstant(-m.decay);
  block(E, W) = (m.q * m.susceptible).matrix().asDiagonal() * m.population->contacts_per_person;
  block(S, W) = -block(E, W);
  return 0;
}

/// Solves (1 - h J) z = r within each group. Without the contacts and the slow waning, a group's
/// block is triangular, so there is nothing to factorise.
int precondition(double /*t*/, N_Vector /*y*/, N_Vector /*dy*/, N_Vector r, N_Vector z, double h,
                 double /*tolerance*/, int /*side*/, void* data) {
  const Model& m = model_at(data);
  part(z, S) = part(r, S) / (1 + h * m.force);
  part(z, E) = (part(r, E) + h * m.force * part(z, S)) * (1 / (1 + h * m.sigma));
  part(z, I) = (part(r, I) + h * m.sigma * part(z, E)) * (1 / (1 + h * m.gamma));
  part(z, W) = (part(r, W) + h * m.decay * part(z, I)) * (1 / (1 + h * m.decay));
  part(z, R) = (part(r, R) + h * m.gamma * part(z, I)) * (1 / (1 + h * m.waning));
  return 0;
}

/// A packaged SUNDIALS is not built for this CPU, so its vector arithmetic is replaced by Eigen's.
/// CVODE's own vectors are clones of this one.
N_Vector make_state(SUNContext context) {
  using V = N_Vector;
  V state = N_VNew_Serial(states, context);
  auto& ops = *state->ops;
  ops.nvlinearsum = [](double a, V x, double b, V y, V z) {
    whole(z) = a * whole(x) + b * whole(y);
  };
  ops.nvconst = [](double c, V z) { whole(z) = c; };
  ops.nvprod = [](V x, V y, V z) { whole(z) = whole(x) * whole(y); };
  ops.nvdiv = [](V x, V y, V z) { whole(z) = whole(x) / whole(y); };
  ops.nvscale = [](double c, V x, V z) { whole(z) = c * whole(x); };
  ops.nvabs = [](V x, V z) { whole(z) = whole(x).abs(); };
  ops.nvinv = [](V x, V z) { whole(z) = whole(x).inverse(); };
  ops.nvaddconst = [](V x, double c, V z) { whole(z) = whole(x) + c; };
  ops.nvdotprod = [](V x, V y) { return (whole(x) * whole(y)).sum(); };
  ops.nvwrmsnorm = [](V x, V w) { return std::sqrt((whole(x) * whole(w)).square().mean()); };
  return state;
}

void set_linear_solver(void* cvode, std::string_view name, N_Vector state, SUNContext context) {
  if (name == "dense") {
    SUNMatrix matrix = SUNDenseMatrix(states, states, context);
    CVodeSetLinearSolver(cvode, SUNLinSol_Dense(state, matrix, context), matrix);
    CVodeSetJacFn(cvode, jacobian);
    return;
  }
  const int side = name == "blocks" ? SUN_PREC_LEFT : SUN_PREC_NONE;
  CVodeSetLinearSolver(cvode, SUNLinSol_SPGMR(state, side, 10, context), nullptr);
  CVodeSetJacTimes(cvode, linearise, jacobian_times);
  if (name == "blocks") CVodeSetPreconditioner(cvode, nullptr, precondition);
}

peers::Outputs solve(void* cvode, N_Vector state, const peers::Population<n>& population) {
  whole(state) = 0;
  part(state, S) = population.people;
  part(state, I)[0] = peers::first_cases;
  CVodeReInit(cvode, 0, state);
  double peak = peers::first_cases, reached = 0;
  int outcome = CV_ROOT_RETURN;
  while (outcome == CV_ROOT_RETURN) {
    outcome = CVode(cvode, peers::last_day, state, &reached, CV_NORMAL);
    peak = std::max(peak, part(state, I).sum());
  }
  return {peak, outcome == CV_SUCCESS ? part(state, R).sum() : NAN};
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 7) return 2;
  const std::string_view solver = argv[6];
  if (solver != "dense" && solver != "gmres" && solver != "blocks") return 2;
  const auto samples = peers::read_records<Sample>(argv[1]);
  const peers::Population<n> population(argv[5]);
  std::vector<peers::Outputs> answers(samples.size());
#pragma omp parallel
  {
    // Each thread keeps one solver until the process ends.
    SUNContext context = nullptr;
    SUNContext_Create(nullptr, &context);
    Model model{{}, &population, Column::Zero(), Column::Zero()};
    N_Vector state = make_state(context);
    whole(state) = 0;
    void* cvode = CVodeCreate(CV_BDF, context);
    CVodeInit(cvode, slope, 0, state);
    CVodeSetUserData(cvode, &model);
    CVodeSStolerances(cvode, std::atof(argv[3]), std::atof(argv[4]));
    CVodeSetMaxNumSteps(cvode, 100000);
    set_linear_solver(cvode, solver, state, context);
    int falling = -1;
    CVodeRootInit(cvode, 1, growth);
    CVodeSetRootDirection(cvode, &falling);
#pragma omp for schedule(dynamic)
    for (std::size_t i = 0; i < samples.size(); ++i) {
      static_cast<Sample&>(model) = samples[i];
      answers[i] = solve(cvode, state, population);
    }
  }
  peers::write_records(argv[2], answers);
}
