// The vocabulary of the generated kernels. It uses the compiler's generic vectors, so one text serves every width.
#pragma once
#include "engine.h"

typedef uint32_t offset __attribute__((aligned(1), may_alias));
typedef float float32 __attribute__((aligned(1), may_alias));
typedef double float64 __attribute__((aligned(1), may_alias));

#define ROUTINE(name) static __attribute__((noinline)) bool name(char *memory, word limit, word v0, word v1, word v2)

#define REQUIRE(condition) \
  if (__builtin_expect(!(condition), 0)) return false

#define AT(type, address, constant)          \
  (*({                                       \
    word checked = (address);                \
    REQUIRE(checked <= limit);               \
    (type *)(memory + checked + (constant)); \
  }))
#define CLEAR(address, bytes)                                   \
  do {                                                          \
    word start = (address), length = (bytes);                   \
    REQUIRE(start <= limit && length <= limit - start);         \
    __builtin_memset(memory + start, 0, length);                \
  } while (0)

// A prefetch never faults, so it needs no check.
#define PREFETCH(address) __builtin_prefetch((void *)((uintptr_t)memory + (address)))

#define word_div(a, b) ({ REQUIRE(b); (a) / (b); })
#define word_rem(a, b) ({ REQUIRE(b); (a) % (b); })

#ifdef __clang__
#define SHUFFLE(type, a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define SHUFFLE(type, a, b, ...) __builtin_shuffle(a, b, (type##_bits){__VA_ARGS__})
#endif

// A build for the sanitizers compiles much sooner without inlining.
#ifdef __OPTIMIZE__
#define INLINE static inline __attribute__((always_inline, unused))
#else
#define INLINE static __attribute__((unused))
#endif

// The compiler makes one instruction of such a loop.
#define BY_LANE(type, lanes, value) ({ type all; for (int lane = 0; lane < lanes; lane++) all[lane] = (value); all; })
#define DEFINE_VECTOR(type, number, bits, lanes, root)                                                           \
  typedef number type __attribute__((vector_size(lanes * sizeof(number)), aligned(1), may_alias));               \
  typedef bits type##_bits __attribute__((vector_size(lanes * sizeof(number))));                                 \
  INLINE type type##_min(type a, type b) { return BY_LANE(type, lanes, b[lane] < a[lane] ? b[lane] : a[lane]); } \
  INLINE type type##_max(type a, type b) { return BY_LANE(type, lanes, a[lane] < b[lane] ? b[lane] : a[lane]); } \
  INLINE type type##_sqrt(type a) { return BY_LANE(type, lanes, root(a[lane])); }                                \
  INLINE type type##_abs(type a) { return (type)((type##_bits)a & ((bits)-1 >> 1)); }                            \
  INLINE type type##_neg(type a) { return -a; }

DEFINE_VECTOR(float32x4, float, uint32_t, 4, __builtin_sqrtf)
DEFINE_VECTOR(float32x8, float, uint32_t, 8, __builtin_sqrtf)
DEFINE_VECTOR(float32x16, float, uint32_t, 16, __builtin_sqrtf)
DEFINE_VECTOR(float64x2, double, uint64_t, 2, __builtin_sqrt)
DEFINE_VECTOR(float64x4, double, uint64_t, 4, __builtin_sqrt)
DEFINE_VECTOR(float64x8, double, uint64_t, 8, __builtin_sqrt)
