// Gives the accelerator two clocks and a memory, pulses start, and waits for done.
//
//   system IMAGE DUMP SIZE ENTRY CORE_MHZ MEMORY_MHZ LATENCY STALL SEED MOST_CYCLES
//
// IMAGE is records of three 64-bit words (address, length, wanted). If `wanted` is 0, the bytes to put there follow.
// Otherwise that span goes to DUMP at the end. Standard output gets lines of: cycles, bytes read, bytes written.
#include <cstdio>
#include <fstream>
#include <memory>
#include <string>

#include "Vtop.h"
#include "axi.h"
#include "ports.h"

namespace {

constexpr unsigned kResetEdges = 8;
constexpr uint64_t kReportCycles = 4096;

struct Record {
  uint64_t address, length, wanted;
};

std::vector<Record> load(const char* path, Memory& memory) {
  std::ifstream image(path, std::ios::binary);
  require(image.good(), "the image cannot be read");
  std::vector<Record> wanted;
  for (Record record; image.read(reinterpret_cast<char*>(&record), sizeof record);) {
    require(memory.covers(record.address, record.length), "the image does not fit the memory");
    if (record.wanted) wanted.push_back(record);
    else image.read(reinterpret_cast<char*>(&memory.bytes[record.address]), static_cast<std::streamsize>(record.length));
  }
  return wanted;
}

#define ADDRESS(p) {top.p##valid, top.p##ready, top.p##addr, top.p##len, top.p##size, top.p##burst}
#define READER(p) {ADDRESS(p##_ar), top.p##_rvalid, top.p##_rready, top.p##_rdata.data(), top.p##_rresp, top.p##_rlast},
#define WRITER(p)                                                                                       \
  {ADDRESS(p##_aw), top.p##_wvalid, top.p##_wready, top.p##_wdata.data(), top.p##_wstrb, top.p##_wlast, \
   top.p##_bvalid,  top.p##_bready, top.p##_bresp},

class System {
 public:
  System(Vtop& top, Memory& memory, double coreMegahertz, double memoryMegahertz)
      : top_(top),
        memory_(memory),
        readers_{READ_PORTS(READER)},
        writers_{WRITE_PORTS(WRITER)},
        corePeriod_(1 / coreMegahertz),
        memoryPeriod_(1 / memoryMegahertz),
        nextMemory_(memoryPeriod_ * static_cast<double>(memory.random() % 1000) / 1000) {}

  void reset() {
    top_.start = top_.clk = top_.mem_clk = 0;
    top_.rst = top_.mem_rst = 1;
    drive();
    top_.eval();
    for (unsigned edges = 0; edges < kResetEdges || memory_.now < kResetEdges; edges++) cycle();
    top_.rst = top_.mem_rst = 0;
  }

  // Up to and including the next rising edge of the core clock.
  void cycle() {
    for (; nextMemory_ < nextCore_; nextMemory_ += memoryPeriod_) {
      if (!top_.mem_rst) {
        for (ReadPort& port : readers_) port.sample(memory_);
        for (WritePort& port : writers_) port.sample(memory_);
      }
      rise(top_.mem_clk);
      memory_.now++;
      drive();
    }
    rise(top_.clk);
    nextCore_ += corePeriod_;
  }

 private:
  // The design uses no falling edge, so each clock falls at the next rise of either.
  void rise(uint8_t& clock) {
    const bool wasHigh = clock;
    top_.clk = top_.mem_clk = 0;
    if (wasHigh) top_.eval();
    clock = 1;
    top_.eval();
  }

  void drive() {
    for (ReadPort& port : readers_) port.drive(memory_);
    for (WritePort& port : writers_) port.drive(memory_);
  }

  Vtop& top_;
  Memory& memory_;
  std::vector<ReadPort> readers_;
  std::vector<WritePort> writers_;
  double corePeriod_, memoryPeriod_, nextMemory_, nextCore_ = 0;
};

void run(char** argument) {
  Memory memory;
  memory.bytes.resize(std::stoull(argument[3]));
  memory.latency = std::stoull(argument[7]);
  memory.stall = std::stod(argument[8]);
  memory.random.seed(std::stoull(argument[9]));
  const uint64_t mostCycles = std::stoull(argument[10]);
  const std::vector<Record> wanted = load(argument[1], memory);

  // Whatever has no reset starts with random bits.
  VerilatedContext context;
  context.threads(1);
  context.randReset(2);
  context.randSeed(static_cast<int>(1 + memory.random() % INT32_MAX));
  const auto top = std::make_unique<Vtop>(&context);
  System system(*top, memory, std::stod(argument[5]), std::stod(argument[6]));
  system.reset();
  top->entry = std::stoull(argument[4]);
  top->start = 1;
  system.cycle();
  top->start = 0;
  for (uint64_t cycles = 1; !top->done; cycles++) {
    system.cycle();
    require(!top->fault, "the accelerator reported a memory fault");
    require(cycles < mostCycles, "the accelerator did not finish");
    if (!top->done && cycles % kReportCycles != 0) continue;
    std::printf("%" PRIu64 " %" PRIu64 " %" PRIu64 "\n", cycles, memory.bytesRead, memory.bytesWritten);
    std::fflush(stdout);
  }

  std::ofstream dump(argument[2], std::ios::binary);
  for (const Record& span : wanted)
    dump.write(reinterpret_cast<const char*>(&memory.bytes[span.address]), static_cast<std::streamsize>(span.length));
  require(dump.flush().good(), "the result cannot be written");
}

}  // namespace

int main(int count, char** arguments) {
  try {
    require(count == 11, "expected ten arguments");
    run(arguments);
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
