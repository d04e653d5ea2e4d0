#include "validate.h"

namespace fame {
namespace {

// Small enough that products of three cannot overflow.
constexpr size_t kLargestDimension = size_t{1} << 20;

bool isPowerOfTwo(size_t x) { return x != 0 && (x & (x - 1)) == 0; }

// Walks a command's operands in order.
class Operands {
 public:
  explicit Operands(const Call& call) : call_(call) {}

  void exactly(size_t count, size_t length) {
    while (count--) require(next() == length, "an operand has the wrong length");
  }
  void optional(size_t count, size_t length) {
    while (count--) {
      const size_t found = next();
      require(found == length || found == 0, "an operand has the wrong length");
    }
  }
  void factors(size_t count) {
    while (count--) {
      const size_t found = next();
      require(found == 0 || (isPowerOfTwo(found) && found <= call_.n), "a factor has the wrong length");
    }
  }
  // An output that may be short, if the task covers whole limbs.
  size_t output(bool splittable) {
    const size_t length = next();
    require(isPowerOfTwo(length) && length >= kGrain && length <= call_.n, "an output has the wrong length");
    require(call_.to - call_.from == call_.n || (splittable && length == call_.n), "this command cannot be cut into parts");
    return length;
  }
  void end() const { require(at_ == call_.operandCount, "a command has too many operands"); }

 private:
  size_t next() {
    require(at_ < call_.operandCount, "a command has too few operands");
    return call_.operands[at_++].length;
  }

  const Call& call_;
  size_t at_ = 0;
};

size_t dimension(size_t size) {
  require(size >= 1 && size <= kLargestDimension, "a dimension is out of range");
  return size;
}

}  // namespace

void validate(u32 opcode, size_t argCount, const Call& call) {
  constexpr size_t kArgCounts[kOpcodeCount] = {0, 0, 0, 0, 0, 1, 4, 4, 2, 4};
  require(opcode < kOpcodeCount, "unknown opcode");
  const size_t extra = opcode == kTransform && argCount >= 4 ? call.args[1] : 0;
  require(argCount == kArgCounts[opcode] + extra, "a command has the wrong number of arguments");
  const size_t n = call.n;
  Operands operands(call);
  switch (opcode) {
    case kForward:
    case kInverse: {
      const size_t length = operands.output(false);
      operands.exactly(1, length);
      if (opcode == kForward) operands.optional(1, length);
      else operands.exactly(1, 2);
      break;
    }
    case kCombine: {
      const size_t length = operands.output(true);
      operands.exactly(1, call.operandCount - 1);
      operands.exactly(call.operandCount - 2, length);
      break;
    }
    case kAdd:
    case kSubtract:
      operands.exactly(3, n);
      break;
    case kAutomorph:
      operands.exactly(2, n);
      break;
    case kProducts:
    case kTensor: {
      const size_t rows = dimension(call.args[0]), inner = dimension(call.args[1]), columns = dimension(call.args[2]);
      if (opcode == kTensor) {
        operands.exactly(3 * rows * columns + 2 * inner * (rows + columns), n);
      } else {
        operands.exactly(rows * (columns + inner), n);
        operands.factors(inner * columns);
      }
      break;
    }
    case kKeyProduct:
      operands.exactly(2, n);
      operands.optional(2, n);
      operands.exactly(3 * dimension((call.operandCount - 4) / 3), n);
      break;
    default: {
      const size_t digits = dimension(call.args[0]), babies = dimension(call.args[1]), giants = dimension(call.args[2]);
      operands.exactly(2 * giants, n);
      operands.optional(2, n);
      operands.exactly(digits, n);
      for (size_t b = 0; b < babies; b++) {
        if (call.args[4 + b] == 1) operands.optional(2 * digits, n);
        else operands.exactly(2 * digits, n);
      }
      operands.factors(giants * babies);
    }
  }
  operands.end();
}

}  // namespace fame
