#include "jit/vector_math.hpp"

#include <stdexcept>

// sleef.h declares only the functions for the instruction sets that the compiler has been given.
// Nothing here calls them, so their names are all that is needed.
// NOLINTBEGIN(readability-identifier-naming)
#define EPISWEEP_SLEEF(name)                                                                     \
  extern "C" void Sleef_cinz_##name##d2_u10sse2(), Sleef_cinz_##name##d4_u10avx(),               \
      Sleef_finz_##name##d4_u10avx2(), Sleef_finz_##name##d8_u10avx512f();                       \
  constexpr std::array sleef_##name{Sleef_cinz_##name##d2_u10sse2, Sleef_cinz_##name##d4_u10avx, \
                                    Sleef_finz_##name##d4_u10avx2,                               \
                                    Sleef_finz_##name##d8_u10avx512f};
EPISWEEP_SLEEF(exp)
EPISWEEP_SLEEF(log)
EPISWEEP_SLEEF(log10)
EPISWEEP_SLEEF(sin)
EPISWEEP_SLEEF(cos)
EPISWEEP_SLEEF(tan)
EPISWEEP_SLEEF(tanh)
EPISWEEP_SLEEF(asin)
EPISWEEP_SLEEF(acos)
EPISWEEP_SLEEF(atan)
EPISWEEP_SLEEF(sinh)
EPISWEEP_SLEEF(cosh)
EPISWEEP_SLEEF(asinh)
EPISWEEP_SLEEF(acosh)
EPISWEEP_SLEEF(atanh)
EPISWEEP_SLEEF(tgamma)
EPISWEEP_SLEEF(pow)
// NOLINTEND(readability-identifier-naming)

#include "support/assert.hpp"

namespace episweep::jit {

const void* vector_function(expr::Op op, const Target& target) {
  const int variant = target.width == 8 ? 3 : target.fma ? 2 : target.width == 4 ? 1 : 0;

  using expr::Op;
  const std::array table{std::pair{Op::exp, sleef_exp},     std::pair{Op::log, sleef_log},
                         std::pair{Op::log10, sleef_log10}, std::pair{Op::sin, sleef_sin},
                         std::pair{Op::cos, sleef_cos},     std::pair{Op::tan, sleef_tan},
                         std::pair{Op::tanh, sleef_tanh},   std::pair{Op::asin, sleef_asin}, std::pair{Op::acos, sleef_acos}, std::pair{Op::atan, sleef_atan}, std::pair{Op::sinh, sleef_sinh}, std::pair{Op::cosh, sleef_cosh}, std::pair{Op::asinh, sleef_asinh}, std::pair{Op::acosh, sleef_acosh}, std::pair{Op::atanh, sleef_atanh}, std::pair{Op::factorial, sleef_tgamma}, std::pair{Op::pow, sleef_pow}};
  for (const auto& [listed, variants] : table) {
    if (listed == op) return reinterpret_cast<const void*>(variants[variant]);
  }
  fail_assertion("SLEEF has this function");
}

}  // namespace episweep::jit
