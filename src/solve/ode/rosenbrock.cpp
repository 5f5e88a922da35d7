// The stiff method: Rodas5P, of order 5 with dense output of order 4
// (Steinebach 2023, doi:10.1007/s10543-023-00967-x).
#include "expr/coupling.hpp"
#include "expr/regroup.hpp"
#include "solve/ode/stepper.hpp"
#include "solve/sparse_lu.hpp"

namespace episweep::solve {
namespace {

struct RodasTableau {
  double gamma = 0.21193756319429014;
  Weights nodes{
      0, 0.6358126895828704, 0.4095798393397535, 0.9769306725060716, 0.4288403609558664, 1, 1, 1};
  Weights gamma_sums{0.21193756319429014,
                     -0.42387512638858027,
                     -0.3384627126235924,
                     1.8046452872882734,
                     2.325825639765069,
                     0,
                     0,
                     0};
  Weights b{-7.502846399306121,
            2.561846144803919,
            -11.627539656261098,
            -0.18268767659942256,
            0.030198172008377946,
            1,
            1,
            1};
  /// The last three stages are taken at the sums of the first five, six and seven terms of `b`.
  std::vector<Weights> a{
      {},
      {3},
      {2.849394379747939, 0.45842242204463923},
      {-6.954028509809101, 2.489845061869568, -10.358996098473584},
      {2.8029986275628964, 0.5072464736228206, -0.3988312541770524, -0.04721187230404641},
      {b.begin(), b.begin() + 5},
      {b.begin(), b.begin() + 6},
      {b.begin(), b.begin() + 7}};
  std::vector<Weights> c{
      {},
      {-14.155112264123755},
      {-17.97296035885952, -2.859693295451294},
      {147.12150275711716, -1.41221402718213, 71.68940251302358},
      {165.43517024871676, -0.4592823456491126, 42.90938336958603, -5.961986721573306},
      {24.854864614690072, -3.0009227002832186, 47.4931110020768, 5.5814197821558125,
       -0.6610691825249471},
      {30.91273214028599, -3.1208243349937974, 77.79954646070892, 34.28646028294783,
       -19.097331116725623, -28.087943162872662},
      {37.80277123390563, -3.2571969029072276, 112.26918849496327, 66.9347231244047,
       -40.06618937091002, -54.66780262877968, -9.48861652309627}};
  /// The weights of θ (1 - θ) times 1, θ and θ² in the dense output.
  std::vector<Weights> dense{
      {25.948786856663858, -2.5579724845846235, 10.433815404888879, -2.3679251022685204,
       0.524948541321073, 1.1241088310450404, 0.4272876194431874, -0.17202221070155493},
      {-9.91568850695171, -0.9689944594115154, 3.0438037242978453, -24.495224566215796,
       20.176138334709044, 15.98066361424651, -6.789040303419874, -6.710236069923372},
      {11.419903575922262, 2.8879645146136994, 72.92137995996029, 80.12511834622643,
       -52.072871366152654, -59.78993625266729, -0.15582684282751913, 4.883087185713722}};
};

Interpolant rodas_interpolant() {
  const RodasTableau tableau;
  std::vector<Weights> powers(4, Weights(tableau.b.size()));
  powers[0] = tableau.b;
  for (std::size_t p = 0; p < tableau.dense.size(); ++p) {
    for (std::size_t j = 0; j < tableau.b.size(); ++j) {
      powers[p][j] += tableau.dense[p][j];
      powers[p + 1][j] -= tableau.dense[p][j];
    }
  }
  return {powers};
}

LinearSolver lu_solver(Expr shift, const Rhs& f) {
  const expr::CoupledSystem coupled = with_coupling_variables(f.f, f.y);
  expr::SparseMatrix matrix = expr::jacobian(coupled.formulas, join(f.y, coupled.names));
  const Vector values =
      regroup(substitute(values_of(matrix), expr::pair_up(coupled.names, coupled.couplings)),
              join(f.y, {expr::time()}));
  for (std::size_t i = 0; i < matrix.size(); ++i) matrix[i].value = values[i];
  const SparseLu lu(shift, matrix, static_cast<int>(f.y.size()),
                    static_cast<int>(coupled.couplings.size()));
  return {[lu](const Vector& b) { return lu.solve(b); }, lu.has_positive_pivots()};
}

Step rodas_step(const Rhs& f, const Vector& k1, Expr h) {
  const RodasTableau tableau;
  const Expr t = expr::time();
  const Vector& y = f.y;
  const Expr per_h = 1 / h;
  const Expr shift = 1 / tableau.gamma * per_h;
  const LinearSolver w = f.linear_solver ? f.linear_solver(shift) : lu_solver(shift, f);
  const Vector f_t = expr::tangent(f.f, {{t, 1}});

  std::vector<Vector> u{w.solve(k1 + tableau.gamma_sums[0] * h * f_t)};
  for (std::size_t i = 1; i < tableau.b.size(); ++i) {
    const Vector slope = f(t + tableau.nodes[i] * h, combine(tableau.a[i], u, y));
    u.push_back(
        w.solve(slope + tableau.gamma_sums[i] * h * f_t + per_h * combine(tableau.c[i], u)));
  }
  const Vector next = combine(tableau.b, u, y);

  // A very stiff state ends a step right however long that is, but is then interpolated badly.
  // Solving with the defect at the middle gives the error there.
  const Interpolant& interpolant = rodas5p().interpolant;
  const Vector defect = f(t + 0.5 * h, combine(interpolant.value_at(0.5), u, y)) -
                        per_h * combine(interpolant.slope_at(0.5), u);
  return {.y = next,
          .slope = f(t + h, next),
          .errors = {u.back(), w.solve(defect)},
          .stages = u,
          .is_valid = w.is_valid};
}

}  // namespace

const Stepper& rodas5p() {
  static const Stepper stepper{rodas_step, rodas_interpolant(), 5, true};
  return stepper;
}

}  // namespace episweep::solve
