// One ring's tables, and the checks that stand between a recorded command and its kernel.
#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <vector>

#include "call.h"

namespace fame {

// Words that start on a cache line.
class AlignedWords {
 public:
  // Growing discards the contents.
  u64* reserve(size_t count) {
    if (storage_.size() < count + 8) storage_.assign(count + 8, 0);
    return storage_.data() + (-reinterpret_cast<std::uintptr_t>(storage_.data()) % 64) / 8;
  }

 private:
  std::vector<u64> storage_;
};

// src/kernel/commands.ts gives the format.
struct CommandBuffer {
  const u32* code;
  size_t codeLength;
  std::vector<Operand> slabs;
  size_t scratchWords;
};

struct Task {
  u32 first, end, needs, part, parts;
};

class Machine {
 public:
  Machine(const Kernels& kernels, int logN, const u64* primes, const u64* roots, size_t count);

  // Safe from any thread. Throws std::range_error at a malformed command.
  void run(const CommandBuffer& commands, const Task& task);

 private:
  struct Prime {
    u64 q, root;
    std::once_flag built;
    AlignedWords storage;
    Twiddles forward, inverse;
  };
  struct PermutationTable {
    std::vector<u32> sources;
    AlignedWords patterns;
    Permutation view;
  };

  const Prime& withTables(Prime& prime) const;
  Permutation permutation(u32 galois);
  void execute(u32 opcode, Prime& prime, size_t argCount, Call& call);

  const Kernels& kernels_;
  const int logN_;
  const size_t n_;
  std::vector<Prime> primes_;
  std::mutex mutex_;
  std::map<u32, PermutationTable> permutations_;
};

}  // namespace fame
