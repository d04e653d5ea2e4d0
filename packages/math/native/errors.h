#pragma once

#include <cstdarg>
#include <cstdio>
#include <stdexcept>

namespace fame {

// Throws a std::range_error with a message in printf's format. It reaches JavaScript as a RangeError.
[[noreturn]] __attribute__((cold, format(printf, 1, 2))) inline void fail(const char* format, ...) {
  char message[200];
  std::va_list values;
  va_start(values, format);
  std::vsnprintf(message, sizeof message, format, values);
  va_end(values);
  throw std::range_error(message);
}

}  // namespace fame
