/* Many splines in one plan, bound points, and moving coefficients. */
#include "faults.h"
#include "support.h"

enum { SPLINES = 7 };

/* Three shapes, one of them a thin plate, in many sizes. */
static rsf_spline **mixed_splines(int count) {
    rsf_spline **splines = scratch(count, sizeof(rsf_spline *));
    for (int i = 0; i < count; i++)
        splines[i] = random_spline(
            i == 3       ? (spline_kind){.form = RSF_FORM_ST, .dim = 3, .pieces = 5}
            : i % 3 == 1 ? (spline_kind){RSF_FORM_PP, 3, {2, 2}, 1 + i % 4, UNEVEN, 0}
                         : (spline_kind){RSF_FORM_RB, 3, {4, 3}, 1 + i % 5, UNEVEN, 0});
    return splines;
}

static rsf_plan *plan_of(int count, rsf_spline **splines) {
    return plan_on(NULL, count, splines, RSF_PLAN_OPTIONS(.derivatives = 1));
}

static rsf_points random_pairs(int64_t count, int splines) {
    rsf_points points = random_points(count, 2, 0, 1);
    int32_t *indices = scratch(2 * count, sizeof *indices);
    for (int64_t i = 0; i < count; i++)
        indices[2 * i] = (int32_t)uniform(0, splines);
    points.spline_indices = indices;
    points.spline_index_stride = 2 * sizeof *indices;
    return points;
}

TEST(each_spline_gives_what_it_gives_alone) {
    rsf_spline **splines = mixed_splines(SPLINES);
    const double *axes = uniforms((int64_t)SPLINES * 19, 0, 1);
    rsf_points jobs[] = {random_points(21, 2, 0, 1), GRID(3, 19),
                         RSF_POINTS(.grid = 1, .axis_count = {2, 19}, .axis = {NULL, axes},
                                    .axis_spline_stride = {0, 19 * sizeof(double)})};
    for (int j = 0; j < COUNT_OF(jobs); j++) {
        const evaluated all = evaluate(plan_of(SPLINES, splines), jobs[j]);
        for (ptrdiff_t s = 0; s < SPLINES; s++) {
            jobs[j].axis[1] = j == 2 ? axes + 19 * s : NULL;
            const evaluated one = evaluate(plan_of(1, splines + s), jobs[j]);
            assert_memory_equal((char *)all.raw + s * one.bytes, one.raw, one.bytes);
        }
    }
}

TEST(pairs_name_their_splines) {
    evaluate_and_validate(plan_of(SPLINES, mixed_splines(SPLINES)), random_pairs(200, SPLINES));
    if (target_options.backend == RSF_BACKEND_CPU)
        evaluate_and_validate(plan_of(300, mixed_splines(300)), random_pairs(20000, 300));
}

TEST(a_bad_index_is_reported_and_never_read) {
    rsf_points points = random_points(5, 2, 0, 1);
    points.spline_indices = (int32_t[]){1, SPLINES, 3, INT32_MIN, INT32_MAX};
    const evaluated found =
        evaluate_expecting(RSF_ERROR_INDEX, plan_of(SPLINES, mixed_splines(SPLINES)), points);
    assert_non_null(strstr(last_error.message, "point 1 names spline 7"));
    for (int i = 0; i < 5 * 9; i++)
        assert_int_equal(isnan(found.values[i]) != 0, i / 9 != 0 && i / 9 != 2);
    assert_int_equal(found.report.nan, 3);
}

TEST(launches_follow_the_shapes_and_not_the_splines) {
    if (target_options.backend != RSF_BACKEND_OPENCL)
        skip();
    const int64_t few =
        evaluate(plan_of(SPLINES, mixed_splines(SPLINES)), GRID(2, 3)).report.launches;
    assert_true(few >= 3);
    assert_int_equal(evaluate(plan_of(60, mixed_splines(60)), GRID(2, 3)).report.launches, few);
}

/* The same splines with the opposite sign in their first component. */
static double *mirrored_coefs(rsf_spline **splines, rsf_spline **mirrored, int64_t *count) {
    double *all = scratch(10000, sizeof *all);
    *count = 0;
    for (int s = 0; s < SPLINES; s++) {
        rsf_spline_desc desc = *rsf_spline_describe(splines[s]);
        for (int64_t i = 0; i < desc.coef_count; i++)
            all[*count + i] = i % stored_components(&desc) ? desc.coefs[i] : -desc.coefs[i];
        desc.coefs = all + *count;
        *count += desc.coef_count;
        mirrored[s] = spline_from(desc);
    }
    return all;
}

TEST(bound_points_follow_new_coefficients_without_allocating) {
    rsf_spline **splines = mixed_splines(SPLINES), *mirrored[SPLINES];
    int64_t count;
    const double *coefs = mirrored_coefs(splines, mirrored, &count);
    rsf_points slab = GRID(5, 21);
    slab.first_row = 131;
    slab.row_count = 300;
    const rsf_points jobs[] = {random_points(41, 2, -0.1, 1), GRID(4, 21), slab,
                               random_pairs(90, SPLINES)};
    for (int j = 0; j < COUNT_OF(jobs); j++) {
        rsf_plan *plan = plan_of(SPLINES, splines);
        const evaluated before = evaluate(plan, jobs[j]),
                        after = evaluate(plan_of(SPLINES, mirrored), jobs[j]);
        assert_memory_not_equal(before.raw, after.raw, before.bytes);
        rsf_binding *binding;
        rsf_report report = RSF_REPORT();
        void *results = scratch(before.bytes, 1);
        OK(rsf_binding_create(plan, &jobs[j], &binding, &last_error));
        const long allocations = allocation_faults.calls;
        OK(rsf_eval_bound(binding, results, &RSF_EVAL_OPTIONS(.report = &report), &last_error));
        assert_memory_equal(results, before.raw, before.bytes);
        assert_int_equal(report.outside, before.report.outside);
        OK(rsf_plan_set_coefs(plan, 0, count, coefs, &last_error));
        OK(rsf_eval_bound(binding, results, &RSF_EVAL_OPTIONS(.report = &report), &last_error));
        assert_memory_equal(results, after.raw, after.bytes);
        OK(rsf_eval(plan, &jobs[j], results, NULL, &last_error));
        assert_int_equal(allocation_faults.calls, allocations);
        assert_int_equal(report.programs_compiled, 0);
        OK(rsf_validate(plan, &jobs[j], results, NULL, 0, NULL, &last_error));
        rsf_binding_destroy(binding);
    }
}

TEST(refused_coefficients_leave_the_plan_as_it_was) {
    rsf_spline **splines = mixed_splines(SPLINES), *mirrored[SPLINES];
    int64_t count;
    double *coefs = mirrored_coefs(splines, mirrored, &count);
    rsf_plan *plan = plan_of(SPLINES, splines);
    const evaluated before = evaluate(plan, GRID(2, 3));
    REFUSED(rsf_plan_set_coefs(plan, 0, count - 1, coefs, &last_error), RSF_ERROR_ARGUMENT,
            "do not fit");
    REFUSED(rsf_plan_set_coefs(plan, SPLINES, count, coefs, &last_error), RSF_ERROR_INDEX,
            "no spline 7");
    coefs[count - 1] = NAN;
    REFUSED(rsf_plan_set_coefs(plan, 0, count, coefs, &last_error), RSF_ERROR_SPLINE,
            "spline 6: coefficient");
    assert_memory_equal(evaluate(plan, GRID(2, 3)).raw, before.raw, before.bytes);
}

TEST_MAIN(RUN(each_spline_gives_what_it_gives_alone), RUN(pairs_name_their_splines),
          RUN(a_bad_index_is_reported_and_never_read),
          RUN(launches_follow_the_shapes_and_not_the_splines),
          RUN(bound_points_follow_new_coefficients_without_allocating),
          RUN(refused_coefficients_leave_the_plan_as_it_was))
