// The start of every translated module, in C: PTX's types, and the instructions that C lacks.
#pragma once

#include <math.h>
#include <string.h>

#include "abi.h"

typedef uint8_t u8;
typedef uint16_t u16;
typedef uint32_t u32;
typedef uint64_t u64;
typedef unsigned __int128 u128;
typedef int8_t s8;
typedef int16_t s16;
typedef int32_t s32;
typedef int64_t s64;
typedef __int128 s128;
typedef float f32;
typedef double f64;

// Registers hold bits.
#define BIT_CAST(name, From, To)    \
  static inline To name(From x) {   \
    To cast;                        \
    memcpy(&cast, &x, sizeof cast); \
    return cast;                    \
  }
BIT_CAST(to_f32, u32, f32)
BIT_CAST(to_f64, u64, f64)
BIT_CAST(of_f32, f32, u32)
BIT_CAST(of_f64, f64, u64)

// Unrolled kernels use these hundreds of times, so inlining them would slow the compiler.
#define OUTLINED static __attribute__((noinline))

static inline int byte_of(u64 word, u32 place) { return word >> 8 * place & 255; }

OUTLINED u32 vabsdiff4(u32 a, u32 b, u32 sum) {
  for (u32 i = 0; i < 4; ++i) sum += __builtin_abs(byte_of(a, i) - byte_of(b, i));
  return sum;
}

OUTLINED u32 dp4a(u32 a, u32 b, u32 sum) {
  for (u32 i = 0; i < 4; ++i) sum += byte_of(a, i) * byte_of(b, i);
  return sum;
}

OUTLINED u32 vmin4(u32 a, u32 b, u32 unused) {
  u32 least = 0;
  for (u32 i = 0; i < 4; ++i)
    least |= (u32)byte_of(byte_of(a, i) < byte_of(b, i) ? a : b, i) << 8 * i;
  return least;
}

OUTLINED u32 min_u16x2(u32 a, u32 b) {
  return (((u16)a < (u16)b ? a : b) & 0xffff) | ((a >> 16 < b >> 16 ? a : b) & 0xffff0000);
}

// Each nibble of `choices` picks a byte of b:a; with its high bit set, that byte's sign.
OUTLINED u32 prmt(u32 a, u32 b, u32 choices) {
  u32 word = 0;
  for (u32 i = 0; i < 4; ++i, choices >>= 4) {
    const u32 byte = byte_of((u64)b << 32 | a, choices & 7);
    word |= (choices & 8 ? (byte >> 7) * 255 : byte) << 8 * i;
  }
  return word;
}

static inline u64 bfi(u64 field, u64 into, u32 place, u32 length) {
  if (place > 63) return into;
  const u64 mask = (length > 63 ? ~0ULL : (1ULL << length) - 1) << place;
  return (into & ~mask) | (field << place & mask);
}

// A NaN loses to a number, and +0 is greater than -0.
static inline f64 real_max(f64 a, f64 b) {
  if (isnan(a) || isnan(b)) return isnan(a) ? b : a;
  return a > b || (a == b && !signbit(a)) ? a : b;
}
static inline f64 real_min(f64 a, f64 b) { return -real_max(-a, -b); }

static inline s32 saturated_s32(f64 x) {
  return isnan(x) ? INT32_MIN : fmin(fmax(x, INT32_MIN), INT32_MAX);
}
