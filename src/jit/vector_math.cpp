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
EPISWEEP_SLEEF(pow)
// NOLINTEND(readability-identifier-naming)

namespace episweep::jit {

const void* vector_function(expr::Op op, const Target& target) {
  const int variant = target.width == 8 ? 3 : target.fma ? 2 : target.width == 4 ? 1 : 0;
  const auto choose = [&](const auto& variants) {
    return reinterpret_cast<const void*>(variants[variant]);
  };
  switch (op) {
    case expr::Op::exp: return choose(sleef_exp);
    case expr::Op::log: return choose(sleef_log);
    case expr::Op::log10: return choose(sleef_log10);
    case expr::Op::sin: return choose(sleef_sin);
    case expr::Op::cos: return choose(sleef_cos);
    case expr::Op::tan: return choose(sleef_tan);
    case expr::Op::tanh: return choose(sleef_tanh);
    case expr::Op::pow: return choose(sleef_pow);
    default: throw std::logic_error("this operation has an instruction of its own");
  }
}

}  // namespace episweep::jit
