/* Enqueueing a job whose arrays are all in device memory. Everything here needs the device's lock.
 */
#ifndef RSF_OPENCL_LAUNCH_H
#define RSF_OPENCL_LAUNCH_H

#include "opencl/program.h"

/* A plan's state on this back end. */
typedef struct {
    rsf_device *device;
    const rsf_packed *packed;
    cl_mem tables, coefs;                         /* NULL until first needed */
    const rsf_program *programs[][VARIANT_COUNT]; /* by shape; NULL until first needed */
} rsf_cl_plan;

/* Where each parameter's basis values are: column `column[v]` + spline * columns_per_spline + i. */
typedef struct {
    cl_mem memory;
    int64_t rows, columns_per_spline, column[RSF_MAX_VARIABLES];
    int64_t bytes;
} rsf_basis_table;

/* Bound points. */
typedef struct {
    const rsf_device *device;
    rsf_basis_table table; /* has no memory if it would not fit a buffer */
    cl_mem spline_indices;
    int64_t first_index; /* the point whose spline index leads that buffer */
} rsf_cl_bound;

/* These stand in for a job's pointers. The offsets of the inputs are those of index 0, and the
 * offsets of the outputs those of the job's first row. */
typedef struct {
    cl_mem parameters;
    int64_t source[RSF_MAX_VARIABLES];
    bool even[RSF_MAX_VARIABLES];
    rsf_cl_buffer spline_indices, results, basis_indices, counts;
} rsf_device_arrays;

/* Uploads the plan's splines, the first time. */
rsf_status rsf_cl_upload_plan(rsf_cl_plan *plan, rsf_error *error);

/* With `timed`, kernel times go to the tally when the device's times are next collected. `bound`
 * may be NULL; otherwise it replaces the parameters and spline indices. */
rsf_status rsf_enqueue_job(rsf_cl_plan *plan, const rsf_job *job, const rsf_device_arrays *arrays,
                           const rsf_cl_bound *bound, rsf_tally *tally, bool timed,
                           rsf_error *error);

/* The layout of a table for all the parameters of a box. */
rsf_basis_table rsf_lay_out_table(const rsf_cl_plan *plan, const rsf_job *job, const rsf_box *box);

/* Fills such a table. */
rsf_status rsf_enqueue_tabulation(rsf_cl_plan *plan, const rsf_job *job, const rsf_box *box,
                                  const rsf_device_arrays *arrays, const rsf_basis_table *table,
                                  rsf_error *error);

#endif
