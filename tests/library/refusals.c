/* Bad arguments get a status and a message that names the cause. */
#include "support.h"

static rsf_spline_desc sound_surface(void) {
    static const double knots[] = {0, 0, 0.5, 1, 1},
                        coefs[18] = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1};
    return RSF_SPLINE_DESC(.form = RSF_FORM_RB, .variables = 2, .dim = 1, .order = {2, 2},
                           .knot_count = {5, 5}, .knots = {knots, knots}, .coef_count = 18,
                           .coefs = coefs);
}

#define BAD_SPLINE(change, status, words)                                                          \
    do {                                                                                           \
        rsf_spline_desc desc = sound_surface();                                                    \
        rsf_spline *made = (rsf_spline *)&desc;                                                    \
        change;                                                                                    \
        REFUSED(rsf_spline_create(&desc, &made, &last_error), status, words);                      \
        assert_null(made);                                                                         \
    } while (0)

TEST(malformed_splines) {
    const double falling[] = {0, 0, 0.5, 0.25, 1}, endless[] = {0, 0, 1, INFINITY, INFINITY},
                 empty[] = {0, 1, 1, 1, 2};
    const double bad_coefs[18] = {[7] = NAN}, wide_domain[] = {0, 1, 0, 2};
    BAD_SPLINE(desc.knots[1] = falling, RSF_ERROR_SPLINE,
               "variable 1: knots must not fall, but knot 3");
    BAD_SPLINE(desc.knots[0] = endless, RSF_ERROR_SPLINE, "variable 0: knot 3 is not finite");
    BAD_SPLINE(desc.knots[0] = empty, RSF_ERROR_SPLINE, "the domain is empty");
    BAD_SPLINE(desc.coefs = bad_coefs, RSF_ERROR_SPLINE,
               "coefficient 3, component 1, is not finite");
    BAD_SPLINE(desc.coef_count = 17, RSF_ERROR_SPLINE,
               "3 x 3 x 2 coefficient numbers, but there are 17");
    BAD_SPLINE(desc.order[1] = 3, RSF_ERROR_SPLINE, "variable 1: order 3 needs at least 6 knots");
    BAD_SPLINE(desc.domain = wide_domain, RSF_ERROR_SPLINE,
               "variable 1: the domain [0, 2] reaches past");
    BAD_SPLINE(desc.knots[1] = NULL, RSF_ERROR_ARGUMENT, "knots is NULL");
    BAD_SPLINE(desc.size = 0, RSF_ERROR_ARGUMENT, "size field");
    BAD_SPLINE(desc.variables = 7, RSF_ERROR_LIMIT, "limit of 6");
    BAD_SPLINE(desc.order[0] = 33, RSF_ERROR_LIMIT, "limit of 32");
    BAD_SPLINE(desc.dim = 65537, RSF_ERROR_LIMIT, "limit of 65536");
    BAD_SPLINE(desc.knot_count[0] = desc.knot_count[1] = 2000000000, RSF_ERROR_LIMIT,
               "limit of 2000000000");
    BAD_SPLINE(desc.knot_count[0] = INT64_MAX, RSF_ERROR_LIMIT, "number of knots");
}

static rsf_status try_plan(rsf_spline *spline, rsf_plan_options options) {
    rsf_plan *plan;
    const rsf_status status = rsf_plan_create(target, spline, &options, &plan, &last_error);
    rsf_plan_destroy(plan);
    return status;
}
#define BAD_PLAN(spline, status, words, ...)                                                       \
    REFUSED(try_plan(spline, RSF_PLAN_OPTIONS(__VA_ARGS__)), status, words)

TEST(impossible_plans) {
    rsf_spline *surface = spline_from(sound_surface());
    BAD_PLAN(surface, RSF_ERROR_LIMIT, "limit of 16", .derivatives = 17);
    BAD_PLAN(surface, RSF_ERROR_LIMIT, "limit of 16", .partial_count = 1,
             .partials = (int32_t[]){INT32_MAX, INT32_MAX});
    BAD_PLAN(random_spline((spline_kind){RSF_FORM_B, 1, {1, 1, 1, 1, 1, 1}, 1, UNEVEN, 0}),
             RSF_ERROR_LIMIT, "1716 partials", .derivatives = 7);
    BAD_PLAN(surface, RSF_ERROR_ARGUMENT, "negative", .derivatives = -1);
    BAD_PLAN(surface, RSF_ERROR_ARGUMENT, "tangent needs a curve", .quantity_count = 1,
             .quantities = &(rsf_quantity){RSF_QUANTITY_TANGENT});
    BAD_PLAN(surface, RSF_ERROR_ARGUMENT, "not for two of them", .derivatives = 1,
             .quantity_count = 1);
    BAD_PLAN(NULL, RSF_ERROR_ARGUMENT, "spline 0 is NULL", .derivatives = 0);
    rsf_plan *plan;
    rsf_spline *unlike[] = {surface,
                            random_spline((spline_kind){RSF_FORM_B, 1, {2}, 1, UNEVEN, 0})};
    REFUSED(rsf_plan_create_many(target, 2, unlike, NULL, &plan, &last_error), RSF_ERROR_ARGUMENT,
            "spline 1: it has 1 variable");
}

TEST(what_floats_cannot_hold) {
    rsf_spline_desc desc = sound_surface();
    const double far[18] = {1, 1, 1, 1e-39, 1, 1}, close[] = {0, 0, 1e-60, 1, 1};
    desc.coefs = far;
    OK(try_plan(spline_from(desc), RSF_PLAN_OPTIONS(.precision = RSF_F64)));
    BAD_PLAN(spline_from(desc), RSF_ERROR_LIMIT, "beyond the range of f32", .precision = RSF_F32);
    desc = sound_surface();
    desc.knots[1] = close;
    BAD_PLAN(spline_from(desc), RSF_ERROR_LIMIT, "variable 1: the span at knot 1",
             .precision = RSF_F32, .derivatives = 1);
}

TEST(impossible_evaluations) {
    const rsf_plan *plan = PLAN(spline_from(sound_surface()), .derivatives = 1);
    double at[8] = {0}, results[64];
#define BAD_EVAL(points, to, status, words, ...)                                                   \
    REFUSED(rsf_eval(plan, &(points), to, &RSF_EVAL_OPTIONS(__VA_ARGS__), &last_error), status,    \
            words)
    const rsf_points four = RSF_POINTS(.count = 4, .parameters = at);
    BAD_EVAL(four, NULL, RSF_ERROR_ARGUMENT, "results is NULL", .job_rows = 0);
    BAD_EVAL(four, (char *)results + 1, RSF_ERROR_ARGUMENT, "not aligned", .job_rows = 0);
    BAD_EVAL(four, results, RSF_ERROR_ARGUMENT, "overlap", .point_stride = 16);
    BAD_EVAL(four, results, RSF_ERROR_ARGUMENT, "overlap", .point_stride = 8, .partial_stride = 24);
    BAD_EVAL(four, results, RSF_ERROR_ARGUMENT, "no multiple", .point_stride = 28);
    BAD_EVAL(four, results, RSF_ERROR_LIMIT, "overflow", .point_stride = INT64_MIN);
    BAD_EVAL(GRID(2, 3), results, RSF_ERROR_ARGUMENT, "overlap", .axis_stride = {48});
    BAD_EVAL(GRID(INT64_C(1) << 32, INT64_C(1) << 32), results, RSF_ERROR_LIMIT, "overflows",
             .job_rows = 0);
    BAD_EVAL(GRID(2, -1), results, RSF_ERROR_ARGUMENT, "negative", .job_rows = 0);
    BAD_EVAL(RSF_POINTS(.count = 4), results, RSF_ERROR_ARGUMENT, "parameters is NULL",
             .job_rows = 0);
    BAD_EVAL(RSF_POINTS(.count = 4, .parameters = at, .first_row = 3, .row_count = 2), results,
             RSF_ERROR_ARGUMENT, "not within", .job_rows = 0);
    REFUSED(rsf_eval(NULL, &four, results, NULL, &last_error), RSF_ERROR_ARGUMENT, "plan is NULL");
    assert_int_equal(rsf_eval(plan, NULL, results, NULL, NULL), RSF_ERROR_ARGUMENT);
    OK(rsf_eval_points(plan, 0, NULL, NULL, NULL, &last_error));
}

TEST(validation_notices_a_wrong_number) {
    const rsf_plan *plan =
        PLAN(random_spline((spline_kind){RSF_FORM_RB, 2, {4}, 3, UNEVEN, 0}), .derivatives = 1);
    const rsf_points points = GRID(30);
    const double mistakes[] = {1e-12, NAN};
    for (int i = 0; i < 2; i++) {
        double *results = evaluate(plan, points).raw;
        results[4 * 17 + 1] += mistakes[i];
        REFUSED(rsf_validate(plan, &points, results, NULL, 0, NULL, &last_error),
                RSF_ERROR_VALIDATION, "row 17, partial 0, component 1");
    }
}

TEST(structs_of_other_versions) {
    struct {
        rsf_plan_options known;
        int64_t later;
    } newer = {RSF_PLAN_OPTIONS(.derivatives = 2), 0};
    rsf_spline *surface = spline_from(sound_surface());
    rsf_plan *plan;
    newer.known.size = offsetof(rsf_plan_options, derivatives);
    OK(rsf_plan_create(target, surface, &newer.known, &plan, &last_error));
    rsf_plan_info older = {.size = offsetof(rsf_plan_info, components), .components = -1};
    OK(rsf_plan_get_info(plan, &older, &last_error));
    assert_true(older.partials == 1 && older.components == -1);
    rsf_plan_destroy(plan);
    newer.known.size = sizeof newer;
    newer.later = 1;
    REFUSED(rsf_plan_create(target, surface, &newer.known, &plan, &last_error), RSF_ERROR_ARGUMENT,
            "later rsform");
}

TEST_MAIN(RUN(malformed_splines), RUN(impossible_plans), RUN(what_floats_cannot_hold),
          RUN(impossible_evaluations), RUN(validation_notices_a_wrong_number),
          RUN(structs_of_other_versions))
