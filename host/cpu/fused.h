/* The commonest jobs in one pass: curves and the rows of grids, with all partials up to a low
 * order, into packed results. The sums, Leibniz's rule and the stores all stay in registers, where
 * they overlap. The arithmetic is that of the separate stages, step for step, so the bits are too;
 * whatever is unusual about a vector is left to those stages. */
#ifndef RSF_CPU_FUSED_H
#define RSF_CPU_FUSED_H

#include "cpu/finish.h"
#include "cpu/store.h"

enum { FUSED_VARIABLES = 3, FUSED_DERIVATIVES = 2, FUSED_ROWS = FUSED_DERIVATIVES + 1 };

/* By the order in each of three variables; a curve or a surface has only the last ones. */
typedef vreal fused_partials[FUSED_ROWS][FUSED_ROWS][FUSED_ROWS][GROUP];

typedef struct {
    int variables, derivatives, dim;
    bool rational;
} fused_shape;

/* Declares the orders (a, b) in the variables before the last.
 * NOLINTBEGIN(bugprone-macro-parentheses): the arguments are declared */
#define EACH_LINE(shape, a, b)                                                                     \
    for (int a = 0; (a) <= ((shape).variables > 2 ? (shape).derivatives : 0); (a)++)               \
        for (int b = 0; (b) <= ((shape).variables > 1 ? (shape).derivatives - (a) : 0); (b)++)
#define EACH_PARTIAL(shape, a, b, d)                                                               \
    EACH_LINE (shape, a, b)                                                                        \
        for (int d = 0; (d) <= (shape).derivatives - (a) - (b); (d)++)
/* NOLINTEND(bugprone-macro-parentheses) */

INLINE void fused_sums(fused_shape shape, const fused_rows *row, const basis_vector *basis,
                       const ptrdiff_t *at, fused_partials sums) {
    const int components = shape.dim + shape.rational;
    const ptrdiff_t terms = basis->pieces.terms, line_pitch = row->line_pitch;
    const real *coefs = row->lines + (at ? 0 : basis->pieces.first[0]);
    EACH_PARTIAL (shape, a, b, d) {
        for (int c = 0; c < components; c++)
            sums[a][b][d][c] = splat(0);
    }
    const vreal *values = basis->rows, *end = values + terms;
    do {
        const real *line = coefs;
        EACH_LINE (shape, a, b) {
            vreal coef[GROUP];
            if (at)
                fetch_quad(line, at, coef);
            for (int c = 0; c < components; c++)
                for (int d = 0; d <= shape.derivatives - a - b; d++)
                    sums[a][b][d][c] =
                        muladd(values[d * terms], at ? coef[c] : splat(line[c]), sums[a][b][d][c]);
            line += line_pitch;
        }
        coefs += components;
    } while (++values < end);
}

INLINE void fused_leibniz(fused_shape shape, fused_partials r) {
    const vreal inverse = inverse_weight(r[0][0][0][shape.dim]);
    EACH_PARTIAL (shape, a, b, d) {
        EACH_PARTIAL (shape, i, j, k) {
            if (i > a || j > b || k > d || i + j + k == 0)
                continue;
            const bool twice = (a == 2 && i == 1) || (b == 2 && j == 1) || (d == 2 && k == 1);
            const vreal w = r[i][j][k][shape.dim], factor = twice ? w + w : w;
            for (int c = 0; c < shape.dim; c++)
                r[a][b][d][c] = muladd(-factor, r[a - i][b - j][d - k][c], r[a][b][d][c]);
        }
        for (int c = 0; c < shape.dim; c++)
            r[a][b][d][c] *= inverse;
    }
}

/* In closed form, so that the compiler knows it before it unrolls anything. */
INLINE int count_fused_columns(fused_shape shape) {
    const int d = shape.derivatives;
    return shape.dim * (d + 1) * (shape.variables > 1 ? d + 2 : 2) *
           (shape.variables > 2 ? d + 3 : 3) / 6;
}

INLINE void fused_columns(fused_shape shape, fused_partials r, vreal *columns) {
    for (int total = 0; total <= shape.derivatives; total++)
        for (int a = shape.variables > 2 ? total : 0; a >= 0; a--)
            for (int b = shape.variables > 1 ? total - a : 0; b >= 0; b--)
                for (int c = 0; c < shape.dim; c++)
                    *columns++ = r[a][b][total - a - b][c];
}

INLINE int fused_row(fused_shape shape, const fused_rows *row, vreal *total) {
    real *to = (real *)row->results;
    int done = 0;
    for (const char *table = row->table; done < row->vectors; done++, table += row->pitch) {
        const basis_vector *basis = (const basis_vector *)table;
        fused_partials partials;
        if (basis->pieces.uniform) {
            fused_sums(shape, row, basis, NULL, partials);
        } else if (shape.variables == 1) {
            ptrdiff_t at[LANES];
            for (int lane = 0; lane < LANES; lane++)
                at[lane] = basis->pieces.first[lane];
            fused_sums(shape, row, basis, at, partials);
        } else {
            break;
        }
        if (shape.rational)
            fused_leibniz(shape, partials);
        vreal columns[PLANE_SUMS * GROUP];
        const int count = count_fused_columns(shape);
        fused_columns(shape, partials, columns);
        *total += store_packed(columns, count, to);
        to += (ptrdiff_t)count * LANES;
    }
    return done;
}

INLINE int fused_vectors(fused_shape shape, const fused_rows *given) {
    fused_rows row = *given;
    vreal total = splat(0);
    int done;
    do {
        done = fused_row(shape, &row, &total);
        row.lines += row.row_pitch;
        row.results += row.result_step;
    } while (shape.variables > 1 && --row.rows);
    return has_nan(total) ? -done : done;
}

#define DEFINE_FUSED(variables, derivatives, dim, rational)                                        \
    static int fused_##variables##_##derivatives##_##dim##_##rational(const fused_rows *row) {     \
        return fused_vectors((fused_shape){variables, derivatives, dim, rational}, row);           \
    }
#define LIST_FUSED(variables, derivatives, dim, rational)                                          \
    {{variables, derivatives, dim, rational},                                                      \
     fused_##variables##_##derivatives##_##dim##_##rational},
#define FUSED_VALUES(X, variables, derivatives)                                                    \
    X(variables, derivatives, 3, 1)                                                                \
    X(variables, derivatives, 3, 0) X(variables, derivatives, 2, 1) X(variables, derivatives, 1, 0)
#define FUSED_SHAPES(X)                                                                            \
    FUSED_VALUES(X, 1, 0)                                                                          \
    FUSED_VALUES(X, 1, 1)                                                                          \
    FUSED_VALUES(X, 1, 2)                                                                          \
    FUSED_VALUES(X, 2, 0)                                                                          \
    FUSED_VALUES(X, 2, 1) FUSED_VALUES(X, 2, 2) FUSED_VALUES(X, 3, 0) FUSED_VALUES(X, 3, 1)

FUSED_SHAPES(DEFINE_FUSED)

/* NULL if there is none. */
static fused_function *choose_fused(const rsf_request *request, rsf_form form) {
    static const struct {
        fused_shape shape;
        fused_function *function;
    } known[] = {FUSED_SHAPES(LIST_FUSED)};
    for (int i = 0;
         i < COUNT_OF(known) && request->all_partials && !request->basis && form != RSF_FORM_ST;
         i++) {
        const fused_shape shape = known[i].shape;
        if (shape.variables == request->variables && shape.derivatives == request->derivatives &&
            shape.dim == request->dim && shape.rational == is_rational(form))
            return known[i].function;
    }
    return NULL;
}

/* The function for a block's whole vectors, if they are plain and their results packed. */
INLINE fused_function *fused_for(const task *self, const block *points) {
    return self->packed_rows && !points->flagged && !points->picks ? points->shape->fused : NULL;
}

#endif
