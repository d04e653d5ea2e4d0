// A matrix product whose entries are ciphertexts: one small GEMM for each word, blocked for registers and for cache.
#pragma once

#include "../call.h"

namespace fame {

template <class L>
struct Tensor {
  using V = typename L::V;
  static constexpr size_t W = L::kWidth;

  const typename L::Modulus m;
  const typename L::Summation sums;
  const size_t rows, inner, columns;
  const Operand *out, *x, *y;
  const bool accumulate;

  // The middle component takes two products a term, so its capacity is that of a factor twice as large.
  explicit Tensor(const Call& c)
      : m(c.q), sums(c.q, 2 * c.q), rows(c.args[0]), inner(c.args[1]), columns(c.args[2]), out(c.operands),
        x(out + 3 * rows * columns), y(x + 2 * rows * inner), accumulate(c.args[3]) {}

  template <size_t R, size_t C>
  void block(size_t row, size_t column, size_t from, size_t to) const {
    const auto target = [&](size_t at) { return out[3 * ((row + at / 3 / C) * columns + column + at / 3 % C) + at % 3].data; };
    for (size_t i = from; i < to; i += W) {
      for (size_t k = 0; k < inner;) {
        typename L::Sum sum[3 * R * C];
        FAME_UNROLL for (size_t at = 0; at < 3 * R * C; at++) {
          sum[at] = sums.start(accumulate || k ? L::load(target(at) + i) : L::splat(0));
        }
        for (const size_t end = sums.runEnd(k, inner); k < end; k++) {
          FAME_UNROLL for (size_t r = 0; r < R; r++) {
            const Operand* a = x + 2 * ((row + r) * inner + k);
            const V a0 = L::load(a[0].data + i), a1 = L::load(a[1].data + i);
            FAME_UNROLL for (size_t c = 0; c < C; c++) {
              const Operand* b = y + 2 * (k * columns + column + c);
              const V b0 = L::load(b[0].data + i), b1 = L::load(b[1].data + i);
              typename L::Sum* s = sum + 3 * (r * C + c);
              sums.add(s[0], a0, b0);
              sums.add(s[1], a0, b1);
              sums.add(s[2], a1, b1);
              sums.add(s[1], a1, b0);
            }
          }
        }
        FAME_UNROLL for (size_t at = 0; at < 3 * R * C; at++) L::store(target(at) + i, sums.reduce(m, sum[at]));
      }
    }
  }

  static void run(const Call& c) {
    const Tensor self(c);
    constexpr size_t B = L::kTensorBlock;
    for (size_t from = c.from; from < c.to; from += kGrain) {
      for (size_t row = 0; row < self.rows; row += B) {
        for (size_t column = 0; column < self.columns; column += B) {
          const bool tall = row + B <= self.rows, wide = column + B <= self.columns;
          if (tall && wide) self.template block<B, B>(row, column, from, from + kGrain);
          else if (tall) self.template block<B, 1>(row, column, from, from + kGrain);
          else if (wide) self.template block<1, B>(row, column, from, from + kGrain);
          else self.template block<1, 1>(row, column, from, from + kGrain);
        }
      }
    }
  }
};

}  // namespace fame
