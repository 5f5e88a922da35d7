// Prints the most fused multiply-adds of doubles that all threads together do in a second.
#include <omp.h>

#include <algorithm>
#include <array>
#include <cstdio>

namespace {

#ifdef __AVX512F__
constexpr int width = 8;
#else
constexpr int width = 4;
#endif
using Register = double __attribute__((vector_size(width * sizeof(double))));

constexpr int chains = 12;  // More than the latency times the number of units.
constexpr long rounds = 50'000'000;

double spin(double seed) {
  std::array<Register, chains> sums{};
  for (int i = 0; i < chains; ++i) sums[i] += seed + i;
  for (long round = 0; round < rounds; ++round) {
#pragma GCC unroll 12
    for (Register& sum : sums) sum = sum * 0.999 + 0.001;
  }
  double total = 0;
  for (const Register& sum : sums) {
    for (int lane = 0; lane < width; ++lane) total += sum[lane];
  }
  return total;
}

}  // namespace

int main() {
  double best = 0;
  for (int trial = 0; trial < 5; ++trial) {
    const double begin = omp_get_wtime();
    double total = 0;
#pragma omp parallel reduction(+ : total)
    total += spin(begin);
    if (!(total > 0)) return 1;
    best = std::max(
        best, 1.0 * rounds * chains * width * omp_get_max_threads() / (omp_get_wtime() - begin));
  }
  std::printf("%g\n", best);
}
