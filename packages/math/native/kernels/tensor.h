// A matrix product whose entries are ciphertexts: one small GEMM for each word. A large one reads thousands of limbs,
// far more than the prefetcher or the TLB can follow. So runs of them are packed, as in a float GEMM: a panel of
// columns stays in L2, a block of rows in L1, and a block of sums in registers.
#pragma once

#include "../call.h"

namespace fame {

template <class L>
struct Tensor {
  using V = typename L::V;
  static constexpr size_t W = L::kWidth;
  // The rows and columns of a block of outputs.
  static constexpr size_t B = L::kTensorBlock;
  // The words of each limb that are packed at once.
  static constexpr size_t kRun = kShortestLimb;
  // The most terms of the inner side in a panel.
  static constexpr size_t kDepth = 32;
  // How many limbs ahead packing asks for memory.
  static constexpr size_t kPrefetchAhead = 4;

  const typename L::Modulus m;
  const typename L::Summation sums;
  const size_t rows, inner, columns;
  const Operand *out, *x, *y;

  explicit Tensor(const Call& c)
      : m(c.q),
        sums(c.q, 4 * u128{c.q} * c.q, kDepth),
        rows(c.args[0]),
        inner(c.args[1]),
        columns(c.args[2]),
        out(c.operands),
        x(out + 3 * rows * columns),
        y(x + 2 * rows * inner) {}

  static FAME_INLINE void prefetchRun(const u64* words) {
    FAME_UNROLL for (size_t i = 0; i < kRun; i += 8) __builtin_prefetch(words + i, 0, 2);
  }

  // Copies one run of `count` limbs to packed[vector][limb], in the lane's own form.
  static void pack(u64* packed, const u64* const* limbs, size_t count, size_t from) {
    for (size_t j = 0; j < count; j++) {
      if (j + kPrefetchAhead < count) prefetchRun(limbs[j + kPrefetchAhead] + from);
      for (size_t i = 0; i < kRun; i += W) L::storeRaw(packed + i * (count + 1) + j * W, L::load(limbs[j] + from + i));
    }
  }

  // One vector of R x C outputs, by Karatsuba: three products a term. a is [depth][R][2], and b is [depth][C][2].
  template <size_t R, size_t C>
  FAME_INLINE void multiplyBlock(const Operand* first, size_t i, const u64* a, const u64* b, size_t depth,
                                 bool accumulate) const {
    for (size_t k = 0; k < depth; accumulate = true) {
      typename L::Sum sum[R * C][3];
      FAME_UNROLL for (size_t at = 0; at < 3 * R * C; at++) sum[at / 3][at % 3] = sums.start(L::splat(0));
      for (const size_t end = sums.endOfRun(k, depth); k < end; k++, a += 2 * R * W, b += 2 * C * W) {
        FAME_UNROLL for (size_t r = 0; r < R; r++) {
          const V a0 = L::loadRaw(a + 2 * r * W);
          const V a1 = L::loadRaw(a + (2 * r + 1) * W);
          FAME_UNROLL for (size_t c = 0; c < C; c++) {
            const V b0 = L::loadRaw(b + 2 * c * W);
            const V b1 = L::loadRaw(b + (2 * c + 1) * W);
            sums.add(sum[r * C + c][0], a0, b0);
            sums.add(sum[r * C + c][1], a0 + a1, b0 + b1);
            sums.add(sum[r * C + c][2], a1, b1);
          }
        }
      }
      FAME_UNROLL for (size_t at = 0; at < R * C; at++) {
        V parts[3];
        FAME_UNROLL for (size_t h = 0; h < 3; h++) parts[h] = sums.reduce(m, sum[at][h]);
        parts[1] = m.subtract(parts[1], m.add(parts[0], parts[2]));
        FAME_UNROLL for (size_t h = 0; h < 3; h++) {
          u64* target = first[3 * (at / C * columns + at % C) + h].data + i;
          L::store(target, accumulate ? m.add(parts[h], L::load(target)) : parts[h]);
        }
      }
    }
  }

  // Adds terms [k0, k0 + depth) to columns [column0, column0 + width) of the output.
  void multiplyPanel(const Call& c, size_t k0, size_t depth, size_t column0, size_t width) const {
    const bool accumulate = c.args[3] || k0 > 0;
    const u64 *left[2 * B * kDepth], *right[kPanelLimbs];
    size_t count = 0;
    for (size_t column = 0; column < width; column += B) {
      for (size_t k = k0; k < k0 + depth; k++) {
        for (size_t at = 2 * column; at < 2 * (column + B) && at < 2 * width; at++) {
          right[count] = y[2 * (k * columns + column0) + at].data;
          count++;
        }
      }
    }
    u64* const packedRight = c.temporary;
    u64* const packedLeft = packedRight + kRun * (count + 1);
    for (size_t from = c.from; from < c.to; from += kRun) {
      pack(packedRight, right, count, from);
      for (size_t row = 0; row < rows; row += B) {
        const size_t height = row + B <= rows ? B : 1;
        const size_t leftCount = 2 * height * depth;
        for (size_t j = 0; j < leftCount; j++) {
          const size_t entry = j / 2;
          const size_t entryRow = row + entry % height;
          const size_t k = k0 + entry / height;
          left[j] = x[2 * (entryRow * inner + k) + j % 2].data;
        }
        pack(packedLeft, left, leftCount, from);
        // What the next block of rows will touch, asked for a little at a time.
        const size_t next = row + B < rows ? row + B : 0;
        const size_t nextFrom = next ? from : from + kRun;
        const size_t nextHeight = next + B <= rows ? B : 1;
        const size_t limbsPerRow = 2 * depth + 3 * width;
        const size_t steps = kRun / W * ((width + B - 1) / B);
        size_t fetched = 0;
        size_t step = 0;
        for (size_t i = 0; i < kRun; i += W) {
          for (size_t column = 0; column < width; column += B) {
            step++;
            for (; fetched * steps < step * nextHeight * limbsPerRow; fetched++) {
              const size_t r = next + (fetched >= limbsPerRow);
              const size_t j = fetched >= limbsPerRow ? fetched - limbsPerRow : fetched;
              const Operand& limb =
                  j < 2 * depth ? x[2 * (r * inner + k0) + j] : out[3 * (r * columns + column0) + j - 2 * depth];
              prefetchRun(limb.data + nextFrom);
            }
            const Operand* first = out + 3 * (row * columns + column0 + column);
            const u64* a = packedLeft + i * (leftCount + 1);
            const u64* b = packedRight + i * (count + 1) + 2 * column * depth * W;
            const bool fullWidth = column + B <= width;
            if (height == B && fullWidth) multiplyBlock<B, B>(first, from + i, a, b, depth, accumulate);
            else if (height == B) multiplyBlock<B, 1>(first, from + i, a, b, depth, accumulate);
            else if (fullWidth) multiplyBlock<1, B>(first, from + i, a, b, depth, accumulate);
            else multiplyBlock<1, 1>(first, from + i, a, b, depth, accumulate);
          }
        }
      }
    }
  }

  static void run(const Call& c) {
    const Tensor kernel(c);
    for (size_t k = 0; k < kernel.inner; k += kDepth) {
      const size_t depth = kernel.inner - k < kDepth ? kernel.inner - k : kDepth;
      const size_t panelWidth = kPanelLimbs / (2 * depth * B) * B;
      for (size_t column = 0; column < kernel.columns; column += panelWidth) {
        const size_t width = kernel.columns - column < panelWidth ? kernel.columns - column : panelWidth;
        kernel.multiplyPanel(c, k, depth, column, width);
      }
    }
  }
};

}  // namespace fame
