/* The argument of every kernel, as both C and OpenCL C read it. A launch covers a box of a job's
 * rows: some splines of one shape, and a range along each level of points or axes. Offsets are in
 * bytes, and are those that index 0 on every level would have. */
#ifndef RSF_KERNELS_LAUNCH_H
#define RSF_KERNELS_LAUNCH_H

typedef struct {
    int64_t offset, step, spline_step;
    int64_t even_count; /* nonzero for even steps over the domain */
    int64_t column;     /* in the basis table */
} rsf_launch_variable;

typedef struct {
    int64_t first, count;
    int64_t result_stride, row_stride;
} rsf_launch_level;

typedef struct {
    int64_t axes, recipe, part_weights, members; /* in the tables */
    int64_t spline_result_stride, spline_row_stride;
    rsf_launch_level level[6];
    rsf_launch_variable variable[6];
    int64_t spline_indices, spline_index_step;
    int64_t results, partial_stride, component_stride;
    int64_t basis_indices;
    int64_t counts; /* negative if nothing is to be counted */
    int64_t table_rows, columns_per_spline;
    int64_t from_slices, from_pitch, to_slices, to_pitch; /* in reals */
    int32_t shape, spline_count, float_parameters;
    int32_t which_variable; /* to tabulate, or to contract */
    int32_t items, runs;    /* work-items in all, and along one line of points or numbers */
} rsf_launch;

/* The basis table holds blocks of columns, [block][row][column], so that neighbouring lanes and
 * work-items read neighbouring addresses. The first two rows of a column are integers. */
#define TABLE_BLOCK(lanes) ((lanes) == 1 ? 32 : (lanes))
#define TABLE_FIRST 0
#define TABLE_STATUS 1
#define TABLE_BASIS 2

#endif
