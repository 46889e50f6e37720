/* Points bound once and evaluated many times. */
#include "common/counts.h"
#include "common/error.h"
#include "plan/plan.h"

/* How many runs of a variable's parameters there are to copy: one, one a spline, or none. */
static int64_t runs_of(const rsf_job *job, int variable) {
    const rsf_source *source = &job->source[variable];
    return !source->start ? 0 : source->spline_step ? job->extent[0] : 1;
}

/* Points the job at a private copy of its sources, since the caller's may not last. */
static rsf_status copy_points(rsf_binding *binding, rsf_error *error) {
    const rsf_packed *packed = &binding->plan->model.packed;
    const rsf_job given = binding->job;
    rsf_job *job = &binding->job;
    int64_t numbers = job->indexed ? job->extent[1] : 0;
    for (int v = 0; v < packed->request.variables; v++)
        numbers =
            count_sum(numbers, count_product(runs_of(job, v), job->extent[job_level(job, v)]));
    double *next = binding->points = allocate(numbers, sizeof(double));
    if (!next)
        return FAIL_MEMORY(error);
    job->parameter_type = RSF_F64;
    for (int v = 0; v < packed->request.variables; v++) {
        const int64_t runs = runs_of(&given, v), length = job->extent[job_level(job, v)];
        if (runs)
            job->source[v] = (rsf_source){(char *)next, sizeof *next,
                                          runs > 1 ? length * (int64_t)sizeof *next : 0};
        for (int64_t run = 0; run < runs; run++)
            for (int64_t i = 0; i < length; i++)
                *next++ = job_parameter(&given, packed, run, v, i);
    }
    if (job->indexed) {
        int32_t *indices = (int32_t *)next;
        for (int64_t index[MAX_LEVELS] = {0}; index[1] < job->extent[1]; index[1]++)
            indices[index[1]] = (int32_t)job_spline(&given, index);
        job->spline_indices = (char *)indices;
        job->spline_index_step = sizeof *indices;
    }
    return RSF_OK;
}

static rsf_status bind_to_backend(rsf_binding *binding, rsf_error *error) {
    const rsf_plan *plan = binding->plan;
    TRY(rsf_job_set_layout(&binding->job, &plan->model.packed.request, NULL, error));
    binding->choice = rsf_choose_backend(plan, &binding->job, true);
    rsf_error failure;
    do {
        const rsf_backend_table *table = rsf_backend_table_of(binding->choice.backend);
        if (!table->bind || !binding->job.count ||
            !table->bind(plan->state[binding->choice.backend], &binding->job, &binding->bound,
                         &failure))
            return RSF_OK;
    } while (rsf_fall_back(plan, &binding->choice, &failure));
    return FAIL(error, failure.status, "%s", failure.message);
}

rsf_status rsf_binding_create(const rsf_plan *plan, const rsf_points *points, rsf_binding **binding,
                              rsf_error *error) {
    REQUIRE_OUTPUT(binding, error);
    rsf_job job;
    TRY(rsf_read_points(&job, plan, points, error));
    if (plan->model.packed.request.basis)
        return FAIL(error, RSF_ERROR_ARGUMENT, "a plan made with `basis` cannot bind points");
    rsf_binding *made = allocate(1, sizeof *made);
    if (!made)
        return FAIL_MEMORY(error);
    made->plan = (rsf_plan *)plan;
    made->plan->references++;
    made->job = job;
    rsf_status status = copy_points(made, error);
    if (!status)
        status = bind_to_backend(made, error);
    if (status)
        rsf_binding_destroy(made);
    else
        *binding = made;
    return status;
}

void rsf_binding_destroy(rsf_binding *binding) {
    if (!binding)
        return;
    if (binding->bound)
        rsf_backend_table_of(binding->choice.backend)->unbind(binding->bound);
    rsf_plan_destroy(binding->plan);
    free(binding->points);
    free(binding);
}

rsf_status rsf_eval_bound(const rsf_binding *binding, void *results,
                          const rsf_eval_options *options, rsf_error *error) {
    REQUIRE(binding, error);
    const rsf_plan *plan = binding->plan;
    rsf_job job = binding->job;
    rsf_report *report;
    TRY(rsf_read_results(&job, plan, results, options, &report, error));
    rsf_choice choice = binding->choice;
    const void *bound = binding->bound;
    /* A retired device may have missed new coefficients. */
    if (plan->retired && choice.backend == RSF_BACKEND_OPENCL) {
        choice = (rsf_choice){RSF_BACKEND_CPU, plan->retirement};
        bound = NULL;
    }
    rsf_tally tally = {0};
    const rsf_status status = rsf_run_job(plan, &job, &choice, bound, &tally, error);
    rsf_write_report(report, plan, job.count, choice, &tally);
    return status;
}
