/* Loops that are too tight to time from Python. */
#include <rsform/rsform.h>

/* Evaluates `count` points, `batch` to a call. */
rsf_status eval_in_batches(const rsf_plan *plan, int64_t count, int64_t batch,
                           const double *parameters, char *results);

rsf_status eval_in_batches(const rsf_plan *plan, int64_t count, int64_t batch,
                           const double *parameters, char *results) {
    rsf_plan_info info = RSF_PLAN_INFO();
    rsf_status status = rsf_plan_get_info(plan, &info, NULL);
    for (int64_t i = 0; !status && i + batch <= count; i += batch)
        status = rsf_eval_points(plan, batch, parameters + i * info.variables,
                                 results + i * info.point_bytes, NULL, NULL);
    return status;
}
