/* Bound points: the first stage's tables, kept. */
#ifndef RSF_CPU_BOUND_H
#define RSF_CPU_BOUND_H

#include "cpu/grid.h"

typedef struct {
    rsf_engine_object object;
    bound_axes *axes; /* for a grid of several variables: one for each spline */
    block *blocks;    /* for other points */
    int64_t block_count;
    char *tables; /* NULL while the first pass adds up `table_bytes` */
    int64_t table_bytes;
} bound_points;

INLINE bool binds_axes(const cpu_plan *plan, const rsf_job *job) {
    return job->grid && plan->variables > 1;
}

static char *claim_bound_table(bound_points *bound, int64_t bytes) {
    char *table = bound->tables ? bound->tables + bound->table_bytes : NULL;
    bound->table_bytes = count_sum(bound->table_bytes, round_up(bytes, VECTOR_BYTES));
    return table;
}

static void bind_block(task *self, block *points, const int64_t *index, void *user) {
    bound_points *bound = user;
    char *tables[RSF_MAX_VARIABLES];
    for (int v = 0; v < self->plan->variables && points->shape; v++)
        tables[v] = claim_bound_table(bound, points->vectors * points->shape->variable[v].pitch);
    const size_t pick_bytes = points->picks ? (size_t)points->to * sizeof *points->picks : 0;
    char *picks = claim_bound_table(bound, (int64_t)pick_bytes);
    if (bound->tables) {
        block *kept = &bound->blocks[bound->block_count];
        if (points->shape)
            tabulate_block(self, points, index, tables);
        *kept = *points;
        if (points->picks)
            kept->picks = memcpy(picks, points->picks, pick_bytes);
    }
    bound->block_count++;
}

static void bind_axes(task *self, bound_points *bound, int64_t spline) {
    const shape_code *shape = shape_of(self->plan, spline, true);
    const block points = {.spline = spline, .shape = shape};
    for (int v = 0; v < self->plan->variables && contracts_grid(self->plan, self->job, shape);
         v++) {
        const int64_t count = self->job->extent[v + 1];
        char *table = claim_bound_table(
            bound, count_product(divide_up(count, LANES), shape->variable[v].pitch));
        if (table) {
            bound->axes[spline].table[v] = table;
            bound->axes[spline].flagged |= tabulate_axis(self, &points, v, 0, count, table);
        }
    }
}

/* Runs twice: to measure the tables, then to fill them. */
static void bind_rows(task *self, bound_points *bound) {
    const rsf_job *job = self->job;
    bound->block_count = bound->table_bytes = 0;
    if (binds_axes(self->plan, job))
        for (int64_t spline = 0; spline < job->extent[0]; spline++)
            bind_axes(self, bound, spline);
    else
        walk_rows(self, job->first, job->count, bind_block, bound);
}

static void evaluate_bound_blocks(task *self, const block *blocks, int64_t count) {
    for (int64_t i = 0; i < count; i++) {
        block points = blocks[i];
        int64_t index[MAX_LEVELS];
        job_split_row(self->job, points.row, index);
        points.offset = job_offset(self->job, index);
        evaluate_tabulated(self, &points);
    }
}

#endif
