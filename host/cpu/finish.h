/* The third stage: Leibniz's rule, and the results that are computed from the partials. */
#ifndef RSF_CPU_FINISH_H
#define RSF_CPU_FINISH_H

#include "cpu/contract.h"

#include <kernels/geometry.h>

/* NaN where w is zero, or so large or small that the quotient would be wrong. */
INLINE vreal inverse_weight(vreal w) {
    const vreal inverse = splat(1) / w;
    return muladd(inverse * w, splat(0), inverse);
}

/* D^a r = (D^a s - sum of C(a, b) D^b w D^(a-b) r) / w, in place, for `group` components. */
INLINE void leibniz(const cpu_plan *plan, vreal *numerators, const vreal *weights, vreal inverse,
                    int partials, ptrdiff_t pitch, int group) {
    const int32_t *partial = plan->packed->recipe.words;
    const int32_t *terms = partial + plan->packed->recipe.terms, *term = terms;
    vreal *r = numerators;
    for (int c = 0; c < group; c++)
        r[c] *= inverse;
    for (int p = 1; p < partials; p++) {
        partial += PARTIAL_FIELDS;
        r += pitch;
        vreal sum[GROUP];
        for (int c = 0; c < group; c++)
            sum[c] = r[c];
        const int32_t *end =
            terms + (ptrdiff_t)partial[PARTIAL_FIELDS + PARTIAL_TERMS] * TERM_FIELDS;
        do {
            vreal factor = weights[term[TERM_WEIGHT] * pitch];
            if (term[TERM_BINOMIAL] != 1)
                factor *= splat((real)term[TERM_BINOMIAL]);
            const vreal *lower = numerators + term[TERM_QUOTIENT] * pitch;
            for (int c = 0; c < group; c++)
                sum[c] = muladd(-factor, lower[c], sum[c]);
            term += TERM_FIELDS;
        } while (term < end);
        for (int c = 0; c < group; c++)
            r[c] = sum[c] * inverse;
    }
}

INLINE void divide_vectors(const cpu_plan *plan, vreal *work, int vectors, int dim) {
    const int partials = plan->partials_of[plan->variables];
    const ptrdiff_t work_pitch = plan->work_pitch;
    if (partials == 1) {
        for (int v = 0; v < vectors; v++, work += work_pitch) {
            const vreal inverse = inverse_weight(work[dim]);
            for (int c = 0; c < dim; c++)
                work[c] *= inverse;
        }
        return;
    }
    for (int v = 0; v < vectors; v++, work += work_pitch) {
        const vreal inverse = inverse_weight(work[dim]);
        int c = 0;
        for (; dim >= GROUP && c + GROUP <= dim; c += GROUP)
            leibniz(plan, work + c, work + dim, inverse, partials, dim + 1, GROUP);
        for (; dim >= GROUP && c < dim; c++)
            leibniz(plan, work + c, work + dim, inverse, partials, dim + 1, 1);
        if (dim < GROUP)
            leibniz(plan, work, work + dim, inverse, partials, dim + 1, dim);
    }
}

static void divide_by_weight(const cpu_plan *plan, vreal *work, int vectors) {
    if (plan->dim == 3)
        divide_vectors(plan, work, vectors, 3);
    else if (plan->dim == 2)
        divide_vectors(plan, work, vectors, 2);
    else if (plan->dim == 1)
        divide_vectors(plan, work, vectors, 1);
    else if (plan->dim >= GROUP)
        divide_vectors(plan, work, vectors, plan->dim);
}

static void combine_directions(const cpu_plan *plan, vreal *work) {
    const rsf_packed *packed = plan->packed;
    const int32_t *starts = packed->recipe.words + packed->recipe.results;
    const int32_t *parts = packed->recipe.words + packed->recipe.parts;
    const real *weights = (const real *)(packed->tables + packed->part_weights);
    vreal *derived = work + plan->derived;
    for (int result = 0; result < packed->request.partials; result++)
        for (int c = 0; c < plan->dim; c++) {
            vreal sum = splat(0);
            for (int part = starts[result]; part < starts[result + 1]; part++)
                sum = muladd(splat(weights[part]), work[parts[part] * (plan->dim + 1) + c], sum);
            *derived++ = sum;
        }
}

static void derive_geometry(const cpu_plan *plan, const block *points, int vector, vreal *work) {
    jet at = {.partials = work,
              .pitch = plan->dim + 1,
              .variables = plan->variables,
              .derivatives = plan->derivatives,
              .dim = plan->dim};
    for (int v = 0; v < plan->variables && v < 2; v++) {
        const bool fixed = v < points->fixed;
        const vreal *rows =
            basis_at(points, v, fixed ? 0 : vector)->rows + points->shape->variable[v].basis_rows;
        at.reach[v] = fixed ? splat(rows[ROW_REACH][points->fixed_lane[v]]) : rows[ROW_REACH];
        at.inward[v] = fixed ? splat(rows[ROW_INWARD][points->fixed_lane[v]]) : rows[ROW_INWARD];
    }
    if (plan->dim == 3)
        geometric_quantities(&at, plan->quantity_list, 3, work + plan->derived);
    else
        geometric_quantities(&at, plan->quantity_list, plan->dim, work + plan->derived);
}

INLINE void finish_block(const task *self, const block *points) {
    const cpu_plan *plan = self->plan;
    if (is_rational(points->shape->form))
        divide_by_weight(plan, work_of(self), points->vectors);
    for (int v = 0; plan->derived < plan->work_pitch && v < points->vectors; v++) {
        vreal *work = work_of(self) + v * plan->work_pitch;
        if (plan->quantity_list)
            derive_geometry(plan, points, v, work);
        else
            combine_directions(plan, work);
    }
}

#endif
