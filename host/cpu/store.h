/* The last stage: outside rules, counts, and writing the results in the caller's layout. */
#ifndef RSF_CPU_STORE_H
#define RSF_CPU_STORE_H

#include "cpu/block.h"

/* Ordinary stores to lines that were fetched well ahead overlap with the arithmetic. Streaming
 * stores stall it, and were slower even for a plain fill. */
enum { PREFETCH_DISTANCE = 4096 };

INLINE void prefetch_results(const void *results, ptrdiff_t bytes) {
    for (ptrdiff_t at = 0; at < bytes; at += CACHE_LINE)
        prefetch(results, PREFETCH_DISTANCE + at);
}

/* The stores return the sum of all that they wrote, which is NaN if any of it is. */

/* One vector of points. The last four columns overlap the others if they must. */
INLINE vreal store_packed(vreal *columns, int count, real *to) {
    vreal sum = columns[0];
    for (int c = 1; c < count; c++)
        sum += columns[c];
    /* With sixteen lanes, more shuffles cost less than four stores to a vector. */
    if (count < 4 || (LANES == 16 && 72 % count == 0)) {
        interleave(columns, count);
        for (ptrdiff_t c = 0; c < count; c++) {
            prefetch_results(to + c * LANES, VECTOR_BYTES);
            store_unaligned(to + c * LANES, columns[c]);
        }
        return sum;
    }
    for (ptrdiff_t next = 0; next < count; next += 4) {
        const ptrdiff_t c = smaller(next, count - 4);
        vreal four[4] = {columns[c], columns[c + 1], columns[c + 2], columns[c + 3]};
        prefetch_results(to + next * LANES, smaller(4, count - next) * VECTOR_BYTES);
        store_quad((char *)(to + c), count * (ptrdiff_t)sizeof(real), four);
    }
    return sum;
}

INLINE vreal store_few_columns(const cpu_plan *plan, const vreal *work, int vectors, real *to,
                               int columns) {
    const int32_t *source = plan->column_source;
    const ptrdiff_t first = source[0], second = source[columns > 1], third = source[columns - 1];
    const ptrdiff_t work_pitch = plan->work_pitch;
    vreal sum = splat(0);
    for (int v = 0; v < vectors; v++, work += work_pitch, to += (ptrdiff_t)columns * LANES)
        sum += store_packed((vreal[]){work[first], work[second], work[third]}, columns, to);
    return sum;
}

/* Rows may lie apart. */
static vreal store_many_columns(const cpu_plan *plan, const vreal *work, int vectors, char *to,
                                ptrdiff_t step) {
    const int32_t *source = plan->column_source;
    const ptrdiff_t columns = plan->columns, work_pitch = plan->work_pitch;
    const bool packed = step == columns * (ptrdiff_t)sizeof(real);
    vreal sum = splat(0);
    for (int v = 0; v < vectors; v++, work += work_pitch, to += LANES * step)
        for (ptrdiff_t next = 0; next < columns; next += 4) {
            const ptrdiff_t c = smaller(next, columns - 4);
            if (packed)
                prefetch_results(to + c * VECTOR_BYTES, (ptrdiff_t)4 * VECTOR_BYTES);
            vreal four[4] = {work[source[c]], work[source[c + 1]], work[source[c + 2]],
                             work[source[c + 3]]};
            sum += (four[0] + four[1]) + (four[2] + four[3]);
            store_quad(to + c * (ptrdiff_t)sizeof(real), step, four);
        }
    return sum;
}

/* Any layout, and any of the block's points. */
static vreal store_columns_apart(const task *self, const block *points, int from, int to) {
    const cpu_plan *plan = self->plan;
    const rsf_job *job = self->job;
    const ptrdiff_t step = job->stride[job->levels - 1];
    const uint16_t *picks = points->picks;
    const int partials = plan->packed->request.partials,
              components = plan->packed->request.components;
    vreal sum = splat(0);
    for (int start = from, end; start < to; start = end) {
        end = (int)smaller(to, (start / LANES + 1) * LANES);
        const vreal *work = work_of(self) + start / LANES * plan->work_pitch;
        const bool planar = end - start == LANES && step == sizeof(real) && !picks;
        const int32_t *source = plan->column_source;
        for (int p = 0; p < partials; p++)
            for (int c = 0; c < components; c++, source++) {
                const int64_t offset =
                    points->offset + p * job->partial_stride + c * job->component_stride;
                const real *lanes = (const real *)&work[*source];
                sum += work[*source];
                if (planar)
                    store_unaligned(job->results + (offset + start * step), work[*source]);
                for (int i = start; i < end && !planar; i++)
                    *(real *)(job->results + (offset + (picks ? picks[i] : i) * step)) =
                        lanes[(unsigned)i % LANES];
            }
    }
    return sum;
}

INLINE vreal store_results(const task *self, const block *points) {
    const cpu_plan *plan = self->plan;
    const rsf_job *job = self->job;
    const ptrdiff_t step = job->stride[job->levels - 1];
    const int first = (points->from + LANES - 1) / LANES, vectors = points->to / LANES - first;
    const bool adjacent =
        job->component_stride == sizeof(real) &&
        job->partial_stride == job->component_stride * plan->packed->request.components;
    const bool fits = plan->columns >= 4 || step == plan->columns * (ptrdiff_t)sizeof(real);
    if (vectors <= 0 || points->picks || !adjacent || !fits)
        return store_columns_apart(self, points, points->from, points->to);
    const vreal *work = work_of(self) + first * plan->work_pitch;
    char *to = job->results + (points->offset + step * first * LANES);
    vreal sum = plan->columns == 3   ? store_few_columns(plan, work, vectors, (real *)to, 3)
                : plan->columns == 2 ? store_few_columns(plan, work, vectors, (real *)to, 2)
                : plan->columns == 1 ? store_few_columns(plan, work, vectors, (real *)to, 1)
                                     : store_many_columns(plan, work, vectors, to, step);
    if (points->from % LANES)
        sum += store_columns_apart(self, points, points->from, first * LANES);
    if (points->to % LANES)
        sum += store_columns_apart(self, points, (first + vectors) * LANES, points->to);
    return sum;
}

static unsigned point_status(const cpu_plan *plan, const block *points, int point) {
    unsigned status = 0;
    for (int v = 0; v < plan->variables; v++)
        status |= v < points->fixed
                      ? basis_at(points, v, 0)->pieces.status[points->fixed_lane[v]]
                      : basis_at(points, v, point / LANES)->pieces.status[point % LANES];
    return status;
}

static void apply_statuses(task *self, const block *points) {
    const cpu_plan *plan = self->plan;
    for (int point = points->from; point < points->to; point++) {
        const unsigned status = point_status(plan, points, point);
        tally_status(&self->tally, status);
        vreal *work = work_of(self) + point / LANES * plan->work_pitch;
        for (int c = 0; c < plan->columns && status & (POINT_NAN | POINT_ZERO); c++)
            work[plan->column_source[c]][point % LANES] = status & POINT_NAN ? NAN : 0;
    }
}

/* Also gives every NaN the same bits, which the order of operands would otherwise decide. */
static void count_nan(task *self, const block *points) {
    const cpu_plan *plan = self->plan;
    for (int v = 0; v < points->vectors; v++) {
        vreal *work = work_of(self) + v * plan->work_pitch;
        vmask numbers = ~(vmask){0};
        for (int c = 0; c < plan->columns; c++) {
            vreal *column = &work[plan->column_source[c]];
            const vmask is_number = *column <= splat(INFINITY);
            numbers &= is_number;
            *column = choose(is_number, *column, splat(NAN));
        }
        for (int lane = 0, point = v * LANES; lane < LANES; lane++, point++)
            self->tally.nan += !numbers[lane] && point >= points->from && point < points->to;
    }
}

static void store_block(task *self, const block *points) {
    if (points->flagged)
        apply_statuses(self, points);
    for (bool counted = false; has_nan(store_results(self, points)) && !counted; counted = true)
        count_nan(self, points);
}

#endif
