// The Node-API surface. src/backends/addon.ts declares it.
#define NAPI_VERSION 8
#include <node_api.h>

#include <array>
#include <cstring>
#include <utility>
#if defined(__linux__)
#include <sys/mman.h>
#endif

#include "schedule.h"
#include "validate.h"

namespace fame {
namespace {

constexpr size_t kMostScratchWords = size_t{1} << 28;
constexpr napi_type_tag kMachineTag = {0x8c1f6a52d3b94e07, 0xb5e2407c19ad6f38};

void check(napi_status status) { require(status == napi_ok, "an argument has the wrong type"); }

std::vector<const Kernels*> supportedKernels() {
  std::vector<const Kernels*> found;
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512ifma")) found.push_back(&kIfmaKernels);
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) found.push_back(&kAvx2Kernels);
#endif
  found.push_back(&kScalarKernels);
  return found;
}

template <class T>
struct Span {
  T* data;
  size_t length;
};

template <class T>
Span<T> typedArray(napi_env env, napi_value value) {
  napi_typedarray_type type;
  size_t length;
  void* data;
  check(napi_get_typedarray_info(env, value, &type, &length, &data, nullptr, nullptr));
  require(type == (sizeof(T) == 8 ? napi_biguint64_array : napi_uint32_array), "a typed array has the wrong type");
  return {static_cast<T*>(data), length};
}

u32 wholeNumber(napi_env env, napi_value value) {
  double number;
  check(napi_get_value_double(env, value, &number));
  require(number >= 0 && number < 0x1p32 && number == static_cast<u32>(number), "a number is not a 32-bit count");
  return static_cast<u32>(number);
}

napi_value property(napi_env env, napi_value object, const char* name) {
  napi_value value;
  check(napi_get_named_property(env, object, name, &value));
  return value;
}

using Arguments = std::array<napi_value, 4>;

napi_value lanes(napi_env env, const Arguments&) {
  napi_value list, name;
  check(napi_create_array(env, &list));
  u32 index = 0;
  for (const Kernels* kernels : supportedKernels()) {
    check(napi_create_string_utf8(env, kernels->name, NAPI_AUTO_LENGTH, &name));
    check(napi_set_element(env, list, index++, name));
  }
  return list;
}

napi_value align(napi_env env, const Arguments& args) {
  void* data;
  size_t bytes;
  check(napi_get_arraybuffer_info(env, args[0], &data, &bytes));
  const auto address = reinterpret_cast<std::uintptr_t>(data);
#if defined(MADV_HUGEPAGE)
  constexpr std::uintptr_t kHugePage = 2 << 20;
  const std::uintptr_t first = (address + kHugePage - 1) & -kHugePage, end = (address + bytes) & -kHugePage;
  if (first < end) madvise(reinterpret_cast<void*>(first), end - first, MADV_HUGEPAGE);
#endif
  napi_value offset;
  check(napi_create_uint32(env, static_cast<u32>(-address % 64), &offset));
  return offset;
}

napi_value open(napi_env env, const Arguments& args) {
  char name[16];
  check(napi_get_value_string_utf8(env, args[0], name, sizeof name, nullptr));
  const u32 logN = wholeNumber(env, args[1]);
  const auto primes = typedArray<u64>(env, args[2]), roots = typedArray<u64>(env, args[3]);
  require(logN >= 6 && logN <= 17 && primes.length == roots.length, "the ring is out of range");
  const Kernels* chosen = nullptr;
  for (const Kernels* kernels : supportedKernels()) {
    if (std::strcmp(kernels->name, name) == 0) chosen = kernels;
  }
  require(chosen != nullptr, "this processor has no such lanes");
  for (size_t i = 0; i < primes.length; i++) {
    if (primes.data[i] >> chosen->primeBits) chosen = &kScalarKernels;
  }
  auto machine = std::make_unique<Machine>(*chosen, static_cast<int>(logN), primes.data, roots.data, primes.length);
  napi_value external;
  const auto destroy = [](napi_env, void* data, void*) { delete static_cast<Machine*>(data); };
  check(napi_create_external(env, machine.get(), destroy, nullptr, &external));
  static_cast<void>(machine.release());
  check(napi_type_tag_object(env, external, &kMachineTag));
  return external;
}

// The buffer that was left unfinished by the last call, which the helper threads are still running. The references
// keep its memory and its machine from the collector.
struct Current {
  std::unique_ptr<Schedule> schedule;
  napi_ref machine = nullptr, commands = nullptr;
};

Current& currentOf(napi_env env) {
  void* data;
  check(napi_get_instance_data(env, &data));
  return *static_cast<Current*>(data);
}

napi_value pause(napi_env env, const Arguments&) {
  Current& current = currentOf(env);
  current.schedule.reset();
  for (napi_ref* reference : {&current.machine, &current.commands}) {
    if (*reference) napi_delete_reference(env, std::exchange(*reference, nullptr));
  }
  return nullptr;
}

std::unique_ptr<Schedule> scheduleOf(napi_env env, const Arguments& args) {
  bool tagged;
  void* machine;
  check(napi_check_object_type_tag(env, args[0], &kMachineTag, &tagged));
  require(tagged, "that is no machine");
  check(napi_get_value_external(env, args[0], &machine));

  const auto words = [&](const char* name) { return typedArray<u32>(env, property(env, args[1], name)); };
  const auto code = words("code"), tasks = words("tasks"), starts = words("starts"), progress = words("progress");
  require(starts.length == progress.length + 1 && starts.data[progress.length] * (sizeof(Task) / 4) == tasks.length,
          "the streams do not cover the tasks");
  CommandBuffer commands{code.data, code.length, {}, wholeNumber(env, property(env, args[1], "scratchWords"))};
  require(commands.scratchWords <= kMostScratchWords, "too much scratch");
  const napi_value slabs = property(env, args[1], "slabs");
  u32 slabCount;
  check(napi_get_array_length(env, slabs, &slabCount));
  for (u32 i = 0; i < slabCount; i++) {
    napi_value element;
    check(napi_get_element(env, slabs, i, &element));
    const auto slab = typedArray<u64>(env, element);
    commands.slabs.push_back({slab.data, slab.length});
  }

  const u32 threads = wholeNumber(env, args[2]);
  require(threads >= 1 && threads <= 256, "the thread count is out of range");
  const Streams streams{reinterpret_cast<const Task*>(tasks.data), starts.data, progress.data, progress.length};
  return std::make_unique<Schedule>(*static_cast<Machine*>(machine), std::move(commands), streams, threads);
}

napi_value run(napi_env env, const Arguments& args) {
  double milliseconds;
  check(napi_get_value_double(env, args[3], &milliseconds));
  require(milliseconds >= 0, "the time is out of range");
  Current& current = currentOf(env);
  bool resumed = false;
  if (current.schedule) {
    napi_value commands;
    check(napi_get_reference_value(env, current.commands, &commands));
    check(napi_strict_equals(env, commands, args[1], &resumed));
  }
  bool complete;
  try {
    if (!resumed) {
      pause(env, args);
      current.schedule = scheduleOf(env, args);
      check(napi_create_reference(env, args[0], 1, &current.machine));
      check(napi_create_reference(env, args[1], 1, &current.commands));
    }
    complete = current.schedule->help(milliseconds);
  } catch (...) {
    pause(env, args);
    throw;
  }
  if (complete) pause(env, args);
  napi_value result;
  check(napi_get_boolean(env, complete, &result));
  return result;
}

template <napi_value (*Function)(napi_env, const Arguments&)>
napi_property_descriptor method(const char* name) {
  const auto call = [](napi_env env, napi_callback_info info) -> napi_value {
    try {
      Arguments args;
      size_t count = args.size();
      check(napi_get_cb_info(env, info, &count, args.data(), nullptr, nullptr));
      return Function(env, args);
    } catch (const std::exception& error) {
      napi_throw_range_error(env, nullptr, error.what());
      return nullptr;
    }
  };
  return {name, nullptr, call, nullptr, nullptr, nullptr, napi_enumerable, nullptr};
}

}  // namespace
}  // namespace fame

NAPI_MODULE_INIT() {
  using namespace fame;
  const napi_property_descriptor methods[] = {method<lanes>("lanes"), method<align>("align"), method<fame::open>("open"),
                                              method<run>("run"), method<fame::pause>("pause")};
  const auto destroy = [](napi_env, void* data, void*) { delete static_cast<Current*>(data); };
  auto* current = new Current;
  if (napi_set_instance_data(env, current, destroy, nullptr) != napi_ok) return nullptr;
  // A worker that is terminated in mid-batch finalises everything, referenced or not. This hook runs first, so the
  // helpers stop before their machine goes.
  const auto stop = [](void* data) { static_cast<Current*>(data)->schedule.reset(); };
  if (napi_add_env_cleanup_hook(env, stop, current) != napi_ok) return nullptr;
  return napi_define_properties(env, exports, 5, methods) == napi_ok ? exports : nullptr;
}
