#include "plan/job.h"

#include "common/counts.h"
#include "common/error.h"

#include <inttypes.h>

/* Leaves room for sums of several strides times their extents. */
#define LARGEST_REACH (INT64_C(1) << 59)

static int64_t magnitude(int64_t stride) {
    return stride == INT64_MIN ? TOO_MANY : llabs(stride);
}

/* Gives a zero stride its default, and checks the stride. */
static rsf_status resolve_stride(int64_t *stride, int64_t given, int64_t fallback, int64_t extent,
                                 int element, rsf_error *error) {
    *stride = given ? given : fallback;
    if (count_product(magnitude(*stride), larger(extent, 1)) > LARGEST_REACH)
        return FAIL(error, RSF_ERROR_LIMIT, "the counts and strides overflow 64-bit addresses");
    if (*stride & (element - 1))
        return FAIL(error, RSF_ERROR_ARGUMENT,
                    "a stride of %" PRId64 " bytes is no multiple of the element's %d", *stride,
                    element);
    return RSF_OK;
}

static rsf_status set_scattered(rsf_job *job, int variables, const rsf_points *points,
                                rsf_error *error) {
    const int element = real_bytes(job->parameter_type);
    job->levels = 2;
    job->extent[1] = points->count;
    int64_t across, along;
    TRY(resolve_stride(&across, points->variable_stride, element, variables, element, error));
    TRY(resolve_stride(&along, points->point_stride, across * variables, points->count, element,
                       error));
    for (int v = 0; v < variables; v++)
        job->source[v] = (rsf_source){
            points->parameters ? (const char *)points->parameters + v * across : NULL, along, 0};
    job->spline_indices = (const char *)points->spline_indices;
    return resolve_stride(&job->spline_index_step, points->spline_index_stride, sizeof(int32_t),
                          points->count, sizeof(int32_t), error);
}

static rsf_status set_grid(rsf_job *job, int variables, const rsf_points *points,
                           rsf_error *error) {
    if (job->indexed)
        return FAIL(error, RSF_ERROR_ARGUMENT, "spline indices are for scattered points only");
    const int element = real_bytes(job->parameter_type);
    job->levels = variables + 1;
    for (int v = 0; v < variables; v++) {
        rsf_source *source = &job->source[v];
        job->extent[v + 1] = points->axis_count[v];
        source->start = points->axis[v];
        TRY(resolve_stride(&source->step, points->axis_stride[v], element, points->axis_count[v],
                           element, error));
        TRY(resolve_stride(&source->spline_step, points->axis_spline_stride[v], 0, job->extent[0],
                           element, error));
    }
    return RSF_OK;
}

static rsf_status set_rows(rsf_job *job, const rsf_request *request, const rsf_points *points,
                           rsf_error *error) {
    int64_t rows = 1;
    for (int level = 0; level < job->levels; level++) {
        if (job->extent[level] < 0)
            return FAIL(error, RSF_ERROR_ARGUMENT, "a count of points is negative: %" PRId64,
                        job->extent[level]);
        rows = count_product(rows, job->extent[level]);
    }
    if (count_product(rows, request_row_bytes(request)) > LARGEST_REACH)
        return FAIL(error, RSF_ERROR_LIMIT, "the number of results overflows 64-bit addresses");
    if (points->first_row < 0 || points->row_count < 0 ||
        count_sum(points->first_row, points->row_count) > rows)
        return FAIL(error, RSF_ERROR_ARGUMENT,
                    "a slab of %" PRId64 " rows from row %" PRId64 " is not within the %" PRId64
                    " rows",
                    points->row_count, points->first_row, rows);
    job->first = points->first_row;
    job->count = points->row_count ? points->row_count : rows - job->first;
    job->job_rows = job->count;
    return RSF_OK;
}

rsf_status rsf_job_set_points(rsf_job *job, const rsf_packed *packed, const rsf_points *points,
                              bool indexed, rsf_error *error) {
    if ((unsigned)points->parameter_type > RSF_F32)
        return FAIL(error, RSF_ERROR_ARGUMENT, "%d is no parameter type",
                    (int)points->parameter_type);
    if (!points->grid && points->axis_count[0])
        return FAIL(error, RSF_ERROR_ARGUMENT, "the points have axes, but `grid` is not set");
    job->grid = points->grid != 0;
    job->indexed = indexed;
    job->parameter_type = points->parameter_type;
    job->extent[0] = indexed ? 1 : packed->spline_count;
    job->spline_indices = NULL;
    job->spline_index_step = 0;
    job->results = NULL;
    job->basis_indices = NULL;
    TRY((job->grid ? set_grid : set_scattered)(job, packed->request.variables, points, error));
    return set_rows(job, &packed->request, points, error);
}

void rsf_job_set_one_point(rsf_job *job, int variables, const double *parameters) {
    job->grid = job->indexed = false;
    job->levels = 2;
    job->extent[0] = job->extent[1] = job->count = job->job_rows = 1;
    job->first = job->spline_index_step = 0;
    job->parameter_type = RSF_F64;
    for (int v = 0; v < variables; v++)
        job->source[v] =
            (rsf_source){(const char *)(parameters + v), variables * (int64_t)sizeof(double), 0};
    job->spline_indices = NULL;
    job->basis_indices = NULL;
}

rsf_status rsf_job_check_sources(const rsf_job *job, const rsf_packed *packed, rsf_error *error) {
    if (!job->grid && job->count && !job->source[0].start)
        return FAIL_NULL(error, "parameters");
    uintptr_t misaligned = (uintptr_t)job->spline_indices % sizeof(int32_t);
    for (int v = 0; v < packed->request.variables; v++)
        misaligned |= (uintptr_t)job->source[v].start & (real_bytes(job->parameter_type) - 1U);
    if (misaligned)
        return FAIL(error, RSF_ERROR_ARGUMENT,
                    "the points are not aligned to their element's size");
    return RSF_OK;
}

rsf_box rsf_job_hull(const rsf_job *job) {
    rsf_box hull = {.rows = 1};
    int64_t last[MAX_LEVELS];
    job_split_row(job, job->first, hull.first);
    job_split_row(job, job->first + job->count - 1, last);
    for (int level = 0; level < job->levels; level++) {
        const bool wraps = hull.rows > 1;
        hull.first[level] = wraps ? 0 : hull.first[level];
        hull.count[level] = wraps ? job->extent[level] : last[level] - hull.first[level] + 1;
        hull.rows *= hull.count[level];
    }
    return hull;
}

typedef struct {
    int64_t stride, extent;
} result_axis;

enum { MAX_RESULT_AXES = MAX_LEVELS + 2 };

static bool rows_are_evenly_spaced(const rsf_job *job) {
    for (int level = 1; level < job->levels; level++)
        if (job->stride[level - 1] != job->stride[level] * job->extent[level])
            return false;
    return true;
}

/* The axes of the array that the job writes into; `*start` is its first element's offset. */
static int list_result_axes(const rsf_job *job, const rsf_request *request, result_axis *axes,
                            int64_t *start) {
    int count = 0;
    axes[count++] = (result_axis){job->component_stride, request->components};
    axes[count++] = (result_axis){job->partial_stride, request->partials};
    *start = 0;
    if (rows_are_evenly_spaced(job)) {
        axes[count++] = (result_axis){job->stride[job->levels - 1], job->count};
        return count;
    }
    const rsf_box hull = rsf_job_hull(job);
    for (int level = 0; level < job->levels; level++)
        axes[count++] = (result_axis){job->stride[level], hull.count[level]};
    *start = job_offset(job, hull.first);
    return count;
}

/* Each axis must step over everything that the axes with smaller strides cover. */
static rsf_status check_overlap(const rsf_job *job, const rsf_request *request, rsf_error *error) {
    result_axis axes[MAX_RESULT_AXES];
    int64_t start;
    const int count = list_result_axes(job, request, axes, &start);
    for (int i = 0; i < count; i++) {
        const int64_t stride = llabs(axes[i].stride);
        int64_t covered = real_bytes(request->precision);
        for (int j = 0; j < count; j++)
            if (j != i && llabs(axes[j].stride) <= stride)
                covered += llabs(axes[j].stride) * (axes[j].extent - 1);
        if (axes[i].extent > 1 && stride < covered)
            return FAIL(error, RSF_ERROR_ARGUMENT,
                        "the results would overlap: a stride of %" PRId64
                        " bytes steps over %" PRId64 " bytes of them",
                        stride, covered);
    }
    return RSF_OK;
}

void rsf_job_result_reach(const rsf_job *job, const rsf_request *request, int64_t reach[2]) {
    result_axis axes[MAX_RESULT_AXES];
    const int count = list_result_axes(job, request, axes, &reach[0]);
    reach[1] = reach[0] + real_bytes(request->precision);
    for (int i = 0; i < count; i++)
        reach[axes[i].stride > 0] += axes[i].stride * (axes[i].extent - 1);
}

static void set_origin(rsf_job *job) {
    job->origin = 0;
    if (!job->first || !job->count)
        return;
    int64_t index[MAX_LEVELS];
    job_split_row(job, job->first, index);
    job->origin = job_offset(job, index);
}

static rsf_status set_strides(rsf_job *job, const rsf_request *request,
                              const rsf_eval_options *options, rsf_error *error) {
    const int element = real_bytes(request->precision), last = job->levels - 1;
    TRY(resolve_stride(&job->component_stride, options->component_stride, element,
                       request->components, element, error));
    TRY(resolve_stride(&job->partial_stride, options->partial_stride,
                       job->component_stride * request->components, request->partials, element,
                       error));
    int64_t inner = job->partial_stride * request->partials;
    for (int level = last; level >= 0; level--) {
        const int64_t given = level == last ? options->point_stride
                              : level == 0  ? options->spline_stride
                                            : options->axis_stride[level - 1];
        TRY(resolve_stride(&job->stride[level], given, inner, job->extent[level], element, error));
        inner = job->stride[level] * job->extent[level];
    }
    return RSF_OK;
}

static void set_default_strides(rsf_job *job, const rsf_request *request) {
    job->component_stride = real_bytes(request->precision);
    job->partial_stride = job->component_stride * request->components;
    job->stride[job->levels - 1] = request_row_bytes(request);
    for (int level = job->levels - 1; level > 0; level--)
        job->stride[level - 1] = count_product(job->stride[level], job->extent[level]);
    job->origin = job->first * request_row_bytes(request);
    job->packed_results = true;
}

rsf_status rsf_job_set_layout(rsf_job *job, const rsf_request *request,
                              const rsf_eval_options *options, rsf_error *error) {
    if (!options || !job->count) {
        set_default_strides(job, request);
        return RSF_OK;
    }
    TRY(set_strides(job, request, options, error));
    set_origin(job);
    const int element = real_bytes(request->precision);
    job->packed_results =
        job->component_stride == element && rows_are_evenly_spaced(job) &&
        (request->partials == 1 || job->partial_stride == (int64_t)element * request->components) &&
        job->stride[job->levels - 1] == request_row_bytes(request);
    return job->packed_results ? RSF_OK : check_overlap(job, request, error);
}

rsf_job rsf_job_part(const rsf_job *job, const rsf_request *request, int64_t first, int64_t count) {
    rsf_job part = *job;
    part.first = first;
    part.count = count;
    set_origin(&part);
    if (part.results)
        part.results += part.origin - job->origin;
    if (part.basis_indices)
        part.basis_indices += (first - job->first) * request->components;
    return part;
}
