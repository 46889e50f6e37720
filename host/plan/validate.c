/* Comparing a back end's results with the reference. */
#include "common/counts.h"
#include "common/sized.h"
#include "plan/plan.h"
#include "reference/reference.h"

#include <inttypes.h>
#include <math.h>

typedef struct {
    const rsf_job *job;
    const rsf_request *request;
    const rsf_reference *reference;
    int64_t samples;
    rsf_validation found;
    int worst_column;
    double worst_result, worst_expected;
} comparison;

/* One row from each of `samples` even stretches, at a scrambled place so that no stride of a grid
 * is favoured; the first and last rows, where edge cases gather, are always among them. */
static int64_t sampled_row(const comparison *work, int64_t sample) {
    const int64_t rows = work->job->count, stretch = rows / work->samples;
    if (sample == 0 || sample == work->samples - 1)
        return sample ? rows - 1 : 0;
    const uint64_t scrambled = ((uint64_t)sample * UINT64_C(0x9E3779B97F4A7C15)) >> 16;
    return sample * stretch + smaller(sample, rows % work->samples) +
           (int64_t)(scrambled % (uint64_t)stretch);
}

static void compare_number(comparison *work, int64_t row, int column, double result,
                           rsf_bounded expected) {
    if (isinf(expected.bound) || (isnan(result) && isnan(expected.value)))
        return;
    const long double difference = fabsl(result - expected.value);
    const double distance = isnan(difference) ? INFINITY : (double)difference;
    const double fraction = difference == 0     ? 0
                            : isnan(difference) ? INFINITY
                                                : (double)(difference / expected.bound);
    work->found.largest_error = fmax(work->found.largest_error, distance);
    if (fraction > work->found.worst_fraction) {
        work->found.worst_fraction = fraction;
        work->found.worst_row = row;
        work->worst_column = column;
        work->worst_result = result;
        work->worst_expected = (double)expected.value;
    }
}

static void compare_samples(void *argument, int64_t first, int64_t count, void *scratch) {
    comparison *work = argument;
    const rsf_job *job = work->job;
    for (int64_t sample = first; sample < first + count; sample++) {
        const int64_t row = job->first + sampled_row(work, sample);
        int64_t index[MAX_LEVELS];
        job_split_row(job, row, index);
        const rsf_bounded *expected = rsf_reference_row(work->reference, job, index, scratch);
        const char *results = job->results + job_offset(job, index);
        for (int p = 0, column = 0; p < work->request->partials; p++)
            for (int c = 0; c < work->request->components; c++, column++) {
                const char *result = results + p * job->partial_stride + c * job->component_stride;
                compare_number(work, row, column, load_real(result, work->request->precision),
                               expected[column]);
            }
    }
}

static rsf_status compare(const rsf_plan *plan, comparison *work, rsf_error *error) {
    const rsf_resources *resources = &plan->context->resources;
    void *reference;
    TRY(rsf_reference_backend.create(resources, &plan->model, &reference, error));
    work->reference = reference;
    const rsf_pool_work samples = {compare_samples, work, work->samples, TOO_MANY,
                                   rsf_reference_scratch_bytes(reference)};
    const rsf_status status = rsf_pool_run(resources->pool, &samples, error);
    rsf_reference_backend.destroy(reference);
    return status;
}

rsf_status rsf_validate(const rsf_plan *plan, const rsf_points *points, const void *results,
                        const rsf_eval_options *options, int64_t samples,
                        rsf_validation *validation, rsf_error *error) {
    enum { DEFAULT_SAMPLES = 4096 };
    rsf_job job;
    rsf_report *unused;
    TRY(rsf_read_points(&job, plan, points, error));
    TRY(rsf_read_results(&job, plan, (void *)results, options, &unused, error));
    TRY(CHECK_SIZED(validation, error));
    if (samples < 0)
        return FAIL(error, RSF_ERROR_ARGUMENT, "the number of samples is negative");
    if (memchr(plan->coefs_on_device_only, true, (size_t)plan->model.packed.spline_count))
        return FAIL(error, RSF_ERROR_UNAVAILABLE,
                    "the reference cannot see coefficients that came from device memory");
    comparison work = {.job = &job,
                       .request = &plan->model.packed.request,
                       .samples = smaller(samples ? samples : DEFAULT_SAMPLES, job.count)};
    work.found.rows_checked = work.samples;
    TRY(compare(plan, &work, error));
    WRITE_SIZED(validation, work.found);
    if (work.found.worst_fraction <= 1)
        return RSF_OK;
    return FAIL(error, RSF_ERROR_VALIDATION,
                "row %" PRId64 ", partial %d, component %d is %.17g, but the reference gives "
                "%.17g: %.3g times the error bound",
                work.found.worst_row, work.worst_column / work.request->components,
                work.worst_column % work.request->components, work.worst_result,
                work.worst_expected, work.found.worst_fraction);
}
