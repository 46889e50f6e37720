/* Between memory, where each point has its own run of numbers, and vectors of one lane a point.
 * Loading four numbers a lane and shuffling beats gather instructions on every processor. */
#ifndef RSF_CPU_TRANSPOSE_H
#define RSF_CPU_TRANSPOSE_H

#include "cpu/simd.h"

/* Indices count through the lanes of `a`, then those of `b`. */
#ifdef __clang__
#define SHUFFLE(mask_type, a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define SHUFFLE(mask_type, a, b, ...) __builtin_shuffle(a, b, (mask_type){__VA_ARGS__})
#endif

/* F(first lane, lanes) for each group of four lanes. */
#if VECTOR_BYTES == 64
#define WIDE_QUADS(F) F(0, 8), F(4, 8)
#define FLOAT_QUADS(F) F(0, 16), F(4, 16), F(8, 16), F(12, 16)
#elif VECTOR_BYTES == 32
#define WIDE_QUADS(F) F(0, 4)
#define FLOAT_QUADS(F) F(0, 8), F(4, 8)
#else
#define FLOAT_QUADS(F) F(0, 4)
#endif
#define EVEN_LANES(q, n) (q), (n) + (q), (q) + 2, (n) + (q) + 2
#define ODD_LANES(q, n) (q) + 1, (n) + (q) + 1, (q) + 3, (n) + (q) + 3
#define LOW_LANES(q, n) (q), (n) + (q), (q) + 1, (n) + (q) + 1
#define HIGH_LANES(q, n) (q) + 2, (n) + (q) + 2, (q) + 3, (n) + (q) + 3
#define LOW_PAIRS(q, n) (q), (q) + 1, (n) + (q), (n) + (q) + 1
#define HIGH_PAIRS(q, n) (q) + 2, (q) + 3, (n) + (q) + 2, (n) + (q) + 3

#if VECTOR_BYTES == 64 || (VECTOR_BYTES == 32 && !SINGLE)
/* Transposes each 4 x 4 block that four lanes of the four vectors form. */
INLINE void transpose_wide_quads(vwide v[4]) {
    const vwide even01 = SHUFFLE(vwide_mask, v[0], v[1], WIDE_QUADS(EVEN_LANES));
    const vwide odd01 = SHUFFLE(vwide_mask, v[0], v[1], WIDE_QUADS(ODD_LANES));
    const vwide even23 = SHUFFLE(vwide_mask, v[2], v[3], WIDE_QUADS(EVEN_LANES));
    const vwide odd23 = SHUFFLE(vwide_mask, v[2], v[3], WIDE_QUADS(ODD_LANES));
    v[0] = SHUFFLE(vwide_mask, even01, even23, WIDE_QUADS(LOW_PAIRS));
    v[1] = SHUFFLE(vwide_mask, odd01, odd23, WIDE_QUADS(LOW_PAIRS));
    v[2] = SHUFFLE(vwide_mask, even01, even23, WIDE_QUADS(HIGH_PAIRS));
    v[3] = SHUFFLE(vwide_mask, odd01, odd23, WIDE_QUADS(HIGH_PAIRS));
}
#endif

/* out[i][lane] = base[at[lane] + i] */
INLINE void fetch_wide_quad(const double *base, const ptrdiff_t *at, vwide out[4]) {
#if VECTOR_BYTES == 64
    /* Loaded in this order, the lanes need only shuffles that keep their inputs. */
    vwide rows[4];
    for (int i = 0; i < 4; i++)
        rows[i] =
            _mm512_insertf64x4(_mm512_castpd256_pd512(_mm256_loadu_pd(base + at[i + (i & 2)])),
                               _mm256_loadu_pd(base + at[i + (i & 2) + 2]), 1);
    const vwide even[2] = {_mm512_unpacklo_pd(rows[0], rows[1]),
                           _mm512_unpacklo_pd(rows[2], rows[3])};
    const vwide odd[2] = {_mm512_unpackhi_pd(rows[0], rows[1]),
                          _mm512_unpackhi_pd(rows[2], rows[3])};
    out[0] = _mm512_shuffle_f64x2(even[0], even[1], 0x88);
    out[1] = _mm512_shuffle_f64x2(odd[0], odd[1], 0x88);
    out[2] = _mm512_shuffle_f64x2(even[0], even[1], 0xdd);
    out[3] = _mm512_shuffle_f64x2(odd[0], odd[1], 0xdd);
#elif VECTOR_BYTES == 32
    for (int i = 0; i < 4; i += 2) {
        const vwide even = _mm256_loadu2_m128d(base + at[2] + i, base + at[0] + i);
        const vwide odd = _mm256_loadu2_m128d(base + at[3] + i, base + at[1] + i);
        out[i] = SHUFFLE(vwide_mask, even, odd, WIDE_QUADS(EVEN_LANES));
        out[i + 1] = SHUFFLE(vwide_mask, even, odd, WIDE_QUADS(ODD_LANES));
    }
#else
    for (int i = 0; i < 4; i++)
        out[i] = (vwide){base[at[0] + i], base[at[1] + i]};
#endif
}

/* Reads nothing before the first of them or after the last. */
INLINE vwide load_every_other(const double *from) {
    const vwide low = load_wide(from), high = load_wide(from + WIDE_LANES - 1);
#if VECTOR_BYTES == 64
    return SHUFFLE(vwide_mask, low, high, 0, 2, 4, 6, 9, 11, 13, 15);
#elif VECTOR_BYTES == 32
    return SHUFFLE(vwide_mask, low, high, 0, 2, 5, 7);
#else
    return SHUFFLE(vwide_mask, low, high, 0, 3);
#endif
}

#if SINGLE
INLINE void transpose_quads(vreal v[4]) {
    const vreal low01 = SHUFFLE(vmask, v[0], v[1], FLOAT_QUADS(LOW_LANES));
    const vreal high01 = SHUFFLE(vmask, v[0], v[1], FLOAT_QUADS(HIGH_LANES));
    const vreal low23 = SHUFFLE(vmask, v[2], v[3], FLOAT_QUADS(LOW_LANES));
    const vreal high23 = SHUFFLE(vmask, v[2], v[3], FLOAT_QUADS(HIGH_LANES));
    v[0] = SHUFFLE(vmask, low01, low23, FLOAT_QUADS(LOW_PAIRS));
    v[1] = SHUFFLE(vmask, low01, low23, FLOAT_QUADS(HIGH_PAIRS));
    v[2] = SHUFFLE(vmask, high01, high23, FLOAT_QUADS(LOW_PAIRS));
    v[3] = SHUFFLE(vmask, high01, high23, FLOAT_QUADS(HIGH_PAIRS));
}

INLINE void fetch_quad(const real *base, const ptrdiff_t *at, vreal out[4]) {
    for (int i = 0; i < 4; i++) {
#if VECTOR_BYTES == 64
        __m512 v = _mm512_castps128_ps512(_mm_loadu_ps(base + at[i]));
        v = _mm512_insertf32x4(v, _mm_loadu_ps(base + at[i + 4]), 1);
        v = _mm512_insertf32x4(v, _mm_loadu_ps(base + at[i + 8]), 2);
        out[i] = _mm512_insertf32x4(v, _mm_loadu_ps(base + at[i + 12]), 3);
#elif VECTOR_BYTES == 32
        out[i] = _mm256_loadu2_m128(base + at[i + 4], base + at[i]);
#else
        out[i] = load_unaligned(base + at[i]);
#endif
    }
    transpose_quads(out);
}

/* Writes the four numbers of each lane at `to` + lane * step. */
INLINE void store_quad(char *to, ptrdiff_t step, vreal v[4]) {
    transpose_quads(v);
    for (int i = 0; i < 4; i++) {
#if VECTOR_BYTES == 64
        _mm_storeu_ps((float *)(to + i * step), _mm512_castps512_ps128(v[i]));
        _mm_storeu_ps((float *)(to + (i + 4) * step), _mm512_extractf32x4_ps(v[i], 1));
        _mm_storeu_ps((float *)(to + (i + 8) * step), _mm512_extractf32x4_ps(v[i], 2));
        _mm_storeu_ps((float *)(to + (i + 12) * step), _mm512_extractf32x4_ps(v[i], 3));
#elif VECTOR_BYTES == 32
        _mm256_storeu2_m128((float *)(to + (i + 4) * step), (float *)(to + i * step), v[i]);
#else
        store_unaligned(to + i * step, v[i]);
#endif
    }
}
#else
INLINE void fetch_quad(const real *base, const ptrdiff_t *at, vreal out[4]) {
    fetch_wide_quad(base, at, out);
}

INLINE void store_quad(char *to, ptrdiff_t step, vreal v[4]) {
#if VECTOR_BYTES == 64
    transpose_wide_quads(v);
    for (int i = 0; i < 4; i++) {
        _mm256_storeu_pd((double *)(to + i * step), _mm512_castpd512_pd256(v[i]));
        _mm256_storeu_pd((double *)(to + (i + 4) * step), _mm512_extractf64x4_pd(v[i], 1));
    }
#elif VECTOR_BYTES == 32
    transpose_wide_quads(v);
    for (int i = 0; i < 4; i++)
        store_unaligned(to + i * step, v[i]);
#else
    for (int lane = 0; lane < 2; lane++) {
        store_unaligned(to + lane * step, (vreal){v[0][lane], v[1][lane]});
        store_unaligned(to + lane * step + VECTOR_BYTES, (vreal){v[2][lane], v[3][lane]});
    }
#endif
}
#endif

#define TWO_LANES(F, j, lane) F(j, lane), F(j, (lane) + 1)
#define FOUR_LANES(F, j, lane) TWO_LANES(F, j, lane), TWO_LANES(F, j, (lane) + 2)
#define EIGHT_LANES(F, j, lane) FOUR_LANES(F, j, lane), FOUR_LANES(F, j, (lane) + 4)
#if LANES == 16
#define EACH_LANE(F, j) EIGHT_LANES(F, j, 0), EIGHT_LANES(F, j, 8)
#elif LANES == 8
#define EACH_LANE(F, j) EIGHT_LANES(F, j, 0)
#elif LANES == 4
#define EACH_LANE(F, j) FOUR_LANES(F, j, 0)
#else
#define EACH_LANE(F, j) TWO_LANES(F, j, 0)
#endif

/* Lane `lane` of output vector j is number ELEMENT of the interleaved run. */
#define ELEMENT(j, lane) ((j)*LANES + (lane))
#define OF_PAIRS(j, lane) (ELEMENT(j, lane) % 2 * LANES + ELEMENT(j, lane) / 2)
#define OF_FIRST_TWO(j, lane) ((ELEMENT(j, lane) % 3 == 1) * LANES + ELEMENT(j, lane) / 3)
#define WITH_THIRD(j, lane) (ELEMENT(j, lane) % 3 == 2 ? LANES + ELEMENT(j, lane) / 3 : (lane))
#define OF_TWO(j, a, b) SHUFFLE(vmask, a, b, EACH_LANE(OF_PAIRS, j))
#define OF_THREE(j, a, b, c)                                                                       \
    SHUFFLE(vmask, SHUFFLE(vmask, a, b, EACH_LANE(OF_FIRST_TWO, j)), c, EACH_LANE(WITH_THIRD, j))

/* Merges `ways` runs of vectors into one, number by number. */
INLINE void merge_runs(vreal *vectors, int count, int ways) {
    enum { MOST_VECTORS = 24 };
    const ptrdiff_t length = count / ways;
    vreal merged[MOST_VECTORS];
    for (ptrdiff_t i = 0; i < length; i++) {
        const vreal a = vectors[i], b = vectors[length + i], c = vectors[(ways - 1) * length + i];
        merged[i * ways] = ways == 2 ? OF_TWO(0, a, b) : OF_THREE(0, a, b, c);
        merged[i * ways + 1] = ways == 2 ? OF_TWO(1, a, b) : OF_THREE(1, a, b, c);
        if (ways == 3)
            merged[i * ways + 2] = OF_THREE(2, a, b, c);
    }
    for (int i = 0; i < count; i++)
        vectors[i] = merged[i];
}

/* Puts each lane's numbers side by side, in place. `count` divides 72. */
INLINE void interleave(vreal *columns, int count) {
    for (int factor = 2; factor <= 8; factor *= 2)
        if (count % factor == 0)
            merge_runs(columns, count, 2);
    for (int factor = 3; factor <= 9; factor *= 3)
        if (count % factor == 0)
            merge_runs(columns, count, 3);
}

#endif
