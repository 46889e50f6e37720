/* Cutting rows into blocks that are evaluated point by point: scattered points, and those grids
 * that have nothing to contract beforehand. */
#ifndef RSF_CPU_SCATTERED_H
#define RSF_CPU_SCATTERED_H

#include "cpu/fused.h"
#include "cpu/sums.h"
#include "cpu/tabulate.h"

/* Points with spline indices are sorted by spline this many at a time. */
enum { SORT_WINDOW = 1 << 14, PICK_BITS = 16 };

/* `index` is that of the block's `row`. A block whose shape is NULL has bad spline indices. */
typedef void block_visitor(task *self, block *points, const int64_t *index, void *user);

/* Tabulates into `tables`, one for each variable. */
static void tabulate_block(const task *self, block *points, const int64_t *index,
                           char *const *tables) {
    const int last = self->plan->variables - 1;
    points->fixed = 0;
    points->flagged = false;
    for (int v = 0; v <= last; v++) {
        /* NOLINTBEGIN(clang-analyzer-core.uninitialized.Assign): both have an entry a variable */
        const int64_t first = index[job_level(self->job, v)];
        points->table[v] = tables[v];
        /* NOLINTEND(clang-analyzer-core.uninitialized.Assign) */
        if (v == last || !self->job->grid) {
            points->flagged |= tabulate(self, points, v, first, points->to, tables[v]);
            continue;
        }
        points->flagged |= tabulate(self, points, v, first, 1, tables[v]);
        const ptrdiff_t pitch = points->shape->variable[v].pitch;
        for (int copy = 1; copy < points->vectors; copy++)
            memcpy(tables[v] + copy * pitch, tables[v], (size_t)pitch);
    }
}

static void refuse_block(task *self, const block *points) {
    const cpu_plan *plan = self->plan;
    for (ptrdiff_t i = 0; i < points->vectors * plan->work_pitch; i++)
        work_of(self)[i] = splat(NAN);
    store_columns_apart(self, points, 0, points->to);
    self->tally.nan += points->to;
    self->tally.bad_indices += points->to;
    for (int i = 0; i < points->to && self->job->basis_indices; i++)
        for (int c = 0; c < plan->dim; c++)
            self->job
                ->basis_indices[(points->row - self->job->first + points->picks[i]) * plan->dim +
                                c] = c;
}

/* Returns whether that was all that the block needed. */
INLINE bool fuse_curve(const task *self, const block *points) {
    fused_function *fused = fused_for(self, points);
    if (!fused || points->to % LANES)
        return false;
    const fused_rows row = {.lines = coefs_of(self->plan, points->spline),
                            .table = points->table[0],
                            .pitch = points->shape->variable[0].pitch,
                            .vectors = points->vectors,
                            .results = self->job->results + points->offset,
                            .rows = 1};
    return fused(&row) == points->vectors;
}

static void evaluate_tabulated(task *self, const block *points) {
    if (!points->shape) {
        refuse_block(self, points);
        return;
    }
    if (self->plan->variables == 1 && fuse_curve(self, points))
        return;
    if (self->plan->packed->request.basis)
        sum_basis(self, points);
    else if (points->shape->form == RSF_FORM_ST)
        sum_thin_plate(self, points);
    else
        sum_tensor(self, points);
    finish_block(self, points);
    store_block(self, points);
}

static void evaluate_block(task *self, block *points, const int64_t *index, void *user) {
    (void)user;
    char *tables[RSF_MAX_VARIABLES];
    for (int v = 0; v < self->plan->variables; v++)
        tables[v] = self->scratch + self->plan->table[v];
    if (points->shape)
        tabulate_block(self, points, index, tables);
    evaluate_tabulated(self, points);
}

INLINE void set_point_count(block *points, int64_t count) {
    points->from = 0;
    points->to = (int)count;
    points->vectors = (points->to + LANES - 1) / LANES;
}

/* Fills keys[i] with spline << PICK_BITS | i and sorts them, a byte at a time, through the second
 * half of `keys`. Bad indices sort last. Returns the half that holds the result. */
static const uint64_t *sort_by_spline(const task *self, int64_t first, int count, uint64_t *keys) {
    const uint32_t splines = (uint32_t)self->plan->packed->spline_count;
    bool sorted = true;
    for (int i = 0; i < count; i++) {
        const int64_t index[MAX_LEVELS] = {0, first + i};
        const uint32_t spline = (uint32_t)job_spline(self->job, index);
        keys[i] = (uint64_t)(spline < splines ? spline : splines) << PICK_BITS | (unsigned)i;
        sorted &= !i || keys[i] > keys[i - 1];
    }
    uint64_t *other = keys + SORT_WINDOW;
    for (int bit = 0; !sorted && (uint64_t)splines >> bit; bit += 8) {
        int starts[257] = {0};
        for (int i = 0; i < count; i++)
            starts[(keys[i] >> (PICK_BITS + bit) & 255) + 1]++;
        for (int digit = 1; digit < 256; digit++)
            starts[digit] += starts[digit - 1];
        for (int i = 0; i < count; i++)
            other[starts[keys[i] >> (PICK_BITS + bit) & 255]++] = keys[i];
        uint64_t *spent = keys;
        keys = other;
        other = spent;
    }
    return keys;
}

static void walk_indexed(task *self, int64_t first, int64_t count, block_visitor *visit,
                         void *user) {
    const cpu_plan *plan = self->plan;
    uint16_t picks[BLOCK_POINTS];
    for (int64_t start = first; start < first + count; start += SORT_WINDOW) {
        const int size = (int)smaller(SORT_WINDOW, first + count - start);
        const uint64_t *keys =
            sort_by_spline(self, start, size, (uint64_t *)(self->scratch + plan->sort_keys));
        const int64_t index[MAX_LEVELS] = {0, start};
        block points = {.row = start, .offset = job_offset(self->job, index), .picks = picks};
        for (int i = 0; i < size;) {
            points.spline = (int64_t)(keys[i] >> PICK_BITS);
            points.shape = points.spline < plan->packed->spline_count
                               ? shape_of(plan, points.spline, false)
                               : NULL;
            int taken = 0;
            while (i < size && taken < plan->scattered_vectors * LANES &&
                   (int64_t)(keys[i] >> PICK_BITS) == points.spline)
                picks[taken++] = (uint16_t)keys[i++];
            set_point_count(&points, taken);
            visit(self, &points, index, user);
        }
    }
}

/* Visits the job's rows [first, first + count) in blocks. */
INLINE void walk_rows(task *self, int64_t first, int64_t count, block_visitor *visit, void *user) {
    const rsf_job *job = self->job;
    if (job->indexed) {
        walk_indexed(self, first, count, visit, user);
        return;
    }
    const int last = job->levels - 1;
    int64_t index[MAX_LEVELS];
    job_split_row(job, first, index);
    block points = {0};
    for (points.row = first; points.row < first + count; points.row += points.to) {
        points.spline = index[0];
        points.shape = shape_of(self->plan, points.spline, false);
        points.offset = job_offset(job, index);
        set_point_count(
            &points, smaller(smaller(first + count - points.row, job->extent[last] - index[last]),
                             (int64_t)self->plan->scattered_vectors * LANES));
        visit(self, &points, index, user);
        index[last] += points.to - 1;
        job_step(job, index, last);
    }
}

#endif
