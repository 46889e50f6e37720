/* A plan's life: checking and packing its splines, and replacing their coefficients. */
#include "plan/plan.h"

#include "common/counts.h"
#include "common/sized.h"
#include "plan/pack_coefs.h"
#include "spline/check.h"

#include <inttypes.h>

static bool may_use(const rsf_context *context, rsf_backend backend) {
    return context->backend == RSF_BACKEND_AUTO ? backend != RSF_BACKEND_REFERENCE
                                                : backend == context->backend;
}

static rsf_status admit_splines(rsf_request *request, int64_t count, rsf_spline *const *splines,
                                const rsf_plan_options *options, rsf_error *error) {
    for (int64_t i = 0; i < count; i++)
        if (!splines[i])
            return FAIL(error, RSF_ERROR_ARGUMENT, "spline %" PRId64 " is NULL", i);
    const rsf_spline_desc *first = rsf_spline_describe(splines[0]);
    TRY(rsf_request_init(request, options, first, error));
    for (int64_t i = 0; i < count; i++) {
        const rsf_status status =
            rsf_request_admit(request, first, rsf_spline_describe(splines[i]), error);
        if (status)
            return FAIL_WITHIN(error, status, "spline %" PRId64, i);
    }
    return RSF_OK;
}

static rsf_status keep_splines(rsf_plan *plan, rsf_spline *const *splines, rsf_error *error) {
    rsf_model *model = &plan->model;
    const int64_t count = model->packed.spline_count;
    model->splines = allocate(count, sizeof(rsf_spline *));
    model->coefs = allocate(model->packed.coef_count, sizeof(double));
    plan->coefs_on_device_only = allocate(count, sizeof(bool));
    if (!model->splines || !model->coefs || !plan->coefs_on_device_only)
        return FAIL_MEMORY(error);
    for (int64_t i = 0; i < count; i++) {
        const rsf_spline_desc *spline = rsf_spline_describe(splines[i]);
        model->splines[i] = rsf_spline_share(splines[i]);
        memcpy(model->coefs + packed_patch(&model->packed, i)->coefs, spline->coefs,
               (size_t)spline->coef_count * sizeof(double));
    }
    return RSF_OK;
}

static rsf_status build(rsf_plan *plan, rsf_context *context, int32_t count,
                        rsf_spline *const *splines, const rsf_plan_options *options,
                        rsf_error *error) {
    if (context) {
        context->references++;
        plan->context = context;
    } else {
        TRY(rsf_context_create(NULL, &plan->context, error));
    }
    TRY(admit_splines(&plan->model.packed.request, count, splines, options, error));
    TRY(rsf_pack(&plan->model.packed, count, splines, error));
    TRY(keep_splines(plan, splines, error));
    for (int backend = RSF_BACKEND_CPU; backend < BACKEND_COUNT; backend++)
        if (may_use(plan->context, backend))
            TRY(rsf_backend_table_of(backend)->create(&plan->context->resources, &plan->model,
                                                      &plan->state[backend], error));
    return RSF_OK;
}

rsf_status rsf_plan_create_many(rsf_context *context, int64_t count, rsf_spline *const *splines,
                                const rsf_plan_options *options, rsf_plan **plan,
                                rsf_error *error) {
    REQUIRE_OUTPUT(plan, error);
    REQUIRE(splines, error);
    if (count < 1)
        return FAIL(error, RSF_ERROR_ARGUMENT, "a plan needs at least one spline");
    if (count > INT32_MAX)
        return FAIL(error, RSF_ERROR_LIMIT, "%" PRId64 " splines are past the limit of %d", count,
                    INT32_MAX);
    rsf_plan_options given;
    TRY(READ_SIZED(given, options, error));
    rsf_plan *made = allocate(1, sizeof *made);
    if (!made)
        return FAIL_MEMORY(error);
    made->references = 1;
    const rsf_status status = build(made, context, (int32_t)count, splines, &given, error);
    if (status)
        rsf_plan_destroy(made);
    else
        *plan = made;
    return status;
}

rsf_status rsf_plan_create(rsf_context *context, const rsf_spline *spline,
                           const rsf_plan_options *options, rsf_plan **plan, rsf_error *error) {
    rsf_spline *only = (rsf_spline *)spline;
    return rsf_plan_create_many(context, 1, &only, options, plan, error);
}

void rsf_plan_destroy(rsf_plan *plan) {
    if (!plan || atomic_fetch_sub(&plan->references, 1) > 1)
        return;
    for (int backend = RSF_BACKEND_CPU; backend < BACKEND_COUNT; backend++)
        if (plan->state[backend])
            rsf_backend_table_of(backend)->destroy(plan->state[backend]);
    for (int32_t i = 0; plan->model.splines && i < plan->model.packed.spline_count; i++)
        rsf_spline_destroy(plan->model.splines[i]);
    free(plan->model.splines);
    free(plan->model.coefs);
    free(plan->coefs_on_device_only);
    rsf_packed_free(&plan->model.packed);
    rsf_context_destroy(plan->context);
    free(plan);
}

rsf_status rsf_plan_get_info(const rsf_plan *plan, rsf_plan_info *info, rsf_error *error) {
    REQUIRE(plan, error);
    REQUIRE(info, error);
    TRY(CHECK_SIZED(info, error));
    const rsf_request *request = &plan->model.packed.request;
    const rsf_plan_info ours = {.splines = plan->model.packed.spline_count,
                                .variables = request->variables,
                                .precision = request->precision,
                                .partials = request->partials,
                                .components = request->components,
                                .point_bytes = request_row_bytes(request),
                                .partial_orders = request->orders};
    WRITE_SIZED(info, ours);
    return RSF_OK;
}

rsf_status rsf_plan_coef_range(const rsf_plan *plan, int64_t first_spline, int64_t count,
                               int64_t *end_spline, rsf_error *error) {
    const rsf_packed *packed = &plan->model.packed;
    if (first_spline < 0 || first_spline >= packed->spline_count)
        return FAIL(error, RSF_ERROR_INDEX, "there is no spline %" PRId64 " among the plan's %d",
                    first_spline, packed->spline_count);
    int64_t end = first_spline, held = 0;
    do
        held += packed_patch(packed, end++)->coef_count;
    while (held < count && end < packed->spline_count);
    if (held != count)
        return FAIL(error, RSF_ERROR_ARGUMENT,
                    "%" PRId64 " numbers do not fit: splines %" PRId64 " to %" PRId64
                    " hold %" PRId64,
                    count, first_spline, end - 1, held);
    *end_spline = end;
    return RSF_OK;
}

static rsf_status check_new_coefs(const rsf_model *model, int64_t first, int64_t end,
                                  const double *coefs, rsf_error *error) {
    for (int64_t i = first; i < end; i++) {
        const rsf_spline_desc *spline = rsf_spline_describe(model->splines[i]);
        rsf_status status = rsf_check_coefs(spline, coefs, error);
        if (!status)
            status = rsf_coefs_check_range(spline, coefs, model->packed.request.precision, error);
        if (status)
            return FAIL_WITHIN(error, status, "spline %" PRId64, i);
        coefs += spline->coef_count;
    }
    return RSF_OK;
}

static rsf_status refresh_backends(rsf_plan *plan, int64_t first, int64_t count, rsf_error *error) {
    for (int backend = RSF_BACKEND_CPU; backend < BACKEND_COUNT; backend++) {
        const rsf_backend_table *table = rsf_backend_table_of(backend);
        rsf_choice choice = {backend, ""};
        rsf_error failure;
        if (plan->state[backend] && table->refresh &&
            table->refresh(plan->state[backend], first, count, &failure) &&
            !rsf_fall_back(plan, &choice, &failure))
            return FAIL(error, failure.status, "%s", failure.message);
    }
    return RSF_OK;
}

rsf_status rsf_plan_set_coefs(rsf_plan *plan, int64_t first_spline, int64_t count,
                              const double *coefs, rsf_error *error) {
    REQUIRE(plan, error);
    REQUIRE(coefs, error);
    rsf_model *model = &plan->model;
    int64_t end;
    TRY(rsf_plan_coef_range(plan, first_spline, count, &end, error));
    TRY(check_new_coefs(model, first_spline, end, coefs, error));
    const int64_t first = packed_patch(&model->packed, first_spline)->coefs;
    memcpy(model->coefs + first, coefs, (size_t)count * sizeof *coefs);
    for (int64_t i = first_spline; i < end; i++) {
        rsf_coefs_pack(&model->packed, i, rsf_spline_describe(model->splines[i]),
                       model->coefs + packed_patch(&model->packed, i)->coefs);
        plan->coefs_on_device_only[i] = false;
    }
    return refresh_backends(plan, first, count, error);
}
