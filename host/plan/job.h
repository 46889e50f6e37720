/* One evaluation, checked and with every default resolved: all that a back end is told. */
#ifndef RSF_PLAN_JOB_H
#define RSF_PLAN_JOB_H

#include "common/even_steps.h"
#include "plan/packed.h"

enum { MAX_LEVELS = RSF_MAX_VARIABLES + 1 };

typedef struct {
    const char *start; /* NULL: even steps over the domain */
    int64_t step, spline_step;
} rsf_source;

/* Rows are numbered through `levels` nested indices: the spline, then the point or the grid's
 * axes. With spline indices the first level has extent 1. */
typedef struct {
    bool grid, indexed;
    int levels;
    int64_t extent[MAX_LEVELS];
    int64_t first, count; /* the rows to evaluate */
    int64_t job_rows;     /* those that AUTO goes by */

    rsf_precision parameter_type;
    rsf_source source[RSF_MAX_VARIABLES];
    const char *spline_indices;
    int64_t spline_index_step;

    /* A row lies at results - origin + the sum of its indices times the strides. */
    char *results;
    int64_t origin;
    int64_t stride[MAX_LEVELS], partial_stride, component_stride;
    bool packed_results;    /* rows follow each other in the default layout */
    int64_t *basis_indices; /* of row `first` */
} rsf_job;

/* A range of indices on every level. */
typedef struct {
    int64_t first[MAX_LEVELS], count[MAX_LEVELS];
    int64_t rows;
} rsf_box;

/* What a back end counts and measures. */
typedef struct {
    int64_t outside, nan, refused, bad_indices, launches;
    int programs_compiled;
    double compile_seconds, upload_seconds, kernel_seconds, download_seconds;
} rsf_tally;

/* Sets the rows and their sources. `indexed` says whether there are spline indices, which need
 * not be in host memory. */
rsf_status rsf_job_set_points(rsf_job *job, const rsf_packed *packed, const rsf_points *points,
                              bool indexed, rsf_error *error);

/* The same for one point on a plan's only spline, where nothing can overflow. */
void rsf_job_set_one_point(rsf_job *job, int variables, const double *parameters);

/* Checks that the sources are readable host memory, as far as can be known. */
rsf_status rsf_job_check_sources(const rsf_job *job, const rsf_packed *packed, rsf_error *error);

rsf_status rsf_job_set_layout(rsf_job *job, const rsf_request *request,
                              const rsf_eval_options *options, rsf_error *error);

/* The smallest box that holds the job's rows, of which there is at least one. */
rsf_box rsf_job_hull(const rsf_job *job);

/* The bytes [reach[0], reach[1]) around `results` that the job's rows may touch. */
void rsf_job_result_reach(const rsf_job *job, const rsf_request *request, int64_t reach[2]);

/* The same job for some of its rows, each of which keeps its place in memory. */
rsf_job rsf_job_part(const rsf_job *job, const rsf_request *request, int64_t first, int64_t count);

static inline void job_split_row(const rsf_job *job, int64_t row, int64_t index[MAX_LEVELS]) {
    for (int level = job->levels - 1; level > 0; level--) {
        /* Most small calls need no division at all. */
        const int64_t outer = row < job->extent[level] ? 0 : row / job->extent[level];
        index[level] = row - outer * job->extent[level];
        row = outer;
    }
    index[0] = row;
}

static inline int64_t job_offset(const rsf_job *job, const int64_t index[MAX_LEVELS]) {
    int64_t offset = -job->origin;
    for (int level = 0; level < job->levels; level++)
        offset += index[level] * job->stride[level];
    return offset;
}

/* Steps the indices up to `level`, as an odometer does. Returns the outermost that changed. */
static inline int job_step(const rsf_job *job, int64_t index[MAX_LEVELS], int level) {
    while (++index[level] == job->extent[level] && level > 0)
        index[level--] = 0;
    return level;
}

/* May be out of range, if the job is indexed. */
static inline int64_t job_spline(const rsf_job *job, const int64_t index[MAX_LEVELS]) {
    if (!job->indexed)
        return index[0];
    return *(const int32_t *)(job->spline_indices + index[1] * job->spline_index_step);
}

/* The level whose index picks this variable's parameter. */
static inline int job_level(const rsf_job *job, int variable) {
    return job->grid ? variable + 1 : 1;
}

static inline double job_parameter(const rsf_job *job, const rsf_packed *packed, int64_t spline,
                                   int variable, int64_t i) {
    const rsf_source *source = &job->source[variable];
    if (source->start)
        return load_real(source->start + spline * source->spline_step + i * source->step,
                         job->parameter_type);
    const rsf_axis *axis = packed_axes(packed, spline) + variable;
    const even_steps even = even_steps_over(axis->low, axis->high, job->extent[variable + 1]);
    return even_parameter(&even, i);
}

#endif
