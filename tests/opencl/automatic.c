/* AUTO's choices, with the shim presenting the device as various GPUs; and the cache on disk. */
#include "faults.h"
#include "support.h"

#include <glob.h>
#include <unistd.h>

static rsf_plan *plan_under(const char *shim, rsf_context_options options, rsf_spline *spline) {
    setenv("RSFORM_SHIM", shim, 1);
    options.threads = 1;
    rsf_context *context;
    OK(rsf_context_create(&options, &context, &last_error));
    rsf_plan *plan = plan_on(context, 1, &spline, RSF_PLAN_OPTIONS(.derivatives = 0));
    rsf_context_destroy(context);
    return plan;
}

static rsf_plan *automatic_plan(const char *shim) {
    return plan_under(shim, RSF_CONTEXT_OPTIONS(.cache_directory = ""),
                      random_spline((spline_kind){.form = RSF_FORM_ST, .dim = 3, .pieces = 150}));
}

/* A few points, as part of a job with `job_rows`. */
static rsf_report check_choice(const rsf_plan *plan, int64_t job_rows, rsf_backend backend,
                               const char *reason) {
    const rsf_points points = random_points(40, 2, 0, 1);
    double results[120];
    rsf_report report = RSF_REPORT();
    OK(rsf_eval(plan, &points, results, &RSF_EVAL_OPTIONS(.job_rows = job_rows, .report = &report),
                &last_error));
    OK(rsf_validate(plan, &points, results, NULL, 0, NULL, &last_error));
    if (report.backend != backend || !strstr(report.reason, reason))
        fail_at(__FILE__, __LINE__, "ran on %d: %s", report.backend, report.reason);
    return report;
}

enum { HUGE_JOB = 1000000000 };

TEST(a_small_job_never_touches_opencl) {
    const long calls = opencl_faults.calls;
    check_choice(automatic_plan("gpu"), 0, RSF_BACKEND_CPU, "too small");
    assert_int_equal(opencl_faults.calls, calls);
}

TEST(a_large_job_takes_a_gpu_where_there_is_one_that_can) {
    check_choice(automatic_plan("gpu discrete devices=3"), HUGE_JOB, RSF_BACKEND_OPENCL,
                 "large enough");
    check_choice(automatic_plan("devices=0"), HUGE_JOB, RSF_BACKEND_CPU, "no OpenCL platform");
    check_choice(automatic_plan("processor"), HUGE_JOB, RSF_BACKEND_CPU,
                 "no OpenCL device is a GPU");
    check_choice(automatic_plan("gpu no-doubles"), HUGE_JOB, RSF_BACKEND_CPU, "no doubles");
}

TEST(a_device_failure_finishes_on_the_cpu_and_says_so) {
    int fell_back = 0;
    for (int call = 1; call <= 22; call++) {
        const rsf_plan *plan = automatic_plan("gpu discrete");
        check_choice(plan, HUGE_JOB, RSF_BACKEND_OPENCL, "");
        const rsf_points points = random_points(40, 2, 0, 1);
        double results[120] = {0};
        rsf_report report = RSF_REPORT();
        opencl_faults.failing_call = opencl_faults.calls + call;
        OK(rsf_eval(plan, &points, results,
                    &RSF_EVAL_OPTIONS(.job_rows = HUGE_JOB, .report = &report), &last_error));
        opencl_faults.failing_call = 0;
        OK(rsf_validate(plan, &points, results, NULL, 0, NULL, &last_error));
        fell_back +=
            report.backend == RSF_BACKEND_CPU && strstr(report.reason, "the device failed: cl");
        check_choice(plan, HUGE_JOB, report.backend, report.reason);
    }
    assert_true(fell_back >= 20);
}

TEST(a_named_back_end_never_changes) {
    rsf_context *context;
    rsf_plan *plan;
    rsf_context_options named = RSF_CONTEXT_OPTIONS(.backend = RSF_BACKEND_OPENCL);
    setenv("RSFORM_SHIM", "devices=0", 1);
    REFUSED(rsf_context_create(&named, &context, &last_error), RSF_ERROR_UNAVAILABLE,
            "no OpenCL platform");
    setenv("RSFORM_SHIM", "devices=3 no-doubles", 1);
    named.device = "no such device";
    REFUSED(rsf_context_create(&named, &context, &last_error), RSF_ERROR_UNAVAILABLE,
            "matches \"no such device\"");
    named.device = "2";
    OK(rsf_context_create(&named, &context, &last_error));
    REFUSED(rsf_plan_create(context, random_spline((spline_kind){RSF_FORM_B, 1, {2}, 1, UNEVEN, 0}),
                            NULL, &plan, &last_error),
            RSF_ERROR_UNAVAILABLE, "no doubles");
    rsf_context_destroy(context);
}

static int compilations(const char *folder) {
    const rsf_plan *plan = plan_under(
        "", RSF_CONTEXT_OPTIONS(.backend = RSF_BACKEND_OPENCL, .cache_directory = folder),
        random_spline((spline_kind){RSF_FORM_B, 1, {1, 1}, 3, UNEVEN, 0}));
    const int first = check_choice(plan, 0, RSF_BACKEND_OPENCL, "").programs_compiled;
    assert_int_equal(check_choice(plan, 0, RSF_BACKEND_OPENCL, "").programs_compiled, 0);
    return first;
}

TEST(a_damaged_or_unwritable_cache_costs_time_only) {
    char folder[] = "cache-XXXXXX", pattern[32];
    assert_non_null(mkdtemp(folder));
    assert_int_equal(compilations(folder), 1);
    assert_int_equal(compilations(folder), 0);
    glob_t entries;
    snprintf(pattern, sizeof pattern, "%s/*", folder);
    assert_true(!glob(pattern, 0, NULL, &entries) && entries.gl_pathc == 1);
    assert_int_equal(truncate(entries.gl_pathv[0], 100), 0);
    assert_int_equal(compilations(folder), 1);
    assert_int_equal(compilations(folder), 0);
    /* A folder inside a file cannot be made, whoever asks. */
    assert_int_equal(compilations(entries.gl_pathv[0]), 1);
    assert_true(!unlink(entries.gl_pathv[0]) && !rmdir(folder));
    globfree(&entries);
}

TEST_MAIN(RUN(a_small_job_never_touches_opencl),
          RUN(a_large_job_takes_a_gpu_where_there_is_one_that_can),
          RUN(a_device_failure_finishes_on_the_cpu_and_says_so),
          RUN(a_named_back_end_never_changes), RUN(a_damaged_or_unwritable_cache_costs_time_only))
