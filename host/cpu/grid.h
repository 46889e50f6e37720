/* Grids, contracted one variable at a time. Fixing the first variable's parameter leaves a slice of
 * coefficients for the others, and so on down to a line for each row of the grid. A point then
 * costs what a point of a curve does. */
#ifndef RSF_CPU_GRID_H
#define RSF_CPU_GRID_H

#include "cpu/scattered.h"

/* The part of a line of coefficients that some points need, in reals. */
typedef struct {
    int32_t start, length;
} coef_run;

/* One spline's tables of whole axes, if its grid is bound. */
typedef struct {
    const char *table[RSF_MAX_VARIABLES];
    bool flagged;
} bound_axes;

typedef struct {
    task *self;
    const bound_axes *bound;
    const rsf_axis *axes;
    int last; /* variable */
    block points;
    /* The last axis is taken a tile at a time, so that its table stays small. */
    int64_t tile_start;
    int tile_count, run_count;
    const char *tile;
    const coef_run *runs;
    bool tile_flagged;
    bool tile_is_dense;                   /* it has one run, and broadcasts serve all its vectors */
    int64_t tabulated[RSF_MAX_VARIABLES]; /* each outer axis' first vector in the scratch */
} grid_walk;

enum { SLICE_STEP = 2 * LANES };

INLINE ptrdiff_t slice_pitch(int64_t stride) {
    return (stride + 2 * (int64_t)SLICE_STEP - 1) / SLICE_STEP * SLICE_STEP;
}

/* A vector whose points lie in a few neighbouring pieces gets rows that cover all of those, with
 * zeros where a point has no term. Every row of the grid then reads it with broadcasts. */
static void widen(const variable_code *code, int components, basis_vector *basis) {
    lane_pieces *pieces = &basis->pieces;
    int32_t low = pieces->first[0], high = low;
    for (int lane = 1; lane < LANES; lane++) {
        low = pieces->first[lane] < low ? pieces->first[lane] : low;
        high = pieces->first[lane] > high ? pieces->first[lane] : high;
    }
    const int order = code->order, extra = low == high ? 0 : (high - low) / components,
              terms = order + extra;
    pieces->uniform = terms * (code->derivatives + 1) <= code->basis_rows;
    if (!pieces->uniform || !extra)
        return;
    const vmask shift = __builtin_convertvector(*(const vindex *)pieces->first - low, vmask);
    for (int d = code->derivatives; d >= 0; d--)
        for (int term = terms - 1; term >= 0; term--) {
            vreal value = splat(0);
            for (int j = (int)larger(0, term - extra); j <= term && j < order; j++)
                value = choose(shift == (term - j) * components, basis->rows[d * order + j], value);
            basis->rows[d * terms + term] = value;
        }
    *(vindex *)pieces->first = (vindex){0} + low;
    pieces->terms = terms;
}

static bool tabulate_axis(const task *self, const block *points, int variable, int64_t first,
                          int64_t count, char *table) {
    const variable_code *code = &points->shape->variable[variable];
    bool flagged = false;
    for (int64_t i = 0; i < count; i += BLOCK_POINTS)
        flagged |= tabulate(self, points, variable, first + i,
                            (int)smaller(BLOCK_POINTS, count - i), table + i / LANES * code->pitch);
    for (int64_t v = 0; variable == self->plan->variables - 1 && v * LANES < count; v++)
        widen(code, points->shape->components, (basis_vector *)(table + v * code->pitch));
    return flagged;
}

/* One run covers the tile's points, unless they are so sparse that one run each is less. */
static void find_runs(grid_walk *walk) {
    const variable_code *code = &walk->points.shape->variable[walk->last];
    const int components = walk->points.shape->components;
    coef_run *runs = (coef_run *)(walk->self->scratch + walk->self->plan->runs);
    int32_t low = INT32_MAX, high = 0;
    int64_t apart = 0;
    walk->runs = runs;
    walk->run_count = 0;
    walk->tile_is_dense = true;
    for (int v = 0; v * LANES < walk->tile_count; v++) {
        const lane_pieces *pieces = (const lane_pieces *)(walk->tile + v * code->pitch);
        walk->tile_is_dense &= pieces->uniform;
        for (int lane = 0; lane < (pieces->uniform ? 1 : LANES); lane++) {
            const coef_run run = runs[walk->run_count++] =
                (coef_run){pieces->first[lane], pieces->terms * components};
            low = run.start < low ? run.start : low;
            high = run.start + run.length > high ? run.start + run.length : high;
            apart += run.length + SLICE_STEP;
        }
    }
    if (high - low <= apart) {
        runs[0] = (coef_run){low, high - low};
        walk->run_count = 1;
    }
    walk->tile_is_dense &= walk->run_count == 1;
}

static void load_tile(grid_walk *walk, int64_t start) {
    const task *self = walk->self;
    walk->tile_start = start;
    walk->tile_count =
        (int)smaller(self->plan->tile_points, self->job->extent[walk->last + 1] - start);
    if (walk->bound) {
        walk->tile = walk->bound->table[walk->last] +
                     start / LANES * walk->points.shape->variable[walk->last].pitch;
        walk->tile_flagged = walk->bound->flagged;
    } else {
        char *tile = self->scratch + self->plan->tile;
        walk->tile = tile;
        walk->tile_flagged =
            tabulate_axis(self, &walk->points, walk->last, start, walk->tile_count, tile);
    }
    find_runs(walk);
}

static void fix_parameter(grid_walk *walk, int variable, int64_t i) {
    const task *self = walk->self;
    block *points = &walk->points;
    const int64_t vector = i / LANES;
    points->fixed_lane[variable] = (int)(i % LANES);
    if (walk->bound) {
        points->table[variable] =
            walk->bound->table[variable] + vector * points->shape->variable[variable].pitch;
        return;
    }
    const int64_t room = self->plan->scattered_vectors;
    char *table = self->scratch + self->plan->table[variable];
    int64_t *first = &walk->tabulated[variable];
    if (*first < 0 || vector < *first || vector >= *first + room) {
        *first = vector;
        tabulate(self, points, variable, vector * LANES,
                 (int)smaller(room * LANES, self->job->extent[variable + 1] - vector * LANES),
                 table);
    }
    points->table[variable] = table + (vector - *first) * points->shape->variable[variable].pitch;
}

/* Sums `order` slices for `rows` derivatives at once. The basis values are one lane of vectors.
 * This overruns `length`, but only with sums that are right or that nothing reads. */
INLINE void sum_slices(real *to, ptrdiff_t to_pitch, const real *from, ptrdiff_t stride,
                       ptrdiff_t length, const real *basis, ptrdiff_t order, int rows) {
    for (ptrdiff_t at = 0; at < length; at += SLICE_STEP) {
        vreal sums[LINE_ROWS][2];
        for (int d = 0; d < rows; d++)
            sums[d][0] = sums[d][1] = splat(0);
        for (ptrdiff_t j = 0; j < order; j++)
            for (ptrdiff_t half = 0; half < 2; half++) {
                const vreal coefs = load_unaligned(from + j * stride + at + half * LANES);
                for (int d = 0; d < rows; d++)
                    sums[d][half] =
                        muladd(splat(basis[(d * order + j) * LANES]), coefs, sums[d][half]);
            }
        for (int d = 0; d < rows; d++) {
            store_unaligned(to + d * to_pitch + at, sums[d][0]);
            store_unaligned(to + d * to_pitch + at + LANES, sums[d][1]);
        }
    }
}

static void sum_needed_runs(const grid_walk *walk, int variable, real *to, const real *from,
                            const real *basis, int rows) {
    const ptrdiff_t stride = walk->axes[variable].stride, pitch = slice_pitch(stride);
    const ptrdiff_t line_length = walk->axes[walk->last - 1].stride;
    const int order = walk->points.shape->variable[variable].order;
    const bool whole = walk->runs[0].length == line_length;
    for (ptrdiff_t line = 0; line < stride; line += whole ? stride : line_length)
        for (int r = 0; r < walk->run_count; r++) {
            const ptrdiff_t at = line + walk->runs[r].start;
            const ptrdiff_t length = whole ? stride : walk->runs[r].length;
            if (rows == 1)
                sum_slices(to + at, pitch, from + at, stride, length, basis, order, 1);
            else if (rows == 2)
                sum_slices(to + at, pitch, from + at, stride, length, basis, order, 2);
            else
                sum_slices(to + at, pitch, from + at, stride, length, basis, order, LINE_ROWS);
        }
}

INLINE const real *slices_before(const grid_walk *walk, int variable) {
    const cpu_plan *plan = walk->self->plan;
    return variable ? (const real *)(walk->self->scratch + plan->slice[variable - 1])
                    : coefs_of(plan, walk->points.spline);
}

/* Makes a slice for each partial of the variables up to this one, in the recipe's order. */
static void contract_variable(const grid_walk *walk, int variable) {
    const cpu_plan *plan = walk->self->plan;
    const basis_vector *basis = basis_at(&walk->points, variable, 0);
    const int lane = walk->points.fixed_lane[variable];
    const ptrdiff_t order = walk->points.shape->variable[variable].order;
    const real *from = slices_before(walk, variable);
    real *to = (real *)(walk->self->scratch + plan->slice[variable]);
    for (int p = 0; p < plan->partials_of[variable]; p++) {
        const ptrdiff_t start = basis->pieces.first[lane] +
                                (variable ? p * slice_pitch(walk->axes[variable - 1].stride) : 0);
        for (int left = plan->derivatives + 1 - recipe_partial(plan, p)[PARTIAL_TOTAL], d = 0;
             left;) {
            const int rows = (int)smaller(left, LINE_ROWS);
            sum_needed_runs(walk, variable, to, from + start,
                            (const real *)&basis->rows[d * order] + lane, rows);
            to += rows * slice_pitch(walk->axes[variable].stride);
            left -= rows;
            d += rows;
        }
    }
}

static void evaluate_in_stages(task *self, const block *points, const fused_rows *row) {
    const cpu_plan *plan = self->plan;
    contraction how = contraction_along_last(plan, points);
    vreal *sums = work_of(self);
    for (int p = 0; p < plan->partials_of[plan->variables - 1]; p++) {
        const int derivatives = plan->derivatives - recipe_partial(plan, p)[PARTIAL_TOTAL];
        contract_line(&how, derivatives, row->lines + p * row->line_pitch, sums);
        sums += (derivatives + 1) * how.partial_pitch;
    }
    finish_block(self, points);
    store_block(self, points);
}

/* Whether the tile, or one of the first `variables` parameters, has a status. */
INLINE bool is_flagged(const grid_walk *walk, int variables) {
    bool flagged = walk->tile_flagged;
    for (int v = 0; v < variables; v++)
        flagged |= basis_at(&walk->points, v, 0)->pieces.status[walk->points.fixed_lane[v]] != 0;
    return flagged;
}

/* Evaluates the points [from, to) of the tile, whose point 0 is at `offset`. */
static void evaluate_row(grid_walk *walk, const real *lines, int from, int to, int64_t offset) {
    task *self = walk->self;
    const cpu_plan *plan = self->plan;
    block *points = &walk->points;
    const int last = walk->last;
    points->flagged = is_flagged(walk, last);
    fused_function *fused = fused_for(self, points);
    fused_rows row = {.lines = lines,
                      .rows = 1,
                      .line_pitch = slice_pitch(walk->axes[last - 1].stride),
                      .pitch = points->shape->variable[last].pitch};
    for (int start = from / LANES * LANES; start < to;) {
        points->offset = offset + start * self->job->stride[last + 1];
        row.table = points->table[last] = walk->tile + start / LANES * row.pitch;
        row.vectors = (to - start) / LANES;
        const bool fusible =
            fused && start >= from && row.vectors && basis_at(points, last, 0)->pieces.uniform;
        row.results = fusible ? self->job->results + points->offset : NULL;
        const int done = fusible ? fused(&row) : 0;
        if (done > 0) {
            start += done * LANES;
            continue;
        }
        fused = done ? NULL : fused;
        set_point_count(points, smaller((int64_t)plan->grid_vectors * LANES, to - start));
        points->from = (int)larger(from - start, 0);
        evaluate_in_stages(self, points, &row);
        start += points->to;
    }
}

/* The lines of `batch->rows` rows from the current one on, for one slice of the variable before the
 * last. */
INLINE void sum_batch_lines(const grid_walk *walk, const fused_rows *batch, real *to,
                            const real *from, ptrdiff_t order, int derivative_rows) {
    const int variable = walk->last - 1, lane = walk->points.fixed_lane[variable],
              end = lane + batch->rows;
    const basis_vector *basis = basis_at(&walk->points, variable, 0);
    const ptrdiff_t stride = walk->axes[variable].stride, line_pitch = batch->line_pitch,
                    row_pitch = batch->row_pitch;
    const coef_run run = walk->runs[0];
    for (int i = lane; i < end; i++, to += row_pitch)
        sum_slices(to + run.start, line_pitch, from + run.start + basis->pieces.first[i], stride,
                   run.length, (const real *)basis->rows + i, order, derivative_rows);
}

static void contract_batch(const grid_walk *walk, const fused_rows *batch, real *to) {
    const cpu_plan *plan = walk->self->plan;
    const int variable = walk->last - 1, order = walk->points.shape->variable[variable].order;
    const real *from = slices_before(walk, variable);
    for (int p = 0, rows = plan->derivatives + 1; p < plan->partials_of[variable]; p++, rows--) {
        if (rows == 1 && order == 4)
            sum_batch_lines(walk, batch, to, from, 4, 1);
        else if (rows == 2 && order == 4)
            sum_batch_lines(walk, batch, to, from, 4, 2);
        else if (rows == 1)
            sum_batch_lines(walk, batch, to, from, order, 1);
        else if (rows == 2)
            sum_batch_lines(walk, batch, to, from, order, 2);
        else
            sum_batch_lines(walk, batch, to, from, order, LINE_ROWS);
        to += rows * batch->line_pitch;
        from += variable ? slice_pitch(walk->axes[variable - 1].stride) : 0;
    }
}

/* How many plain, whole rows from the one at `index` on share their vector of the variable before
 * the last, where the job has `left` more points. */
INLINE int count_batch_rows(grid_walk *walk, const int64_t *index, int64_t left) {
    const rsf_job *job = walk->self->job;
    const int level = walk->last, lane = walk->points.fixed_lane[level - 1];
    walk->points.flagged = is_flagged(walk, level - 1);
    if (!fused_for(walk->self, &walk->points) || !walk->tile_is_dense)
        return 0;
    const uint8_t *status = basis_at(&walk->points, level - 1, 0)->pieces.status + lane;
    const int64_t most = smaller(smaller(walk->self->plan->batch_rows, LANES - lane),
                                 job->extent[level] - index[level]);
    int rows = 0;
    for (; rows < most && left >= walk->tile_count && !status[rows]; rows++)
        left -= job->extent[level + 1];
    return rows;
}

/* Short rows go several at a time, or they would spend a third of it on finding their way. */
static void evaluate_batch(grid_walk *walk, int rows, int64_t offset) {
    const cpu_plan *plan = walk->self->plan;
    const rsf_job *job = walk->self->job;
    const int last = walk->last;
    real *lines = (real *)(walk->self->scratch + plan->slice[last - 1]);
    const ptrdiff_t line_pitch = slice_pitch(walk->axes[last - 1].stride);
    const fused_rows batch = {.lines = lines,
                              .line_pitch = line_pitch,
                              .table = walk->tile,
                              .pitch = walk->points.shape->variable[last].pitch,
                              .vectors = walk->tile_count / LANES,
                              .results = job->results + offset,
                              .rows = rows,
                              .row_pitch = plan->partials_of[last] * line_pitch,
                              .result_step = job->stride[last]};
    contract_batch(walk, &batch, lines);
    const int done = walk->points.shape->fused(&batch) > 0 ? batch.vectors * LANES : 0;
    for (int row = 0; row < rows && done < walk->tile_count;
         row++, walk->points.fixed_lane[last - 1]++)
        evaluate_row(walk, lines + row * batch.row_pitch, done, walk->tile_count,
                     offset + row * batch.result_step);
}

/* Evaluates what the job's rows [first, end), all of one spline, have in the current tile. */
static void evaluate_tile(grid_walk *walk, int64_t first, int64_t end) {
    const rsf_job *job = walk->self->job;
    const int level = walk->last + 1;
    int64_t index[MAX_LEVELS];
    job_split_row(job, first, index);
    int64_t tile_row = first - index[level] + walk->tile_start;
    index[level] = walk->tile_start;
    for (int stale = 0; tile_row < end; tile_row += job->extent[level]) {
        if (tile_row + walk->tile_count > first) {
            for (; stale < walk->last - 1; stale++) {
                fix_parameter(walk, stale, index[stale + 1]);
                contract_variable(walk, stale);
            }
            fix_parameter(walk, stale, index[stale + 1]);
            const int rows = tile_row < first ? 0 : count_batch_rows(walk, index, end - tile_row);
            if (rows) {
                evaluate_batch(walk, rows, job_offset(job, index));
                index[level - 1] += rows - 1;
                tile_row += (rows - 1) * job->extent[level];
            } else {
                contract_variable(walk, stale);
                evaluate_row(
                    walk, (const real *)(walk->self->scratch + walk->self->plan->slice[stale]),
                    (int)larger(first - tile_row, 0),
                    (int)smaller(end - tile_row, walk->tile_count), job_offset(job, index));
            }
        }
        stale = (int)smaller(stale, job_step(job, index, level - 1) - 1);
    }
}

static void evaluate_spline_grid(task *self, const bound_axes *bound, int64_t spline, int64_t first,
                                 int64_t end) {
    const cpu_plan *plan = self->plan;
    const int last = plan->variables - 1;
    grid_walk walk = {
        .self = self,
        .bound = bound,
        .axes = packed_axes(plan->packed, spline),
        .last = last,
        .points = {.spline = spline, .shape = shape_of(plan, spline, true), .fixed = last},
        .tabulated = {-1, -1, -1, -1, -1, -1}};
    const int64_t length = self->job->extent[last + 1], from = first % length;
    const bool one_row = from + (end - first) <= length;
    for (int64_t start = one_row ? from / plan->tile_points * plan->tile_points : 0;
         start < (one_row ? from + (end - first) : length); start += plan->tile_points) {
        load_tile(&walk, start);
        evaluate_tile(&walk, first, end);
    }
}

INLINE bool contracts_grid(const cpu_plan *plan, const rsf_job *job, const shape_code *shape) {
    return job->grid && plan->variables > 1 && !plan->packed->request.basis &&
           shape->form != RSF_FORM_ST;
}

/* `bound` is NULL, or has an entry for each spline. */
static void evaluate_grid(task *self, const bound_axes *bound, int64_t first, int64_t count) {
    const rsf_job *job = self->job;
    int64_t rows_per_spline = 1;
    for (int level = 1; level < job->levels; level++)
        rows_per_spline *= job->extent[level];
    for (int64_t spline = first / rows_per_spline, row = first; row < first + count; spline++) {
        const int64_t end = smaller(first + count, (spline + 1) * rows_per_spline);
        if (contracts_grid(self->plan, job, shape_of(self->plan, spline, true)))
            evaluate_spline_grid(self, bound ? bound + spline : NULL, spline, row, end);
        else
            walk_rows(self, row, end - row, evaluate_block, NULL);
        row = end;
    }
}

#endif
