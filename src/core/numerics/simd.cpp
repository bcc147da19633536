#include "simd.h"

#include <cmath>
#include <cstdint>
#include <cstring>

// Windows toolchains misalign 32-byte values on the stack.
#if defined(__x86_64__) && defined(__GNUC__) && !defined(_WIN32)
#define JOINTTAIL_AVX2 __attribute__((target("avx2,fma")))
#endif

namespace jointtail {
namespace {

#ifdef JOINTTAIL_AVX2
using Lanes = double __attribute__((vector_size(32)));
using Bits = std::uint64_t __attribute__((vector_size(32)));
using Mask = decltype(Lanes{} < Lanes{});
constexpr double kLn2High = 0x1.62e42feep-1;
constexpr double kLn2Low = 0x1.a39ef35793c76p-33;

JOINTTAIL_AVX2 inline bool all(Mask mask) {
  return (mask[0] & mask[1] & mask[2] & mask[3]) != 0;
}

// exp(x) = 2^m exp(r) with |r| <= log(2) / 2, and a Taylor series for exp(r).
JOINTTAIL_AVX2 Index exp_avx2(double* data, Index n) {
  constexpr double kRound = 0x1.8p52;
  Index i = 0;
  for (; i + 4 <= n; i += 4) {
    Lanes x;
    std::memcpy(&x, data + i, sizeof x);
    if (!all(x < 700)) break;
    x = x < -700 ? Lanes{} - 700 : x;
    const Lanes shifted = x * 1.4426950408889634 + kRound;
    const Lanes m = shifted - kRound;
    const Lanes r = x - m * kLn2High - m * kLn2Low;
    const Lanes r2 = r * r;
    const Lanes r4 = r2 * r2;
    const Lanes low = (0.5 + r * (1.0 / 6)) + r2 * (1.0 / 24 + r * (1.0 / 120));
    const Lanes middle = (1.0 / 720 + r * (1.0 / 5040)) +
                         r2 * (1.0 / 40320 + r * (1.0 / 362880));
    const Lanes high = (1.0 / 3628800 + r * (1.0 / 39916800)) +
                       r2 * (1.0 / 479001600 + r * (1.0 / 6227020800));
    const Lanes series = 1 + (r + r2 * (low + r4 * (middle + r4 * high)));
    const Bits result = reinterpret_cast<Bits>(series) +
                        (reinterpret_cast<Bits>(shifted) << 52);
    std::memcpy(data + i, &result, sizeof result);
  }
  return i;
}

// 1 + x = 2^m (1 + f) with 1 + f within a factor sqrt(2) of 1, and
// log(1 + f) = 2 atanh(f / (2 + f)). When m is 0, f is x itself, unrounded.
JOINTTAIL_AVX2 Index log1p_avx2(double* data, Index n) {
  constexpr std::uint64_t kHalfRoot = 0x3FE6A09E667F3BCDULL;
  constexpr std::uint64_t kOne = 0x3FF0000000000000ULL;
  constexpr std::uint64_t kTwo52 = 0x4330000000000000ULL;
  Index i = 0;
  for (; i + 4 <= n; i += 4) {
    Lanes x;
    std::memcpy(&x, data + i, sizeof x);
    if (!all((x > -1) & (x < 1e300))) break;
    const Bits bits = reinterpret_cast<Bits>(1 + x);
    const Bits biased = (bits + (kOne - kHalfRoot)) >> 52;
    const Lanes m = reinterpret_cast<Lanes>(biased | kTwo52) - (0x1p52 + 1023);
    const Lanes reduced = reinterpret_cast<Lanes>(bits - (biased << 52) + kOne);
    const Lanes f = m == 0 ? x : reduced - 1;
    const Lanes s = f / (2 + f);
    const Lanes z = s * s;
    const Lanes z2 = z * z;
    const Lanes z4 = z2 * z2;
    const Lanes low =
        (2.0 / 3 + z * (2.0 / 5)) + z2 * (2.0 / 7 + z * (2.0 / 9));
    const Lanes middle =
        (2.0 / 11 + z * (2.0 / 13)) + z2 * (2.0 / 15 + z * (2.0 / 17));
    const Lanes high = 2.0 / 19 + z * (2.0 / 21);
    const Lanes rest = s * z * (low + z4 * (middle + z4 * high)) + m * kLn2Low;
    const Lanes result = m * kLn2High + (2 * s + rest);
    std::memcpy(data + i, &result, sizeof result);
  }
  return i;
}
#else
Index exp_avx2(double*, Index) { return 0; }
Index log1p_avx2(double*, Index) { return 0; }
#endif

}  // namespace

Kernel best_kernel() {
#ifdef JOINTTAIL_AVX2
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    return Kernel::kAvx2;
  }
#endif
  return Kernel::kBaseline;
}

// The vector loops stop at the last whole group, or at a value outside their
// range, and the standard library finishes.
void log1p_all(Kernel kernel, double* x, Index n) {
  Index i = kernel == Kernel::kAvx2 ? log1p_avx2(x, n) : 0;
  for (; i < n; ++i) x[i] = std::log1p(x[i]);
}

void exp_all(Kernel kernel, double* x, Index n) {
  Index i = kernel == Kernel::kAvx2 ? exp_avx2(x, n) : 0;
  for (; i < n; ++i) x[i] = std::exp(x[i]);
}

}  // namespace jointtail
