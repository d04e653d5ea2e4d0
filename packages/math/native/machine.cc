#include "machine.h"

#include <stdexcept>

#include "validate.h"

namespace fame {
namespace {

thread_local AlignedWords scratch, temporary;
thread_local std::vector<Operand> operandList;
thread_local std::vector<Permutation> permutationList;

size_t reverseBits(size_t x, int bits) {
  size_t reversed = 0;
  for (int i = 0; i < bits; i++) reversed |= (x >> i & 1) << (bits - 1 - i);
  return reversed;
}

}  // namespace

Machine::Machine(const Kernels& kernels, int logN, const u64* primes, const u64* roots, size_t count)
    : kernels_(kernels), logN_(logN), n_(size_t{1} << logN), primes_(count) {
  for (size_t i = 0; i < count; i++) {
    require(primes[i] > 2 * n_ && primes[i] >> kernels.primeBits == 0 && roots[i] < primes[i], "a prime is out of range");
    primes_[i].q = primes[i];
    primes_[i].root = roots[i];
  }
}

const Machine::Prime& Machine::withTables(Prime& prime) const {
  std::call_once(prime.built, [&] {
    u64* const tables[] = {prime.storage.reserve(4 * n_), prime.storage.reserve(4 * n_) + 2 * n_};
    const auto put = [&](int table, size_t power, u64 w) {
      const Factor factor = kernels_.factor(w, prime.q);
      const size_t at = reverseBits(power, logN_);
      tables[table][at] = factor.value;
      tables[table][n_ + at] = factor.quotient;
    };
    u64 w = 1;
    for (size_t power = 1; power < n_; power++) {
      w = static_cast<u64>(u128{w} * prime.root % prime.q);
      put(0, power, w);
      put(1, n_ - power, prime.q - w);  // root^-(N - k) = -root^k
      if (power == n_ / 2) tables[1][0] = prime.q - w;
    }
    prime.forward = {tables[0], tables[0] + n_};
    prime.inverse = {tables[1], tables[1] + n_};
  });
  return prime;
}

Permutation Machine::permutation(u32 galois) {
  require(galois % 2 == 1 && galois < 2 * n_, "a Galois element must be odd and below 2N");
  const std::lock_guard<std::mutex> lock(mutex_);
  PermutationTable& table = permutations_[galois];
  if (table.sources.empty()) {
    const size_t width = kernels_.width;
    const int laneBits = __builtin_ctzll(width);
    u64* patterns = table.patterns.reserve(width * width);
    for (size_t i = 0; i < width * width; i++) {
      const size_t top = reverseBits(i / width, laneBits) + galois * reverseBits(i % width, laneBits);
      patterns[i] = kernels_.shuffleIndex(reverseBits(top, laneBits));
    }
    table.sources.resize(n_ / width);
    for (size_t i = 0; i < n_; i += width) {
      table.sources[i / width] = static_cast<u32>(reverseBits(galois * reverseBits(i, logN_) + galois / 2, logN_));
    }
    table.view = {table.sources.data(), patterns};
  }
  return table.view;
}

void Machine::execute(u32 opcode, Prime& prime, size_t argCount, Call& call) {
  validate(opcode, argCount, call);
  permutationList.clear();
  if (opcode == kForward) call.twiddles = withTables(prime).forward;
  if (opcode == kInverse) call.twiddles = withTables(prime).inverse;
  if (opcode == kAutomorph || opcode == kKeyProduct) permutationList.push_back(permutation(call.args[0]));
  if (opcode == kTransform) {
    for (size_t i = 4; i < argCount; i++) permutationList.push_back(permutation(call.args[i]));
    call.temporary = temporary.reserve(2 * permutationList.size() * kChunkStride);
  }
  if (opcode == kTensor) call.temporary = temporary.reserve(2 * kPanelLimbs * kGrain);
  call.permutations = permutationList.data();
  if (call.to > call.operands[0].length) call.to = call.operands[0].length;
  kernels_.run[opcode](call);
}

void Machine::run(const CommandBuffer& commands, const Task& task) {
  require(task.first <= task.end && task.end <= commands.codeLength, "a task lies outside the code");
  require(task.part < task.parts && n_ % (task.parts * kGrain) == 0, "a task has an impossible part");
  const Operand privateSlab{scratch.reserve(commands.scratchWords), commands.scratchWords};
  std::vector<Operand>& operands = operandList;
  for (size_t at = task.first; at < task.end;) {
    const u32* words = commands.code + at;
    require(at + 4 <= task.end, "a command is cut short");
    const size_t argCount = words[2], operandCount = words[3];
    at += 4 + argCount + 3 * operandCount;
    require(at <= task.end, "a command is cut short");
    require(words[1] < primes_.size(), "the ring has no such prime");
    operands.resize(operandCount);
    for (size_t i = 0; i < operandCount; i++) {
      const u32* operand = words + 4 + argCount + 3 * i;
      const size_t index = operand[0], offset = operand[1], length = operand[2];
      require(index <= commands.slabs.size(), "an operand names no slab");
      const Operand slab = index ? commands.slabs[index - 1] : privateSlab;
      require(offset + length <= slab.length, "an operand lies outside its slab");
      operands[i] = {length ? slab.data + offset : nullptr, length};
    }
    Prime& prime = primes_[words[1]];
    const size_t size = n_ / task.parts;
    Call call{prime.q, n_, task.part * size, (task.part + 1) * size, words + 4, operands.data(), operandCount, {}, nullptr, nullptr};
    execute(words[0], prime, argCount, call);
  }
}

}  // namespace fame
