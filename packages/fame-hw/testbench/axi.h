// An AXI4 memory with latency and random stalls. It knows nothing of the accelerator.
//
// It is as unhelpful as the protocol allows: a read returns what was there when its address arrived, and a write lands
// only with its response. So a missing wait in the design gives wrong data.
#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <deque>
#include <random>
#include <stdexcept>
#include <vector>

constexpr unsigned kBeatBytes = 32;
constexpr unsigned kMostBeats = 16;
constexpr unsigned kBurstsInFlight = 16;
constexpr uint8_t kOkay = 0, kDecodeError = 3;

inline void require(bool holds, const char* rule) {
  if (!holds) throw std::runtime_error(rule);
}

struct Memory {
  std::vector<uint8_t> bytes;
  uint64_t latency = 0;
  double stall = 0;
  std::mt19937_64 random;
  uint64_t now = 0, bytesRead = 0, bytesWritten = 0;

  bool pauses() { return static_cast<double>(random() >> 11) * 0x1p-53 < stall; }
  bool covers(uint64_t address, uint64_t length) const { return address + length <= bytes.size(); }
};

struct Burst {
  uint64_t address = 0, due = 0;
  unsigned beats = 0, done = 0;
  std::array<uint8_t, kMostBeats * kBeatBytes> data{};

  unsigned length() const { return beats * kBeatBytes; }
  uint8_t* next() { return &data[done * kBeatBytes]; }
};

struct AddressChannel {
  const uint8_t& valid;
  uint8_t& ready;
  const uint64_t& address;
  const uint8_t &len, &size, &type;
  bool waiting = false;
  uint64_t offered = 0;

  // Call just before a rising edge.
  void sample(std::deque<Burst>& bursts) {
    require(!waiting || (valid && address == offered), "an address was withdrawn before it was taken");
    waiting = valid && !ready;
    offered = address;
    if (!valid || !ready) return;
    Burst& burst = bursts.emplace_back();
    burst.address = address;
    burst.beats = len + 1u;
    require(1u << size == kBeatBytes && type == 1 && burst.beats <= kMostBeats, "a burst has the wrong size or type");
    require(address % kBeatBytes == 0 && address % 4096 + burst.length() <= 4096, "a burst is not aligned");
  }
};

// Each port has `sample`, for just before a rising edge, and `drive`, for just after.
struct ReadPort {
  AddressChannel ar;
  uint8_t& valid;
  const uint8_t& ready;
  uint32_t* data;
  uint8_t &response, &last;
  std::deque<Burst> bursts{};
  bool holding = false;

  void sample(Memory& memory) {
    holding = valid && !ready;
    if (valid && ready) {
      memory.bytesRead += kBeatBytes;
      if (++bursts.front().done == bursts.front().beats) bursts.pop_front();
    }
    ar.sample(bursts);
    if (!ar.valid || !ar.ready) return;
    Burst& burst = bursts.back();
    burst.due = memory.now + memory.latency;
    if (memory.covers(burst.address, burst.length()))
      std::memcpy(burst.data.data(), &memory.bytes[burst.address], burst.length());
  }

  void drive(Memory& memory) {
    ar.ready = bursts.size() < kBurstsInFlight && !memory.pauses();
    if (holding) return;
    valid = !bursts.empty() && bursts.front().due <= memory.now && !memory.pauses();
    if (!valid) return;
    Burst& burst = bursts.front();
    std::memcpy(data, burst.next(), kBeatBytes);
    response = memory.covers(burst.address, burst.length()) ? kOkay : kDecodeError;
    last = burst.done + 1 == burst.beats;
  }
};

struct WritePort {
  AddressChannel aw;
  const uint8_t& valid;
  uint8_t& ready;
  const uint32_t* data;
  const uint32_t& strobes;
  const uint8_t& last;
  uint8_t& answers;
  const uint8_t& listens;
  uint8_t& response;
  std::deque<Burst> filling{}, full{};
  bool holding = false, waiting = false;

  void sample(Memory& memory) {
    require(!waiting || valid, "write data was withdrawn before it was taken");
    waiting = valid && !ready;
    holding = answers && !listens;
    if (valid && ready) {
      Burst& burst = filling.front();
      std::memcpy(burst.next(), data, kBeatBytes);
      memory.bytesWritten += kBeatBytes;
      require(strobes == UINT32_MAX, "a write leaves out some bytes");
      require((last != 0) == (++burst.done == burst.beats), "wlast does not mark the end of its burst");
      if (last) {
        burst.due = memory.now + memory.latency;
        full.push_back(burst);
        filling.pop_front();
      }
    }
    aw.sample(filling);
  }

  void drive(Memory& memory) {
    aw.ready = filling.size() + full.size() < kBurstsInFlight && !memory.pauses();
    ready = !filling.empty() && !memory.pauses();
    if (holding) return;
    answers = !full.empty() && full.front().due <= memory.now && !memory.pauses();
    if (!answers) return;
    const Burst& burst = full.front();
    response = memory.covers(burst.address, burst.length()) ? kOkay : kDecodeError;
    if (response == kOkay) std::memcpy(&memory.bytes[burst.address], burst.data.data(), burst.length());
    full.pop_front();
  }
};
