/* The second stage for points that share no parameter: the partials of [s; w] in each form. */
#ifndef RSF_CPU_SUMS_H
#define RSF_CPU_SUMS_H

#include "cpu/contract.h"

typedef struct {
    const task *self;
    const block *points;
    const rsf_axis *axes;
    contraction how;
    int innermost; /* the variable from which on one call to contract.h does the rest */
} tensor_walk;

/* Adds the term for coefficient `i` along `variable` to every partial of it and the later ones. */
static void add_outer_term(const tensor_walk *walk, int variable, int i, const vreal *inner,
                           vreal *sums) {
    const cpu_plan *plan = walk->self->plan;
    const int order = walk->points->shape->variable[variable].order;
    const int components = walk->how.components, vectors = walk->how.vectors;
    const int later = plan->partials_of[plan->variables - variable - 1];
    const ptrdiff_t pitch = walk->how.partial_pitch, work_pitch = plan->work_pitch;
    for (int p = 0; p < plan->partials_of[plan->variables - variable]; p++) {
        const int row = i + (p < later ? 0 : recipe_partial(plan, p)[PARTIAL_LEAD] * order);
        const vreal *from = inner + (p < later ? p : recipe_partial(plan, p)[PARTIAL_TAIL]) * pitch;
        vreal *to = sums + p * pitch;
        for (int v = 0; v < vectors; v++, from += work_pitch, to += work_pitch) {
            const vreal factor = basis_at(walk->points, variable, v)->rows[row];
            for (int c = 0; c < components; c++)
                to[c] = muladd(factor, from[c], i ? to[c] : splat(0));
        }
    }
}

/* NOLINTNEXTLINE(misc-no-recursion): one level for each variable */
static void sum_from_variable(tensor_walk *walk, int variable, const real *coefs, vreal *sums) {
    const cpu_plan *plan = walk->self->plan;
    if (variable == plan->variables - 1) {
        contract_line(&walk->how, plan->derivatives, coefs, sums);
    } else if (variable == walk->innermost) {
        contract_plane(&walk->how, plan->derivatives, coefs, sums);
    } else {
        vreal *inner = (vreal *)(walk->self->scratch + plan->level_sums[variable]);
        for (int i = 0; i < walk->points->shape->variable[variable].order; i++) {
            sum_from_variable(walk, variable + 1,
                              coefs + (ptrdiff_t)i * walk->axes[variable].stride, inner);
            add_outer_term(walk, variable, i, inner, sums);
        }
    }
}

static void combine_pieces(const cpu_plan *plan, const block *points, lane_pieces *combined) {
    for (int v = 0; v < points->vectors; v++) {
        vindex first = {0};
        bool uniform = true;
        for (int variable = 0; variable < plan->variables; variable++) {
            const lane_pieces *pieces = &basis_at(points, variable, v)->pieces;
            first += *(const vindex *)pieces->first;
            uniform &= pieces->uniform;
        }
        memcpy(combined[v].first, &first, sizeof first);
        combined[v].uniform = uniform;
    }
}

static void sum_tensor(const task *self, const block *points) {
    const cpu_plan *plan = self->plan;
    const int outer = plan->variables - 2;
    tensor_walk walk = {self, points, packed_axes(plan->packed, points->spline),
                        contraction_along_last(plan, points),
                        plan->derivatives < LINE_ROWS ? outer : outer + 1};
    lane_pieces combined[BLOCK_VECTORS];
    if (outer >= 0) {
        combine_pieces(plan, points, combined);
        walk.how.pieces = (const char *)combined;
        walk.how.pieces_pitch = sizeof *combined;
        walk.how.outer_rows = (const char *)basis_at(points, outer, 0)->rows;
        walk.how.outer_pitch = points->shape->variable[outer].pitch;
        walk.how.outer_order = points->shape->variable[outer].order;
        walk.how.outer_stride = walk.axes[outer].stride;
    }
    sum_from_variable(&walk, 0, coefs_of(plan, points->spline), work_of(self));
}

/* One of a point's basis functions: its index along each variable, and its offset in reals. */
typedef struct {
    int along[RSF_MAX_VARIABLES];
    int32_t offset;
} basis_term;

static void next_basis_term(basis_term *term, const block *points, const rsf_axis *axes,
                            int variables) {
    for (int v = variables - 1; v >= 0; v--) {
        term->offset += axes[v].stride;
        if (++term->along[v] < points->shape->variable[v].order)
            return;
        term->offset -= axes[v].stride * term->along[v];
        term->along[v] = 0;
    }
}

static void store_basis_indices(const task *self, const block *points, const lane_pieces *pieces) {
    const cpu_plan *plan = self->plan;
    const int components = points->shape->components;
    int32_t starts[BLOCK_POINTS];
    for (int i = points->from; i < points->to; i++)
        starts[i] = pieces[i / LANES].first[i % LANES] / components;
    basis_term term = {{0}, 0};
    for (int c = 0; c < plan->dim; c++) {
        const int32_t offset = term.offset / components;
        for (int i = points->from; i < points->to; i++) {
            const int64_t row =
                points->row - self->job->first + (points->picks ? points->picks[i] : i);
            self->job->basis_indices[row * plan->dim + c] = starts[i] + offset;
        }
        next_basis_term(&term, points, packed_axes(plan->packed, points->spline), plan->variables);
    }
}

/* Treats each w N as a component of its own and their sum as the weight, so that the stages that
 * follow make the rational basis out of them. */
static void sum_basis(const task *self, const block *points) {
    const cpu_plan *plan = self->plan;
    const ptrdiff_t dim = plan->dim;
    const real *weights = coefs_of(plan, points->spline) + points->shape->components - 1;
    lane_pieces pieces[BLOCK_VECTORS];
    combine_pieces(plan, points, pieces);
    store_basis_indices(self, points, pieces);
    for (int v = 0; v < points->vectors; v++) {
        basis_term term = {{0}, 0};
        for (int c = 0; c < dim; c++) {
            vreal weight = splat(1);
            for (int lane = 0; lane < LANES && is_rational(points->shape->form); lane++)
                weight[lane] = weights[pieces[v].first[lane] + term.offset];
            vreal *sums = work_of(self) + v * plan->work_pitch;
            for (int p = 0; p < plan->partials_of[plan->variables]; p++, sums += dim + 1) {
                const int32_t *orders = recipe_partial(plan, p) + PARTIAL_ORDERS;
                vreal product = weight;
                for (int u = 0; u < plan->variables; u++)
                    product *=
                        basis_at(points, u, v)
                            ->rows[orders[u] * points->shape->variable[u].order + term.along[u]];
                sums[c] = product;
                sums[dim] = c ? sums[dim] + product : product;
            }
            next_basis_term(&term, points, packed_axes(plan->packed, points->spline),
                            plan->variables);
        }
    }
}

INLINE void sum_centers(const task *self, const block *points, int vector, int derivatives, int dim,
                        vreal *restrict kernel_partials, vreal *restrict sums) {
    const rsf_patch *patch = packed_patch(self->plan->packed, points->spline);
    const real *center = (const real *)(self->plan->packed->tables + patch->centers);
    const real *coefs = coefs_of(self->plan, points->spline);
    const vreal *x = basis_at(points, 0, vector)->rows, *y = basis_at(points, 1, vector)->rows;
    const int partials = (derivatives + 1) * (derivatives + 2) / 2;
    for (int i = 0; i < partials * (dim + 1); i++)
        sums[i] = splat(0);
    /* One centre's steps form a chain too long to overlap with the next one's. Halves of it do. */
    enum { BATCH = 32 };
    center_view views[BATCH];
    for (int64_t left = patch->center_count; left > 0; left -= BATCH) {
        const center_view *end = views + smaller(left, BATCH);
#pragma GCC unroll 1
        for (center_view *view = views; view < end; view++, center += 4) {
            const vreal dx = x[ROW_HIGH] - splat(center[0]), dy = y[ROW_HIGH] - splat(center[1]);
            *view = SINGLE ? view_center(dx + (x[ROW_LOW] - splat(center[2])),
                                         dy + (y[ROW_LOW] - splat(center[3])))
                           : view_center(dx, dy);
        }
#pragma GCC unroll 1
        for (const center_view *view = views; view < end; view++, coefs += dim) {
            thin_plate_partials(kernel_partials, derivatives, view);
            for (int c = 0; c < dim; c++)
                for (int p = 0; p < partials; p++)
                    sums[p * (dim + 1) + c] =
                        muladd(splat(coefs[c]), kernel_partials[p], sums[p * (dim + 1) + c]);
        }
    }
    for (int c = 0; c < dim; c++) {
        const vreal along_x = splat(coefs[c]), along_y = splat(coefs[dim + c]);
        sums[c] += muladd(along_x, x[ROW_ABSOLUTE],
                          muladd(along_y, y[ROW_ABSOLUTE], splat(coefs[dim + dim + c])));
        if (derivatives) {
            sums[plane_partial(1, 0, derivatives) * (dim + 1) + c] += along_x;
            sums[plane_partial(0, 1, derivatives) * (dim + 1) + c] += along_y;
        }
    }
}

static void sum_thin_plate(const task *self, const block *points) {
    const int derivatives = self->plan->derivatives, dim = self->plan->dim;
    vreal few[PLANE_SUMS], many[(RSF_MAX_DERIVATIVES + 1) * (RSF_MAX_DERIVATIVES + 2) / 2];
    for (int v = 0; v < points->vectors; v++) {
        vreal *sums = work_of(self) + v * self->plan->work_pitch;
        if (derivatives == 0 && dim == 1)
            sum_centers(self, points, v, 0, 1, few, sums);
        else if (derivatives == 0 && dim == 3)
            sum_centers(self, points, v, 0, 3, few, sums);
        else if (derivatives == 0)
            sum_centers(self, points, v, 0, dim, few, sums);
        else if (derivatives == 1)
            sum_centers(self, points, v, 1, dim, few, sums);
        else if (derivatives == 2)
            sum_centers(self, points, v, 2, dim, few, sums);
        else
            sum_centers(self, points, v, derivatives, dim, many, sums);
    }
}

#endif
