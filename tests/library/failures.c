/* Fails each allocation, and each OpenCL call, in turn. Every run must end in the right results or
 * in a status with a message, and release all that it made. */
#include "faults.h"
#include "support.h"

#include <rsform/fit.h>
#include <rsform/io.h>

#include <unistd.h>

typedef rsf_status scenario(void);

static char folder[] = "failures-XXXXXX";

static void fail_each(fault_counter *faults, scenario *run) {
    OK(run());
    const long start = faults->calls;
    OK(run());
    const long calls = faults->calls - start;
    int refused = 0;
    for (long call = 1; call <= calls; call++) {
        const long memory = allocation_faults.live, objects = faults->live;
        last_error = (rsf_error){RSF_OK, ""};
        faults->failing_call = faults->calls + call;
        const rsf_status status = run();
        faults->failing_call = 0;
        const bool fitting = status == RSF_ERROR_MEMORY || status == RSF_ERROR_DEVICE ||
                             status == RSF_ERROR_UNAVAILABLE || status == RSF_ERROR_IO;
        if ((status && (!fitting || last_error.status != status || !*last_error.message)) ||
            allocation_faults.live != memory || faults->live != objects)
            fail_at(__FILE__, __LINE__,
                    "call %ld of %ld: status %d, %ld blocks and %ld objects leaked: %s", call,
                    calls, status, allocation_faults.live - memory, faults->live - objects,
                    last_error.message);
        refused += status != RSF_OK;
    }
    assert_true(refused > 0);
}

static int ignore_chunk(void *user, const rsf_chunk *chunk) {
    (void)user, (void)chunk;
    return 0;
}

static rsf_status evaluation(void) {
    enum { SIDE = 9 };
    static double results[2 * SIDE * SIDE * 3];
    rsf_context_options options = target_options;
    options.profile = 1;
    options.cache_directory = "failures-cache";
    rsf_context *context = NULL;
    rsf_spline *splines[2] = {NULL, NULL};
    rsf_plan *plan = NULL;
    rsf_binding *binding = NULL;
    const rsf_points grid =
        RSF_POINTS(.grid = 1, .axis_count = {SIDE, SIDE}, .axis = {(double[SIDE]){0.5, 0.25}});
    rsf_error *error = &last_error;
    memset(results, 0, sizeof results);
    const bool failed =
        rsf_context_create(&options, &context, error) ||
        rsf_spline_sphere(1, NULL, &splines[0], error) ||
        rsf_spline_torus(2, 1, NULL, &splines[1], error) ||
        rsf_plan_create_many(context, 2, splines, NULL, &plan, error) ||
        rsf_eval_chunks(plan, &grid, SIDE * SIDE + SIDE, ignore_chunk, NULL, NULL, error) ||
        rsf_binding_create(plan, &grid, &binding, error) ||
        rsf_plan_set_coefs(plan, 0, rsf_spline_describe(splines[0])->coef_count,
                           rsf_spline_describe(splines[0])->coefs, error) ||
        rsf_eval_bound(binding, results, NULL, error) ||
        rsf_validate(plan, &grid, results, NULL, 0, NULL, error);
    rsf_context_destroy(context);
    rsf_spline_destroy(splines[0]);
    rsf_spline_destroy(splines[1]);
    rsf_plan_destroy(plan);
    rsf_binding_destroy(binding);
    return failed ? error->status : RSF_OK;
}

static rsf_status construction(void) {
    const double sites[] = {0, 0, 1, 0, 0, 1, 1, 1}, values[] = {1, 2, 3, 5};
    const rsf_grs_problem problem =
        RSF_GRS_PROBLEM(.break_count = 4, .breaks = values, .data = values, .sites_per_break = 1,
                        .denominator_degree = 1);
    rsf_spline *s[8] = {NULL};
    rsf_error *error = &last_error;
    const bool failed = rsf_fit_tpaps(4, sites, 1, values, 1, &s[0], NULL, error) ||
                        rsf_fit_grs(&problem, &s[1], NULL, error) ||
                        rsf_spline_numerator(s[1], &s[2], error) ||
                        rsf_spline_antiderivative(s[2], 0, &s[3], error) ||
                        rsf_spline_convert(s[3], RSF_FORM_RB, &s[4], error) ||
                        rsf_spline_insert_knots(s[4], 0, 1, &(double){1.5}, &s[5], error) ||
                        rsf_spline_restrict(s[5], values + 1, &s[6], error);
    for (int i = 0; i < COUNT_OF(s); i++)
        rsf_spline_destroy(s[i]);
    return failed ? error->status : RSF_OK;
}

static const char *input;

static rsf_status conversion(void) {
    char output[64];
    snprintf(output, sizeof output, "%s/out%s", folder, strstr(input, ".g2") ? ".mat" : ".g2");
    rsf_file *file;
    rsf_status status = rsf_file_read(input, &file, &last_error);
    if (!status)
        status = rsf_write_splines(output, 1, rsf_file_describe(file)->splines, &last_error);
    rsf_file_destroy(file);
    assert_int_equal(unlink(output) == 0, !status);
    return status;
}

static rsf_status table_to_picture(void) {
    char output[64];
    snprintf(output, sizeof output, "%s/out.png", folder);
    rsf_table *table = NULL;
    rsf_spline *circle = NULL;
    const bool failed = rsf_table_open(DATA "/points.csv", NULL, &table, &last_error) ||
                        rsf_spline_circle(1, NULL, &circle, &last_error) ||
                        rsf_write_plot(output, 1, &circle,
                                       &RSF_PLOT_OPTIONS(.width = 320, .height = 160), &last_error);
    rsf_table_destroy(table);
    rsf_spline_destroy(circle);
    unlink(output);
    return failed ? last_error.status : RSF_OK;
}

TEST(allocations_in_evaluation) {
    fail_each(&allocation_faults, evaluation);
}

TEST(allocations_elsewhere) {
    static const char *const files[] = {
        DATA "/version-1.json", DATA "/trimmed.g2",  DATA "/quirks.igs", DATA "/quirks.step",
        DATA "/geomdl.json",    DATA "/geopdes.txt", DATA "/matlab.json"};
    if (target_options.backend != RSF_BACKEND_CPU)
        skip();
    fail_each(&allocation_faults, construction);
    assert_non_null(mkdtemp(folder));
    for (int i = 0; i < COUNT_OF(files); i++) {
        input = files[i];
        fail_each(&allocation_faults, conversion);
    }
    fail_each(&allocation_faults, table_to_picture);
    assert_int_equal(rmdir(folder), 0);
}

TEST(opencl_calls) {
#ifdef RSFORM_HAS_OPENCL
    if (target_options.backend == RSF_BACKEND_OPENCL) {
        fail_each(&opencl_faults, evaluation);
        return;
    }
#endif
    skip();
}

TEST_MAIN(RUN(allocations_in_evaluation), RUN(allocations_elsewhere), RUN(opencl_calls))
