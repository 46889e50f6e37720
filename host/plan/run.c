/* The steps that every evaluation call shares: read the arguments, run the job, report. */
#include "common/counts.h"
#include "common/sized.h"
#include "plan/plan.h"

#include <inttypes.h>
#include <math.h>

rsf_status rsf_read_points(rsf_job *job, const rsf_plan *plan, const rsf_points *points,
                           rsf_error *error) {
    REQUIRE(plan, error);
    REQUIRE(points, error);
    rsf_points converted;
    if (points->size != sizeof converted) {
        TRY(READ_SIZED(converted, points, error));
        points = &converted;
    }
    TRY(rsf_job_set_points(job, &plan->model.packed, points, points->spline_indices, error));
    return rsf_job_check_sources(job, &plan->model.packed, error);
}

rsf_status rsf_read_layout(rsf_job *job, const rsf_plan *plan, const rsf_eval_options *options,
                           rsf_report **report, rsf_error *error) {
    const rsf_request *request = &plan->model.packed.request;
    *report = NULL;
    if (!options && !request->basis)
        return rsf_job_set_layout(job, request, NULL, error);
    rsf_eval_options given;
    TRY(READ_SIZED(given, options, error));
    TRY(CHECK_SIZED(given.report, error));
    *report = given.report;
    job->job_rows = larger(job->count, given.job_rows);
    if (request->basis && !given.component_stride && !given.partial_stride && !given.point_stride) {
        given.point_stride = (int64_t)request->components * real_bytes(request->precision);
        given.partial_stride = given.point_stride * job->count;
    }
    return rsf_job_set_layout(job, request, &given, error);
}

rsf_status rsf_read_results(rsf_job *job, const rsf_plan *plan, void *results,
                            const rsf_eval_options *options, rsf_report **report,
                            rsf_error *error) {
    if (job->count)
        REQUIRE(results, error);
    if ((uintptr_t)results & (real_bytes(plan->model.packed.request.precision) - 1U))
        return FAIL(error, RSF_ERROR_ARGUMENT,
                    "the results are not aligned to their element's size");
    job->results = results;
    return rsf_read_layout(job, plan, options, report, error);
}

/* Back ends only count the points that they refuse; this finds the first one again. */
static rsf_status name_refused_row(const rsf_packed *packed, const rsf_job *job, rsf_error *error) {
    int64_t index[MAX_LEVELS] = {0};
    job_split_row(job, job->first, index);
    for (int64_t row = job->first; row < job->first + job->count; row++) {
        const int64_t spline = job_spline(job, index);
        if (spline < 0 || spline >= packed->spline_count)
            return FAIL(error, RSF_ERROR_INDEX,
                        "point %" PRId64 " names spline %" PRId64 ", but the plan has %d", row,
                        spline, packed->spline_count);
        for (int v = 0; v < packed->request.variables; v++) {
            const rsf_axis *axis = packed_axes(packed, spline) + v;
            const double x = job_parameter(job, packed, spline, v, index[job_level(job, v)]);
            if (axis->rule != RSF_OUTSIDE_ERROR || !isfinite(x) ||
                (x >= axis->low && x <= axis->high))
                continue;
            rsf_set_error(error, RSF_ERROR_OUTSIDE,
                          "point %" PRId64 " is outside the domain: variable %d is %.17g, not in "
                          "[%.17g, %.17g]",
                          job->grid ? row : index[1], v, x, axis->low, axis->high);
            return packed->spline_count == 1
                       ? RSF_ERROR_OUTSIDE
                       : FAIL_WITHIN(error, RSF_ERROR_OUTSIDE, "spline %" PRId64, spline);
        }
        job_step(job, index, job->levels - 1);
    }
    return FAIL(error, RSF_ERROR_ARGUMENT, "the points changed during the call");
}

rsf_status rsf_run_job(const rsf_plan *plan, const rsf_job *job, rsf_choice *choice,
                       const void *bound, rsf_tally *tally, rsf_error *error) {
    if (!job->count)
        return RSF_OK;
    const rsf_tally before = *tally;
    rsf_error failure;
    while (rsf_backend_table_of(choice->backend)
               ->run(plan->state[choice->backend], job, bound, tally, &failure)) {
        if (!rsf_fall_back(plan, choice, &failure))
            return FAIL(error, failure.status, "%s", failure.message);
        *tally = before;
        bound = NULL;
    }
    if (tally->refused || tally->bad_indices)
        return name_refused_row(&plan->model.packed, job, error);
    return RSF_OK;
}

void rsf_write_report(rsf_report *report, const rsf_plan *plan, int64_t rows, rsf_choice choice,
                      const rsf_tally *tally) {
    if (!report)
        return;
    const rsf_report ours = {
        .rows = rows,
        .outside = tally->outside,
        .nan = tally->nan,
        .backend = choice.backend,
        .programs_compiled = tally->programs_compiled,
        .device = rsf_backend_table_of(choice.backend)->device_name(plan->state[choice.backend]),
        .reason = choice.reason,
        .launches = tally->launches,
        .compile_seconds = tally->compile_seconds,
        .upload_seconds = tally->upload_seconds,
        .kernel_seconds = tally->kernel_seconds,
        .download_seconds = tally->download_seconds};
    WRITE_SIZED(report, ours);
}
