#include "cli/contender.h"

#include "common/clock.h"

#include <math.h>

timing summarise(const double samples[ROUNDS]) {
    double sorted[ROUNDS];
    memcpy(sorted, samples, sizeof sorted);
    qsort(sorted, ROUNDS, sizeof *sorted, compare_doubles);
    return (timing){sorted[ROUNDS / 2], sorted[0], sorted[ROUNDS - 1]};
}

rsf_status open_contender(contender *entry, const evaluation *job, rsf_error *error) {
    rsf_context_info info = RSF_CONTEXT_INFO();
    TRY(rsf_context_create(&entry->options, &entry->context, error));
    TRY(rsf_context_get_info(entry->context, &info, error));
    entry->threads = entry->threads ? entry->threads : (int)info.threads;
    const double start = seconds_now();
    TRY(rsf_plan_create_many(entry->context, job->chosen.count, job->chosen.splines,
                             &job->asked.plan, &entry->plan, error));
    entry->pack_seconds = seconds_now() - start;
    return RSF_OK;
}

void close_contender(contender *entry) {
    rsf_plan_destroy(entry->plan);
    rsf_context_destroy(entry->context);
    entry->plan = NULL;
    entry->context = NULL;
}

static rsf_status time_call(const contender *entry, void *results, rsf_report *report,
                            double *seconds, rsf_error *error) {
    const double start = seconds_now();
    *report = RSF_REPORT();
    TRY(rsf_eval(entry->plan, &entry->points, results, &RSF_EVAL_OPTIONS(.report = report), error));
    *seconds = seconds_now() - start;
    return RSF_OK;
}

rsf_status warm_up(contender *entry, const rsf_points *points, void *results, rsf_error *error) {
    rsf_report report;
    double seconds;
    entry->points = *points;
    if (entry->options.backend == RSF_BACKEND_REFERENCE) {
        entry->points.row_count = smaller(points->row_count, 1024);
        TRY(time_call(entry, results, &report, &seconds, error));
        entry->points.row_count =
            smaller(points->row_count, 1 + (int64_t)(0.5 * (double)report.rows / seconds));
    }
    TRY(time_call(entry, results, &report, &seconds, error));
    const double first_call = seconds, building = report.compile_seconds;
    snprintf(entry->device, sizeof entry->device, "%s", report.device);
    TRY(rsf_validate(entry->plan, &entry->points, results, NULL, 512, NULL, error));
    TRY(time_call(entry, results, &report, &seconds, error));
    entry->compile_seconds = building > 0 ? fmax(building, first_call - seconds) : 0;
    entry->repeats = 1 + (int64_t)(1e-3 / fmax(seconds, 1e-7));
    return RSF_OK;
}

rsf_status time_round(contender *entry, int round, void *results, rsf_error *error) {
    rsf_report report = RSF_REPORT();
    const rsf_eval_options with_report = RSF_EVAL_OPTIONS(.report = &report);
    const double start = seconds_now();
    for (int64_t call = 0; call < entry->repeats; call++)
        TRY(rsf_eval(entry->plan, &entry->points, results,
                     entry->options.profile ? &with_report : NULL, error));
    entry->whole[round] = (seconds_now() - start) / (double)entry->repeats;
    entry->upload[round] = report.upload_seconds;
    entry->kernel[round] = report.kernel_seconds;
    entry->download[round] = report.download_seconds;
    return RSF_OK;
}
