#include "jit/vector_math.hpp"

#include <array>

// The variants of a function, from the narrowest to the widest. In
// SLEEF 3, only those called `finz_` (with FMA) and `cinz_` (without) give the same bits at every
// width. In SLEEF 4 all do, and there are none for AVX without AVX2.
#if defined(__aarch64__) && defined(EPISWEEP_SLEEF_3)
#define EPISWEEP_VARIANTS(name) Sleef_finz_##name##d2_u10advsimd
#elif defined(__aarch64__)
#define EPISWEEP_VARIANTS(name) Sleef_##name##d2_u10advsimd
#elif defined(EPISWEEP_SLEEF_3)
#define EPISWEEP_VARIANTS(name)                                                               \
  Sleef_cinz_##name##d2_u10sse2, Sleef_cinz_##name##d4_u10avx, Sleef_finz_##name##d4_u10avx2, \
      Sleef_finz_##name##d8_u10avx512f
#else
#define EPISWEEP_VARIANTS(name) \
  Sleef_##name##d2_u10sse2, Sleef_##name##d4_u10avx2, Sleef_##name##d8_u10avx512f
#endif

// sleef.h declares only the functions for the instruction sets that the compiler has been given.
// Nothing here calls them, so their names are all that is needed.
// NOLINTBEGIN(readability-identifier-naming)
using SleefFunction = void();
#define EPISWEEP_SLEEF(name)                        \
  extern "C" SleefFunction EPISWEEP_VARIANTS(name); \
  constexpr std::array sleef_##name{EPISWEEP_VARIANTS(name)};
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

bool has_math_for_plain_avx() { return sleef_exp.size() == 4; }

const void* vector_function(expr::Op op, const Target& target) {
  const std::size_t widest = sleef_exp.size() - 1;
  const std::size_t variant = target.width == 2   ? 0
                              : target.width == 8 ? widest
                              : target.fma        ? widest - 1
                                                  : 1;

  using expr::Op;
  const std::array table{std::pair{Op::exp, sleef_exp},     std::pair{Op::log, sleef_log},
                         std::pair{Op::log10, sleef_log10}, std::pair{Op::sin, sleef_sin},
                         std::pair{Op::cos, sleef_cos},     std::pair{Op::tan, sleef_tan},
                         std::pair{Op::tanh, sleef_tanh},   std::pair{Op::asin, sleef_asin},
                         std::pair{Op::acos, sleef_acos},   std::pair{Op::atan, sleef_atan},
                         std::pair{Op::sinh, sleef_sinh},   std::pair{Op::cosh, sleef_cosh},
                         std::pair{Op::asinh, sleef_asinh}, std::pair{Op::acosh, sleef_acosh},
                         std::pair{Op::atanh, sleef_atanh}, std::pair{Op::factorial, sleef_tgamma},
                         std::pair{Op::pow, sleef_pow}};
  for (const auto& [listed, variants] : table) {
    if (listed == op) return reinterpret_cast<const void*>(variants[variant]);
  }
  fail_assertion("SLEEF has this function");
}

}  // namespace episweep::jit
