/* A call for one point, as Newton iterations make them. It has no other points to fill the lanes
 * with, so its components take them, and it needs neither threads nor scratch memory. The
 * arithmetic is that of the stages, step for step; whatever is unusual is left to those. */
#ifndef RSF_CPU_SINGLE_H
#define RSF_CPU_SINGLE_H

#include "cpu/finish.h"

/* The vectors of stack for a variable's basis, and for the partials. */
enum { SINGLE_ROOM = 32 };

typedef struct {
    const cpu_plan *plan;
    const shape_code *shape;
    const rsf_axis *axes;
    ptrdiff_t pitch; /* vectors to a partial: its components, and one for its weight in all lanes */
    vreal table[RSF_MAX_VARIABLES][SINGLE_ROOM];
} single_point;

INLINE ptrdiff_t single_pitch(const shape_code *shape) {
    return (shape->components + LANES - 1) / LANES + 1;
}

/* The plan's other fields are set. */
static bool suits_single_points(const cpu_plan *plan) {
    const shape_code *shape = plan->shapes[0];
    bool fits = plan->partials_of[plan->variables] * single_pitch(shape) <= SINGLE_ROOM;
    for (int v = 0; v < plan->variables; v++)
        fits &= shape->variable[v].pitch <= (ptrdiff_t)sizeof(vreal[SINGLE_ROOM]);
    return fits && plan->packed->spline_count == 1 && shape->form != RSF_FORM_ST &&
           !plan->packed->request.basis && plan->derived == plan->work_pitch;
}

INLINE const basis_vector *single_basis(const single_point *point, int variable) {
    return (const basis_vector *)point->table[variable];
}

INLINE void sum_single_line(const single_point *point, const real *coefs, vreal *sums,
                            ptrdiff_t pitch) {
    const int last = point->plan->variables - 1, order = point->shape->variable[last].order;
    const ptrdiff_t components = point->shape->components;
    const vreal *row = single_basis(point, last)->rows;
    for (ptrdiff_t d = 0; d <= point->plan->derivatives; d++) {
        vreal sum = splat(0);
        for (ptrdiff_t j = 0; j < order; j++)
            sum = muladd(*row++, load_unaligned(coefs + j * components), sum);
        sums[d * pitch] = sum;
    }
}

/* One vector of components, over this variable and the later ones, of which there are some.
 * NOLINTNEXTLINE(misc-no-recursion): one level for each variable */
static void sum_single_planes(const single_point *point, int variable, const real *coefs,
                              vreal *sums, ptrdiff_t pitch) {
    const cpu_plan *plan = point->plan;
    const variable_code *code = &point->shape->variable[variable];
    const vreal *rows = single_basis(point, variable)->rows;
    const ptrdiff_t stride = point->axes[variable].stride;
    const int variables = plan->variables - variable, later = plan->partials_of[variables - 1];
    if (variables == 2 &&
        sums_squares(plan->derivatives, point->shape->components, code[0].order, code[1].order)) {
        *sums = single_square_sum(coefs, stride, rows, single_basis(point, variable + 1)->rows,
                                  code->order);
        return;
    }
    for (int i = 0; i < code->order; i++, coefs += stride) {
        vreal inner[SINGLE_ROOM / 2];
        if (variables == 2)
            sum_single_line(point, coefs, inner, 1);
        else
            sum_single_planes(point, variable + 1, coefs, inner, 1);
        for (int p = 0; p < plan->partials_of[variables]; p++) {
            const int32_t *partial = recipe_partial(plan, p);
            sums[p * pitch] = muladd(
                rows[i + (p < later ? 0 : partial[PARTIAL_LEAD] * code->order)],
                inner[p < later ? p : partial[PARTIAL_TAIL]], i ? sums[p * pitch] : splat(0));
        }
    }
}

/* Returns the point's first coefficient, or NULL if a parameter has a status. */
INLINE const real *locate_single_point(single_point *point, const rsf_job *job) {
    const real *coefs = coefs_of(point->plan, 0);
    for (int v = 0; v < point->plan->variables; v++) {
        const variable_code *code = &point->shape->variable[v];
        const vwide x = splat_wide(load_real(
            job->source[v].start + job->first * job->source[v].step, job->parameter_type));
        const vwide lanes[2] = {x, x};
        if (code->tabulate(code, point->plan->packed, point->axes + v, (const double *)lanes, 1,
                           (char *)point->table[v]))
            return NULL;
        coefs += single_basis(point, v)->pieces.first[0];
    }
    return coefs;
}

INLINE void divide_single_point(const single_point *point, vreal *sums) {
    const cpu_plan *plan = point->plan;
    const int partials = plan->partials_of[plan->variables];
    vreal *weights = sums + point->pitch - 1;
    for (ptrdiff_t p = 0; p < partials; p++)
        weights[p * point->pitch] = splat(((const real *)(sums + p * point->pitch))[plan->dim]);
    const vreal inverse = inverse_weight(*weights);
    for (vreal *numerators = sums; numerators < weights; numerators++)
        leibniz(plan, numerators, weights, inverse, partials, point->pitch, 1);
}

/* Writes nothing, and returns false, if there is a NaN to count. */
INLINE bool store_single_point(const single_point *point, const rsf_job *job, const vreal *sums) {
    const cpu_plan *plan = point->plan;
    const rsf_packed *packed = plan->packed;
    vreal total = splat(0);
    for (ptrdiff_t i = 0; i < plan->partials_of[plan->variables] * point->pitch; i += point->pitch)
        for (ptrdiff_t part = 0; part < point->pitch - 1; part++)
            total += sums[i + part];
    if (has_nan(total))
        return false;
    const int32_t *parts = packed->recipe.words + packed->recipe.parts;
    for (int p = 0; p < packed->request.partials; p++) {
        const real *from = (const real *)(sums + parts[p] * point->pitch);
        for (int c = 0; c < plan->dim; c++)
            *(real *)(job->results + p * job->partial_stride + c * job->component_stride) = from[c];
    }
    return true;
}

/* Returns whether the job was one that this could do. */
INLINE bool evaluate_single_point(const cpu_plan *plan, const rsf_job *job) {
    if (job->count != 1 || !plan->single_points || job->grid || job->indexed)
        return false;
    single_point point;
    point.plan = plan;
    point.shape = plan->shapes[0];
    point.axes = packed_axes(plan->packed, 0);
    point.pitch = single_pitch(point.shape);
    const unsigned float_mode = enter_default_float_mode();
    const real *coefs = locate_single_point(&point, job);
    vreal sums[SINGLE_ROOM];
    for (ptrdiff_t part = 0; coefs && part < point.pitch - 1; part++)
        if (plan->variables == 1)
            sum_single_line(&point, coefs + part * LANES, sums + part, point.pitch);
        else
            sum_single_planes(&point, 0, coefs + part * LANES, sums + part, point.pitch);
    if (coefs && is_rational(point.shape->form))
        divide_single_point(&point, sums);
    const bool done = coefs && store_single_point(&point, job, sums);
    restore_float_mode(float_mode);
    return done;
}

#endif
