/* The second stage's inner loops: sums of coefficients times basis values along the last variable,
 * or the last two. The order in which a point's terms are added depends on the plan alone. */
#ifndef RSF_CPU_CONTRACT_H
#define RSF_CPU_CONTRACT_H

#include "cpu/block.h"

enum {
    GROUP = 4,      /* components that one fetch brings */
    LINE_ROWS = 3,  /* derivative orders that one pass along a line sums */
    PLANE_SUMS = 6, /* the partials of two variables that those give */
    SCALAR_LINE =
        0, /* in place of a group's size: one component, whose neighbours a fetch brings */
};

typedef struct {
    int vectors, components;
    const char *pieces; /* a lane_pieces for each vector */
    ptrdiff_t pieces_pitch;
    const char *table, *outer_rows; /* basis values: of the last variable, and the one before it */
    ptrdiff_t pitch, outer_pitch;
    int outer_order;
    int first_row; /* the lowest derivative to sum along the last variable */
    ptrdiff_t outer_stride;
    ptrdiff_t partial_pitch, work_pitch; /* of the sums, in vectors */
} contraction;

typedef void contract_function(const contraction *how, const real *coefs, vreal *sums);

INLINE void add_terms(vreal sums[LINE_ROWS][GROUP], const vreal *rows, int order, const vreal *coef,
                      int row_count, int group) {
    for (ptrdiff_t d = 0; d < row_count; d++)
        for (int c = 0; c < group; c++)
            sums[d][c] = muladd(rows[d * order], coef[c], sums[d][c]);
}

/* `at` is NULL if all lanes read the same coefficients. */
INLINE void sum_line(vreal sums[LINE_ROWS][GROUP], const real *coefs, const ptrdiff_t *at,
                     const vreal *rows, int order, ptrdiff_t components, int row_count, int group) {
    const int width = group == SCALAR_LINE ? 1 : group;
    for (int d = 0; d < row_count; d++)
        for (int c = 0; c < width; c++)
            sums[d][c] = splat(0);
    vreal coef[GROUP];
    if (group == SCALAR_LINE && at) {
        for (int j = 0; j < order; j += GROUP) {
            fetch_quad(coefs + j, at, coef);
            for (int i = 0; i < GROUP; i++)
                if (j + i < order)
                    add_terms(sums, rows + j + i, order, coef + i, row_count, 1);
        }
        return;
    }
    const vreal *end = rows + order;
    do {
        if (at)
            fetch_quad(coefs, at, coef);
        else
            for (int c = 0; c < width; c++)
                coef[c] = splat(coefs[c]);
        add_terms(sums, rows, order, coef, row_count, width);
        coefs += components;
    } while (++rows < end);
}

INLINE void contract_vector(const contraction *how, const real *coefs, const ptrdiff_t *at,
                            ptrdiff_t vector, vreal *out, bool plane, int row_count, int group) {
    const int width = group == SCALAR_LINE ? 1 : group;
    const int count = plane ? row_count * (row_count + 1) / 2 : row_count;
    const basis_vector *basis = (const basis_vector *)(how->table + vector * how->pitch);
    const int terms = basis->pieces.terms;
    const vreal *rows = basis->rows + (ptrdiff_t)how->first_row * terms;
    vreal line[LINE_ROWS][GROUP], sums[PLANE_SUMS][GROUP];
    if (plane) {
        const vreal *outer = (const vreal *)(how->outer_rows + vector * how->outer_pitch);
        for (int p = 0; p < count; p++)
            for (int c = 0; c < width; c++)
                sums[p][c] = splat(0);
        for (int i = 0; i < how->outer_order; i++, coefs += how->outer_stride) {
            sum_line(line, coefs, at, rows, terms, how->components, row_count, group);
            for (int a = 0, p = 0; a < row_count; a++)
                for (int b = 0; a + b < row_count; b++, p++)
                    for (int c = 0; c < width; c++)
                        sums[p][c] =
                            muladd(outer[a * how->outer_order + i], line[b][c], sums[p][c]);
        }
    } else {
        sum_line(line, coefs, at, rows, terms, how->components, row_count, group);
    }
    for (int p = 0; p < count; p++)
        for (int c = 0; c < width; c++)
            out[p * how->partial_pitch + c] = plane ? sums[p][c] : line[p][c];
}

INLINE void contract_vectors(const contraction *given, const real *coefs, vreal *sums, bool plane,
                             int row_count, int group) {
    const contraction how = *given;
    for (ptrdiff_t v = 0; v < how.vectors; v++, sums += how.work_pitch) {
        const lane_pieces *pieces = (const lane_pieces *)(how.pieces + v * how.pieces_pitch);
        if (pieces->uniform) {
            contract_vector(&how, coefs + pieces->first[0], NULL, v, sums, plane, row_count, group);
            continue;
        }
        ptrdiff_t at[LANES];
        for (int lane = 0; lane < LANES; lane++)
            at[lane] = pieces->first[lane];
        contract_vector(&how, coefs, at, v, sums, plane, row_count, group);
    }
}

#define DEFINE_CONTRACT(kind, plane, rows, group)                                                  \
    static void kind##_##rows##_##group(const contraction *how, const real *coefs, vreal *sums) {  \
        contract_vectors(how, coefs, sums, plane, rows, group);                                    \
    }
#define DEFINE_GROUPS(kind, plane, rows)                                                           \
    DEFINE_CONTRACT(kind, plane, rows, 0)                                                          \
    DEFINE_CONTRACT(kind, plane, rows, 1)                                                          \
    DEFINE_CONTRACT(kind, plane, rows, 2)                                                          \
    DEFINE_CONTRACT(kind, plane, rows, 3)                                                          \
    DEFINE_CONTRACT(kind, plane, rows, 4)
#define GROUPS(kind, rows)                                                                         \
    {                                                                                              \
        kind##_##rows##_0, kind##_##rows##_1, kind##_##rows##_2, kind##_##rows##_3,                \
            kind##_##rows##_4                                                                      \
    }

DEFINE_GROUPS(line, false, 1)
DEFINE_GROUPS(line, false, 2)
DEFINE_GROUPS(line, false, 3)
DEFINE_GROUPS(plane, true, 1)
DEFINE_GROUPS(plane, true, 2)
DEFINE_GROUPS(plane, true, 3)

INLINE void contract_groups(contract_function *const *by_group, const contraction *how,
                            const real *coefs, vreal *sums) {
    for (int c = 0; c < how->components; c += GROUP)
        by_group[how->components == 1 ? SCALAR_LINE : smaller(how->components - c, GROUP)](
            how, coefs + c, sums + c);
}

/* Sums the derivatives 0 to `derivatives` along the last variable. */
INLINE void contract_line(contraction *how, int derivatives, const real *coefs, vreal *sums) {
    static contract_function *const lines[][GROUP + 1] = {GROUPS(line, 1), GROUPS(line, 2),
                                                          GROUPS(line, 3)};
    for (how->first_row = 0; how->first_row <= derivatives; how->first_row += LINE_ROWS)
        contract_groups(lines[smaller(derivatives - how->first_row, LINE_ROWS - 1)], how, coefs,
                        sums + how->first_row * how->partial_pitch);
}

#if !SINGLE && VECTOR_BYTES >= 32
typedef real quad VECTOR_OF(real, GROUP);

/* One point's sum over a square of coefficients. Its basis values lie LANES apart. */
INLINE quad square_sum(const real *row, ptrdiff_t stride, const real *outer, const real *inner,
                       int order) {
#if VECTOR_BYTES == 64
    if (order == 4) {
        /* A vector holds two coefficients, so the outer variable goes first. */
        vreal halves[2];
        for (ptrdiff_t i = 0; i < 4; i++, row += stride)
            for (ptrdiff_t h = 0; h < 2; h++)
                halves[h] =
                    i ? muladd(splat(outer[i * LANES]), load_unaligned(row + h * LANES), halves[h])
                      : splat(outer[0]) * load_unaligned(row + h * LANES);
        vreal pairs[2];
        for (ptrdiff_t h = 0; h < 2; h++)
            pairs[h] = _mm512_mask_broadcastsd_pd(splat(inner[2 * h * LANES]), 0xf0,
                                                  _mm_load_sd(inner + (2 * h + 1) * LANES));
        const vreal sum = muladd(halves[1], pairs[1], halves[0] * pairs[0]);
        return _mm512_castpd512_pd256(sum) + _mm512_extractf64x4_pd(sum, 1);
    }
#endif
    quad sum = {0};
    for (ptrdiff_t i = 0; i < order; i++, row += stride) {
        quad line = {0};
        for (ptrdiff_t j = 0; j < order; j++)
            line = _mm256_fmadd_pd(_mm256_set1_pd(inner[j * LANES]),
                                   _mm256_loadu_pd(row + j * GROUP), line);
        sum = _mm256_fmadd_pd(_mm256_set1_pd(outer[i * LANES]), line, sum);
    }
    return sum;
}

/* Values alone need so few products that transposing each coefficient would cost more than they
 * do. So each point is summed with its components side by side, and only the sums are turned. */
INLINE void square_plane_values(const contraction *given, const real *coefs, vreal *sums,
                                int order) {
    const contraction how = *given;
    ptrdiff_t at[LANES];
    for (ptrdiff_t lane = 0; lane < LANES; lane++)
        at[lane] = GROUP * lane;
    for (ptrdiff_t v = 0; v < how.vectors; v++, sums += how.work_pitch) {
        const int32_t *first = ((const lane_pieces *)(how.pieces + v * how.pieces_pitch))->first;
        const real *inner = (const real *)((const basis_vector *)(how.table + v * how.pitch))->rows;
        const real *outer = (const real *)(how.outer_rows + v * how.outer_pitch);
        quad points[LANES];
        for (ptrdiff_t lane = 0; lane < LANES; lane++)
            points[lane] = square_sum(coefs + first[lane], how.outer_stride, outer + lane,
                                      inner + lane, order);
        fetch_quad((const real *)points, at, sums);
    }
}

INLINE bool sums_squares(int derivatives, int components, int outer_order, int order) {
    return !derivatives && components == GROUP && order == outer_order && order >= 3 && order <= 4;
}

static void contract_square_plane(const contraction *how, const real *coefs, vreal *sums) {
    if (how->outer_order == 4)
        square_plane_values(how, coefs, sums, 4);
    else
        square_plane_values(how, coefs, sums, 3);
}

INLINE vreal single_square_sum(const real *coefs, ptrdiff_t stride, const vreal *outer,
                               const vreal *inner, int order) {
    const quad sum = square_sum(coefs, stride, (const real *)outer, (const real *)inner, order);
    return (vreal){sum[0], sum[1], sum[2], sum[3]};
}
#else
#define sums_squares(derivatives, components, outer_order, order) false
#define contract_square_plane(how, coefs, sums) ((void)0)
#define single_square_sum(coefs, stride, outer, inner, order) splat(0)
#endif

/* Sums all partials of the last two variables, for fewer than LINE_ROWS derivatives. */
INLINE void contract_plane(const contraction *how, int derivatives, const real *coefs,
                           vreal *sums) {
    static contract_function *const planes[][GROUP + 1] = {GROUPS(plane, 1), GROUPS(plane, 2),
                                                           GROUPS(plane, 3)};
    if (sums_squares(derivatives, how->components, how->outer_order,
                     ((const basis_vector *)how->table)->pieces.terms))
        contract_square_plane(how, coefs, sums);
    else
        contract_groups(planes[derivatives], how, coefs, sums);
}

INLINE contraction contraction_along_last(const cpu_plan *plan, const block *points) {
    const int last = plan->variables - 1;
    const variable_code *code = &points->shape->variable[last];
    return (contraction){.vectors = points->vectors,
                         .components = points->shape->components,
                         .pieces = points->table[last],
                         .pieces_pitch = code->pitch,
                         .table = points->table[last],
                         .pitch = code->pitch,

                         .partial_pitch = plan->dim + 1,
                         .work_pitch = plan->work_pitch};
}

#endif
