/* The dialect of the kernels. A work-item evaluates LANES points at once: one on a GPU, whose
 * hardware vectorises across work-items, and eight on a CPU, whose compiler would not. The host
 * defines the upper-case constants; host/opencl/source.c lists them. */
#pragma OPENCL FP_CONTRACT OFF
#if HAS_DOUBLES
#pragma OPENCL EXTENSION cl_khr_fp64 : enable
#endif

#define INLINE static inline __attribute__((always_inline))
#define JOIN_NOW(a, b) a##b
#define JOIN(a, b) JOIN_NOW(a, b)

/* Private arrays stay in registers only if all their indices are constants. Given a plain `unroll`,
 * recent Clang unrolls in part before inlining reveals the count, and then leaves the rest. */
#if UNROLLED && defined(__clang_major__) && __clang_major__ >= 7
#define UNROLL _Pragma("clang loop unroll(full)")
#elif UNROLLED
#define UNROLL _Pragma("unroll")
#else
#define UNROLL
#endif
#if UNROLLED > 1
#define UNROLL_OUTER UNROLL
#else
#define UNROLL_OUTER _Pragma("unroll 1")
#endif
#define EACH(i, count)                                                                             \
    UNROLL                                                                                         \
    for (int i = 0; i < (count); i++)
#define EACH_VARIABLE(v) _Pragma("unroll") for (int v = 0; v < VARIABLES; v++)

#define int32_t int
#define int64_t long

#if SINGLE
#define REAL_TYPE float
#define BITS_TYPE uint
#define MASK_TYPE int
#define REAL(literal) literal##F
#define REAL_MIN FLT_MIN
#else
#define REAL_TYPE double
#define BITS_TYPE ulong
#define MASK_TYPE long
#define REAL(literal) literal
#define REAL_MIN DBL_MIN
#endif
typedef REAL_TYPE real;

#if LANES == 1
#define LANED(type) type
typedef int vmask;
#define load_lanes(from) (*(from))
#define store_lanes(value, to) (*(to) = (value))
#define all_lanes(mask) (mask)
#else
#define LANED(type) JOIN(type, LANES)
typedef LANED(MASK_TYPE) vmask;
#define load_lanes(from) vload8(0, from)
#define store_lanes(value, to) vstore8(value, 0, to)
#define all_lanes(mask) (as_long(convert_char8(mask)) == -1)
#endif
typedef LANED(REAL_TYPE) vreal;
typedef LANED(BITS_TYPE) vbits;
typedef LANED(int) vindex;

#define splat(x) ((vreal)(x))
#define choose(first, a, b) ((first) ? (a) : (b))
#define v_abs(x) fabs(x)
#define v_sqrt(x) sqrt(x)
#define as_bits(x) JOIN(as_, LANED(BITS_TYPE))(x)
#define from_bits(x) JOIN(as_, LANED(REAL_TYPE))(x)
#if HAS_FMA
#define muladd(a, b, c) fma(a, b, c)
#else
#define muladd(a, b, c) ((a) * (b) + (c))
#endif

#define AT(type, buffer, offset) ((__global type *)((buffer) + (offset)))

/* out[i] holds base[at[lane] + i] for each lane. With eight lanes this reads four numbers from
 * each place even if fewer are wanted; the buffers are padded for that. */
#if LANES == 1
#define DEFINE_FETCH(name, type)                                                                   \
    INLINE void name(__global const type *base, const int *at, bool uniform, int count,            \
                     type *out) {                                                                  \
        EACH (i, count)                                                                            \
            out[i] = base[at[0] + i];                                                              \
    }
#else
#define DEFINE_FETCH(name, type)                                                                   \
    INLINE void name(__global const type *base, const int *at, bool uniform, int count,            \
                     LANED(type) * out) {                                                          \
        if (uniform) {                                                                             \
            EACH (i, count)                                                                        \
                out[i] = (LANED(type))((base + at[0])[i]);                                         \
            return;                                                                                \
        }                                                                                          \
        EACH (quad, (count + 3) / 4) {                                                             \
            LANED(type) rows[4];                                                                   \
            EACH (i, 4)                                                                            \
                rows[i] =                                                                          \
                    (LANED(type))(vload4(quad, base + at[i]), vload4(quad, base + at[i + 4]));     \
            const JOIN(type, 16) low = (JOIN(type, 16))(rows[0], rows[1]);                         \
            const JOIN(type, 16) high = (JOIN(type, 16))(rows[2], rows[3]);                        \
            const JOIN(type, 16) even = (JOIN(type, 16))(low.s082a4c6e, high.s082a4c6e);           \
            const JOIN(type, 16) odd = (JOIN(type, 16))(low.s193b5d7f, high.s193b5d7f);            \
            const LANED(type)                                                                      \
                columns[4] = {even.s018945cd, odd.s018945cd, even.s23ab67ef, odd.s23ab67ef};       \
            EACH (i, 4)                                                                            \
                if (4 * quad + i < count)                                                          \
                    out[4 * quad + i] = columns[i];                                                \
        }                                                                                          \
    }
#endif
DEFINE_FETCH(fetch, REAL_TYPE)
