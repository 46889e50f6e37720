/* The public calls that evaluate from host memory to host memory. */
#include "common/counts.h"
#include "common/sized.h"
#include "plan/plan.h"

static rsf_status refuse_basis_plan(const rsf_plan *plan, rsf_error *error) {
    if (plan->model.packed.request.basis)
        return FAIL(error, RSF_ERROR_ARGUMENT, "a plan made with `basis` needs rsf_eval_basis");
    return RSF_OK;
}

static rsf_status evaluate(const rsf_plan *plan, rsf_job *job, void *results,
                           const rsf_eval_options *options, rsf_error *error) {
    rsf_report *report;
    TRY(rsf_read_results(job, plan, results, options, &report, error));
    rsf_choice choice = rsf_choose_backend(plan, job, false);
    rsf_tally tally = {0};
    const rsf_status status = rsf_run_job(plan, job, &choice, NULL, &tally, error);
    rsf_write_report(report, plan, job->count, choice, &tally);
    return status;
}

rsf_status rsf_eval(const rsf_plan *plan, const rsf_points *points, void *results,
                    const rsf_eval_options *options, rsf_error *error) {
    rsf_job job;
    TRY(rsf_read_points(&job, plan, points, error));
    TRY(refuse_basis_plan(plan, error));
    return evaluate(plan, &job, results, options, error);
}

rsf_status rsf_eval_points(const rsf_plan *plan, int64_t count, const double *parameters,
                           void *results, const rsf_eval_options *options, rsf_error *error) {
    REQUIRE(plan, error);
    /* Reading the general description would be a quarter of such a call's time. */
    if (count == 1 && plan->model.packed.spline_count == 1 && parameters &&
        (uintptr_t)parameters % sizeof(double) == 0) {
        rsf_job job;
        rsf_job_set_one_point(&job, plan->model.packed.request.variables, parameters);
        TRY(refuse_basis_plan(plan, error));
        return evaluate(plan, &job, results, options, error);
    }
    return rsf_eval(plan, &RSF_POINTS(.count = count, .parameters = parameters), results, options,
                    error);
}

rsf_status rsf_eval_grid(const rsf_plan *plan, const int64_t *counts, const double *const *axes,
                         void *results, const rsf_eval_options *options, rsf_error *error) {
    REQUIRE(plan, error);
    REQUIRE(counts, error);
    rsf_points points = RSF_POINTS(.grid = 1);
    for (int v = 0; v < plan->model.packed.request.variables; v++) {
        points.axis_count[v] = counts[v];
        points.axis[v] = axes ? axes[v] : NULL;
    }
    return rsf_eval(plan, &points, results, options, error);
}

rsf_status rsf_eval_basis(const rsf_plan *plan, const rsf_points *points, int64_t *indices,
                          void *values, const rsf_eval_options *options, rsf_error *error) {
    rsf_job job;
    TRY(rsf_read_points(&job, plan, points, error));
    if (!plan->model.packed.request.basis)
        return FAIL(error, RSF_ERROR_ARGUMENT, "rsf_eval_basis needs a plan made with `basis`");
    if (job.count)
        REQUIRE(indices, error);
    job.basis_indices = indices;
    return evaluate(plan, &job, values, options, error);
}

rsf_status rsf_eval_preview(const rsf_plan *plan, const rsf_points *points, rsf_report *report,
                            rsf_error *error) {
    REQUIRE(plan, error);
    REQUIRE(points, error);
    REQUIRE(report, error);
    rsf_points given;
    rsf_job job;
    TRY(READ_SIZED(given, points, error));
    TRY(rsf_job_set_points(&job, &plan->model.packed, &given, given.spline_indices, error));
    TRY(CHECK_SIZED(report, error));
    rsf_write_report(report, plan, job.count, rsf_choose_backend(plan, &job, false),
                     &(rsf_tally){0});
    return RSF_OK;
}

rsf_status rsf_eval_chunks(const rsf_plan *plan, const rsf_points *points, int64_t chunk_rows,
                           rsf_chunk_callback take, void *user, rsf_report *report,
                           rsf_error *error) {
    enum { DEFAULT_CHUNK_BYTES = 16 << 20 };
    rsf_job job;
    TRY(rsf_read_points(&job, plan, points, error));
    TRY(refuse_basis_plan(plan, error));
    REQUIRE(take, error);
    TRY(CHECK_SIZED(report, error));
    if (chunk_rows < 0)
        return FAIL(error, RSF_ERROR_ARGUMENT, "chunk_rows is negative");
    const rsf_request *request = &plan->model.packed.request;
    TRY(rsf_job_set_layout(&job, request, NULL, error));
    if (!chunk_rows)
        chunk_rows = larger(1, DEFAULT_CHUNK_BYTES / request_row_bytes(request));
    void *results = allocate_aligned(smaller(chunk_rows, job.count) * request_row_bytes(request));
    if (!results)
        return FAIL_MEMORY(error);

    rsf_choice choice = rsf_choose_backend(plan, &job, false);
    rsf_tally tally = {0};
    rsf_chunk chunk = {.size = sizeof chunk, .rows_total = job.count, .results = results};
    rsf_status status = RSF_OK;
    while (!status && chunk.rows_done < job.count) {
        chunk.first_row = job.first + chunk.rows_done;
        chunk.row_count = smaller(chunk_rows, job.count - chunk.rows_done);
        chunk.rows_done += chunk.row_count;
        rsf_job part = rsf_job_part(&job, request, chunk.first_row, chunk.row_count);
        part.results = results;
        status = rsf_run_job(plan, &part, &choice, NULL, &tally, error);
        if (!status && take(user, &chunk))
            status = FAIL(error, RSF_ERROR_CANCELLED, "cancelled after %lld of %lld rows",
                          (long long)chunk.rows_done, (long long)job.count);
    }
    free(results);
    rsf_write_report(report, plan, chunk.rows_done, choice, &tally);
    return status;
}
