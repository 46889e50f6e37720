/* Vectors of the widest kind that this build's flags allow, with one lane for each point. This
 * file and transpose.h hold all that differs between instruction sets. SINGLE picks the precision.
 *
 * Products are fused only where muladd() says so. That makes a point's bits independent of which
 * specialised path, lane or thread it happens to take. */
#ifndef RSF_CPU_SIMD_H
#define RSF_CPU_SIMD_H

#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#if defined(__x86_64__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

#if defined(__AVX512F__)
#define VECTOR_BYTES 64
#define X86(name) _mm512_##name
#define ISA_NAME "AVX-512"
#elif defined(__AVX2__)
#define VECTOR_BYTES 32
#define X86(name) _mm256_##name
#define ISA_NAME "AVX2"
#elif defined(__x86_64__)
#define VECTOR_BYTES 16
#define X86(name) _mm_##name
#define ISA_NAME "SSE2"
#elif defined(__aarch64__)
#define VECTOR_BYTES 16
#define ISA_NAME "NEON"
#else
#define VECTOR_BYTES 16
#define ISA_NAME "generic"
#endif

#define WIDE_LANES (VECTOR_BYTES / 8)
#if SINGLE
typedef float real;
typedef uint32_t real_bits;
typedef int32_t real_mask;
#define LANES (VECTOR_BYTES / 4)
#define REAL(literal) literal##F
#define REAL_MIN FLT_MIN
#define X86_REAL(name) X86(name##_ps)
#define NEON_REAL(name) name##_f32
#else
typedef double real;
typedef uint64_t real_bits;
typedef int64_t real_mask;
#define LANES WIDE_LANES
#define REAL(literal) literal
#define REAL_MIN DBL_MIN
#define X86_REAL(name) X86(name##_pd)
#define NEON_REAL(name) name##_f64
#endif

#define VECTOR_OF(type, lanes) __attribute__((vector_size(sizeof(type) * (lanes))))
typedef real vreal VECTOR_OF(real, LANES);
typedef real_bits vbits VECTOR_OF(real, LANES);
typedef real_mask vmask VECTOR_OF(real, LANES);
typedef int32_t vindex VECTOR_OF(int32_t, LANES);

/* Parameters are doubles in both precisions, so in f32 it takes two of these to fill the lanes. */
typedef double vwide VECTOR_OF(double, WIDE_LANES);
typedef int64_t vwide_mask VECTOR_OF(int64_t, WIDE_LANES);
typedef int32_t vwide_index VECTOR_OF(int32_t, WIDE_LANES);
typedef real vwide_real VECTOR_OF(real, WIDE_LANES);

/* Builds for debugging and sanitizers would spend minutes on forced inlining, for no gain. */
#ifdef RSF_SMALL_CODE
#define INLINE static inline
#else
#define INLINE static inline __attribute__((always_inline))
#endif

/* The build's flags have the compiler unroll loops of known length. */
#define UNROLL

/* Subtracting zero keeps every bit, so that these compile to a broadcast. */
INLINE vreal splat(real x) {
    return x - (vreal){0};
}

INLINE vwide splat_wide(double x) {
    return x - (vwide){0};
}

INLINE vreal load_unaligned(const real *from) {
    vreal v;
    memcpy(&v, from, sizeof v);
    return v;
}

INLINE vwide load_wide(const double *from) {
    vwide v;
    memcpy(&v, from, sizeof v);
    return v;
}

/* Through an integer, since the address may lie past the array. A prefetch never faults. */
INLINE void prefetch(const void *base, ptrdiff_t offset) {
    /* NOLINTNEXTLINE(performance-no-int-to-ptr) */
    __builtin_prefetch((const void *)((uintptr_t)base + (uintptr_t)offset), 0, 2);
}

INLINE void store_unaligned(void *to, vreal v) {
    memcpy(to, &v, sizeof v);
}

INLINE vbits as_bits(vreal v) {
    return (vbits)v;
}

INLINE vreal from_bits(vbits bits) {
    return (vreal)bits;
}

INLINE vreal choose(vmask first, vreal a, vreal b) {
    return (vreal)(((vmask)a & first) | ((vmask)b & ~first));
}

INLINE vreal v_abs(vreal v) {
    return from_bits(as_bits(v) & ~as_bits(splat(REAL(-0.0))));
}

INLINE vreal muladd(vreal a, vreal b, vreal c) {
#if defined(__FMA__) && VECTOR_BYTES > 16
    return X86_REAL(fmadd)(a, b, c);
#elif defined(__aarch64__)
    return NEON_REAL(vfmaq)(c, a, b);
#else
    return a * b + c;
#endif
}

INLINE vreal v_sqrt(vreal v) {
#if defined(X86)
    return X86_REAL(sqrt)(v);
#elif defined(__aarch64__)
    return NEON_REAL(vsqrtq)(v);
#else
    for (int lane = 0; lane < LANES; lane++)
        v[lane] = (real)sqrt(v[lane]);
    return v;
#endif
}

/* For numbers that are not NaN. */
INLINE vwide clamp_wide(vwide x, vwide low, vwide high) {
#if defined(X86)
    return X86(min_pd)(X86(max_pd)(x, low), high);
#else
    const vwide_mask below = x<low, above = x> high;
    return (vwide)(((vwide_mask)low & below) | ((vwide_mask)high & above) |
                   ((vwide_mask)x & ~(below | above)));
#endif
}

INLINE bool all_lanes(vmask mask) {
#if VECTOR_BYTES == 64
    return _mm512_movepi32_mask((__m512i)mask) == 0xffff;
#elif defined(X86)
    return X86(movemask_ps)((float VECTOR_OF(float, VECTOR_BYTES / 4)) mask) ==
           (1 << VECTOR_BYTES / 4) - 1;
#else
    return (((vwide_mask)mask)[0] & ((vwide_mask)mask)[1]) == -1;
#endif
}

INLINE bool has_nan(vreal v) {
    return !all_lanes(v <= splat(INFINITY));
}

/* Simulations often flush denormals, or trap on NaN. Neither may reach the results, so work runs
 * in the default mode and the caller's is put back. */
#ifdef __x86_64__
enum { FLOAT_FLAGS = 0x3f, DEFAULT_FLOAT_MODE = 0x1f80 };

INLINE unsigned enter_default_float_mode(void) {
    const unsigned before = _mm_getcsr();
    if ((before & ~(unsigned)FLOAT_FLAGS) != DEFAULT_FLOAT_MODE)
        _mm_setcsr(DEFAULT_FLOAT_MODE);
    return before;
}

INLINE void restore_float_mode(unsigned before) {
    if ((before & ~(unsigned)FLOAT_FLAGS) != DEFAULT_FLOAT_MODE)
        _mm_setcsr(before);
}
#else
INLINE unsigned enter_default_float_mode(void) {
    return 0;
}

INLINE void restore_float_mode(unsigned before) {
    (void)before;
}
#endif

#endif
