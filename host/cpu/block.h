/* The engine evaluates a block of a few vectors of points at a time, in stages that pass their
 * results through the first-level cache: tabulate, contract, finish, store. Each stage is
 * specialised on its own, so that every order and dimension gets fast code for most of its work. */
#ifndef RSF_CPU_BLOCK_H
#define RSF_CPU_BLOCK_H

#include "common/counts.h"
#include "common/forms.h"
#include "cpu/engine.h"
#include "cpu/transpose.h"

#include <kernels/basis.h>
#include <kernels/thin_plate.h>

enum { BLOCK_POINTS = 256, BLOCK_VECTORS = BLOCK_POINTS / LANES };

/* Where each lane's coefficients start. */
typedef struct {
    int32_t first[LANES];
    int32_t terms; /* basis values to a row: the order, unless a grid has widened them */
    bool uniform;  /* all lanes start at first[0], so that a broadcast serves them */
    uint8_t status[LANES];
} lane_pieces;

/* One variable's basis for a vector of points. */
typedef struct {
    lane_pieces pieces;
    vreal rows[]; /* [derivative][terms], then the geometry rows if they are needed */
} basis_vector;

typedef struct variable_code variable_code;

/* Returns whether any of the parameters `x` has a status. */
typedef bool tabulate_function(const variable_code *code, const rsf_packed *packed,
                               const rsf_axis *axis, const double *x, int vectors, char *table);

struct variable_code {
    tabulate_function *tabulate;
    int order, derivatives;
    int basis_rows; /* the room before the geometry rows */
    bool geometry;
    ptrdiff_t pitch; /* bytes from one basis_vector to the next */
};

typedef struct {
    const real *lines; /* of coefficients: one for each partial of the variables before the last */
    ptrdiff_t line_pitch;
    const char *table;
    ptrdiff_t pitch;
    int vectors;
    char *results;
    int rows; /* that share the table; with several, all its vectors are uniform */
    ptrdiff_t row_pitch, result_step; /* from row to row: in the lines, and in bytes of results */
} fused_rows;

/* Returns how many vectors of a row it did before it met one that it cannot do, negated if any gave
 * a NaN.
 */
typedef int fused_function(const fused_rows *rows);

typedef struct {
    variable_code variable[RSF_MAX_VARIABLES];
    fused_function *fused; /* or NULL */
    rsf_form form;
    int components;
} shape_code;

typedef struct {
    rsf_engine_object object;
    const rsf_packed *packed;
    rsf_pool *pool;
    int variables, derivatives, dim;
    int partials_of[RSF_MAX_VARIABLES + 1]; /* of that many variables */
    /* For each vector of points a block has `work_pitch` vectors: the partials, [partial][dim + 1],
     * and from `derived` on any results that are computed from them. */
    ptrdiff_t work_pitch, derived;
    int columns;
    int32_t *column_source; /* where in those each number of a row of results is */
    int quantity_list;
    bool single_points;                  /* single.h can evaluate them */
    int scattered_vectors, grid_vectors; /* to a block */
    int64_t scattered_grain, grid_grain;
    int tile_points, batch_rows;
    /* Offsets into a thread's scratch memory, and its size for each kind of job. */
    int64_t work, table[RSF_MAX_VARIABLES], level_sums[RSF_MAX_VARIABLES], scattered_bytes;
    int64_t sort_keys, indexed_bytes;
    int64_t tile, runs, slice[RSF_MAX_VARIABLES], grid_bytes;
    shape_code shapes[][2]; /* for scattered points, and for contracted grids */
} cpu_plan;

/* One thread's part in a call. */
typedef struct {
    const cpu_plan *plan;
    const rsf_job *job;
    char *scratch;
    bool packed_rows; /* consecutive points' results follow each other */
    rsf_tally tally;
} task;

typedef struct {
    int64_t spline;
    const shape_code *shape;
    const char *table[RSF_MAX_VARIABLES];
    /* In a grid the first `fixed` variables have one parameter for the whole block. */
    int fixed, fixed_lane[RSF_MAX_VARIABLES];
    bool flagged; /* some point may have a status */
    int vectors;
    int from, to; /* the points to store; the rest fill the lanes */
    /* Point i goes to the job's row `row` + i, or + picks[i], which is at `offset` for 0. */
    int64_t row, offset;
    const uint16_t *picks;
} block;

INLINE const basis_vector *basis_at(const block *points, int variable, int vector) {
    return (const basis_vector *)(points->table[variable] +
                                  vector * points->shape->variable[variable].pitch);
}

INLINE const int32_t *recipe_partial(const cpu_plan *plan, int partial) {
    return plan->packed->recipe.words + (ptrdiff_t)partial * PARTIAL_FIELDS;
}

INLINE vreal *work_of(const task *self) {
    return (vreal *)(self->scratch + self->plan->work);
}

INLINE const real *coefs_of(const cpu_plan *plan, int64_t spline) {
    return (const real *)plan->packed->coefs + packed_patch(plan->packed, spline)->coefs;
}

INLINE const shape_code *shape_of(const cpu_plan *plan, int64_t spline, bool contracted) {
    return &plan->shapes[packed_patch(plan->packed, spline)->shape][contracted];
}

#endif
