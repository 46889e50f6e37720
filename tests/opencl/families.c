/* Each family of kernels once, on few points: for simulators and imitated devices, which are slow.
 */
#include "support.h"

static rsf_spline *surface(int order) {
    return random_spline((spline_kind){RSF_FORM_RB, 3, {order, 2}, 3, REPEATED, 0});
}

static void check_bound(const rsf_plan *plan, rsf_points points) {
    evaluate_and_validate(plan, points);
    const evaluated expected = evaluate(plan, points);
    void *results = scratch(expected.bytes, 1);
    rsf_binding *binding;
    OK(rsf_binding_create(plan, &points, &binding, &last_error));
    OK(rsf_eval_bound(binding, results, NULL, &last_error));
    rsf_binding_destroy(binding);
    assert_memory_equal(results, expected.raw, expected.bytes);
}

TEST(points_and_grids) {
    const rsf_plan *plan = PLAN(surface(3), .derivatives = 1, .outside = RSF_OUTSIDE_PERIODIC);
    check_bound(plan, random_points(131, 2, -1.5, 2));
    check_bound(plan, GRID(5, 27));
    evaluate_and_validate(
        PLAN(random_spline((spline_kind){RSF_FORM_RP, 9, {2, 3, 2}, 2, UNEVEN, 0}),
             .derivatives = 1, .direction_count = 1, .directions = (double[]){1, 2, 3}),
        GRID(2, 3, 9));
}

TEST(indexed_points_on_two_shapes) {
    rsf_points pairs = random_points(7, 2, 0, 1);
    pairs.spline_indices = (int32_t[]){1, 0, 0, 2, 1, 1, 2};
    check_bound(plan_on(NULL, 3, (rsf_spline *[]){surface(3), surface(2), surface(3)},
                        RSF_PLAN_OPTIONS(.derivatives = 0)),
                pairs);
}

TEST(geometry_thin_plates_and_the_basis) {
    static const rsf_quantity wanted[] = {RSF_QUANTITY_NORMAL, RSF_QUANTITY_CURVATURE,
                                          RSF_QUANTITY_MEASURE};
    rsf_spline *sphere;
    OK(rsf_spline_sphere(1, NULL, &sphere, &last_error));
    evaluate_and_validate(PLAN(keep_spline(sphere), .quantity_count = 3, .quantities = wanted),
                          GRID(3, 9));
    evaluate_and_validate(
        PLAN(random_spline((spline_kind){.form = RSF_FORM_ST, .dim = 2, .pieces = 133}),
             .derivatives = 1),
        GRID(2, 5));
    const rsf_plan *basis = PLAN(surface(2), .basis = 1);
    const rsf_points points = random_points(11, 2, 0, 1);
    int64_t indices[44];
    double values[44];
    OK(rsf_eval_basis(basis, &points, indices, values, NULL, &last_error));
    OK(rsf_validate(basis, &points, values, NULL, 0, NULL, &last_error));
    assert_int_equal(indices[41], indices[40] + 1);
}

TEST(a_job_larger_than_the_devices_buffers) {
    const char *shim = getenv("RSFORM_SHIM");
    if (!shim || !strstr(shim, "buffer="))
        skip();
    const rsf_plan *plan = PLAN(surface(3), .derivatives = 1, .outside = RSF_OUTSIDE_PERIODIC);
    check_bound(plan, random_points(100003, 2, -0.1, 1));
    check_bound(plan, GRID(301, 333));
    assert_true(evaluate(plan, GRID(2, 70001)).report.launches >= 16);
}

TEST_MAIN(RUN(points_and_grids), RUN(indexed_points_on_two_shapes),
          RUN(geometry_thin_plates_and_the_basis), RUN(a_job_larger_than_the_devices_buffers))
