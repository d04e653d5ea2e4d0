// Replays a stimulus on any module, for comparing Verilator with the TypeScript simulator.
//
// Each line of standard input is one tick: every input in hexadecimal, then the level of every clock. Standard output
// gets the outputs just before that edge, in the same form.
#include <cstdio>
#include <iostream>
#include <memory>
#include <string>

#include "Vtop.h"
#include "ports.h"

namespace {

// Verilator holds every port as little-endian words.
template <typename Port>
void read(Port& port) {
  std::string digits;
  std::cin >> digits;
  digits.insert(0, 2 * sizeof port - digits.size(), '0');
  auto* bytes = reinterpret_cast<uint8_t*>(&port);
  for (size_t i = 0; i < sizeof port; i++)
    bytes[sizeof port - 1 - i] = static_cast<uint8_t>(std::stoul(digits.substr(2 * i, 2), nullptr, 16));
}

template <typename Port>
void print(const Port& port) {
  const auto* bytes = reinterpret_cast<const uint8_t*>(&port);
  for (size_t i = sizeof port; i-- > 0;) std::printf("%02x", bytes[i]);
  std::printf(" ");
}

}  // namespace

#define READ(port) read(top->port);
#define PRINT(port) print(top->port);
#define LOWER(port) top->port = 0;

int main() {
  VerilatedContext context;
  context.threads(1);
  const auto top = std::make_unique<Vtop>(&context);
  while (!(std::cin >> std::ws).eof()) {
    INPUTS(READ)
    CLOCKS(LOWER)
    top->eval();
    OUTPUTS(PRINT)
    std::printf("\n");
    CLOCKS(READ)
    top->eval();
  }
  return 0;
}
