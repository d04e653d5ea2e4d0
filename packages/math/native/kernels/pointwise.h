// Kernels that touch each limb once, over a lane type L. A vector V has W words, and a step of a loop takes U vectors.
#pragma once

#include "../call.h"

namespace fame {

template <class L>
struct Pointwise {
  using V = typename L::V;
  static constexpr size_t W = L::kWidth;
  static constexpr size_t U = L::kUnroll;

  template <bool Subtract>
  static void addOrSubtract(const Call& c) {
    const typename L::Modulus m(c.q);
    u64* out = c.operands[0].data;
    const u64* a = c.operands[1].data;
    const u64* b = c.operands[2].data;
    for (size_t i = c.from, to = c.to; i < to; i += W) {
      const V x = L::load(a + i);
      const V y = L::load(b + i);
      L::store(out + i, Subtract ? m.subtract(x, y) : m.add(x, y));
    }
  }

  static void automorph(const Call& c) {
    u64* out = c.operands[0].data;
    for (size_t i = c.from; i < c.to; i += W) {
      L::store(out + i, L::gather(c.operands[1].data, L::gatherIndex(c.permutations[0], i)));
    }
  }

  // `combine` for one or two inputs, where precomputed quotients cost less than summing and then reducing.
  template <size_t Count>
  static void combineFew(const Call& c) {
    const typename L::Modulus m(c.q);
    u64* out = c.operands[0].data;
    const u64* constants = c.operands[1].data;
    const u64* a = c.operands[2].data;
    const u64* b = c.operands[1 + Count].data;
    const auto first = L::broadcast(L::precompute(constants[0], c.q));
    const auto second = L::broadcast(L::precompute(constants[Count - 1], c.q));
    const V offset = L::splat(constants[Count]);
    for (size_t i = c.from, to = c.to; i < to; i += W) {
      V sum = m.add(offset, m.multiply(L::load(a + i), first));
      if (Count == 2) sum = m.add(sum, m.multiply(L::load(b + i), second));
      L::store(out + i, sum);
    }
  }

  static void combine(const Call& c) {
    const size_t count = c.operandCount - 2;
    if (count == 1) return combineFew<1>(c);
    if (count == 2) return combineFew<2>(c);
    const typename L::Modulus m(c.q);
    const typename L::Summation sums(c.q, u128{c.q} << L::kPrimeBits, count);
    u64* out = c.operands[0].data;
    const u64* constants = c.operands[1].data;
    const Operand* inputs = c.operands + 2;
    for (size_t i = c.from, to = c.to; i < to; i += U * W) {
      V total[U];
      FAME_UNROLL for (size_t u = 0; u < U; u++) total[u] = L::splat(constants[count]);
      for (size_t k = 0; k < count;) {
        typename L::Sum sum[U];
        FAME_UNROLL for (size_t u = 0; u < U; u++) sum[u] = sums.start(total[u]);
        for (const size_t end = sums.endOfRun(k, count); k < end; k++) {
          const V weight = L::splat(constants[k]);
          FAME_UNROLL for (size_t u = 0; u < U; u++) {
            sums.add(sum[u], L::load(inputs[k].data + i + u * W), weight);
            if (u * W % 8 == 0) __builtin_prefetch(inputs[k].data + i + u * W + kShortestLimb, 0, 2);
          }
        }
        FAME_UNROLL for (size_t u = 0; u < U; u++) total[u] = sums.reduce(m, sum[u]);
      }
      FAME_UNROLL for (size_t u = 0; u < U; u++) L::store(out + i + u * W, total[u]);
    }
  }
};

}  // namespace fame
