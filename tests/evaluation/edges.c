/* Knots, ends, outside rules and NaN, on piecewise linear functions whose values can be read off.
 */
#include "support.h"

#include <float.h>

/* From 1 to 3 on [0, 1], from 10 to 14 on [1, 2], and from 14 to 6 on [2, 4]; shifted by `origin`.
 */
static rsf_spline *broken_line(double origin, const double *domain) {
    return spline_from(RSF_SPLINE_DESC(.form = RSF_FORM_RB, .variables = 1, .dim = 1, .order = {2},
                                       .knot_count = {7},
                                       .knots = {(double[]){origin, origin, origin + 1, origin + 1,
                                                            origin + 2, origin + 4, origin + 4}},
                                       .coef_count = 5, .coefs = (double[]){1, 3, 10, 14, 6},
                                       .weights = (double[]){1, 1, 1, 1, 1}, .domain = domain));
}

static void check_rows(evaluated found, const double *expected, int64_t count, int64_t outside,
                       int64_t nan) {
    assert_int_equal(found.report.rows * found.columns, count);
    for (int64_t i = 0; i < count; i++)
        CLOSE(found.values[i], expected[i], 200);
    assert_int_equal(found.report.outside, outside);
    assert_int_equal(found.report.nan, nan);
}
#define EXPECT(found, outside, nan, ...)                                                           \
    check_rows(found, (double[]){__VA_ARGS__}, COUNT_OF(((double[]){__VA_ARGS__})), outside, nan)

TEST(the_side_picks_the_piece_at_a_knot) {
    rsf_spline *line = broken_line(0, NULL);
    const rsf_points points = AT(0, 1 - DBL_EPSILON / 2, 1, 1 + DBL_EPSILON, 2, 4);
    EXPECT(evaluate(PLAN(line, .derivatives = 1), points), 0, 0, 1, 2, 3, 2, 10, 4, 10, 4, 14, -4,
           6, -4);
    EXPECT(evaluate(PLAN(line, .derivatives = 1, .side = RSF_SIDE_LEFT), points), 0, 0, 1, 2, 3, 2,
           3, 2, 10, 4, 14, 4, 6, -4);
}

TEST(both_zeros_are_the_same_knot) {
    rsf_spline *line = broken_line(-1, NULL);
    const rsf_points points = AT(-DBL_TRUE_MIN, -0.0, 0, DBL_TRUE_MIN);
    EXPECT(evaluate(PLAN(line, .derivatives = 1), points), 0, 0, 3, 2, 10, 4, 10, 4, 10, 4);
    EXPECT(evaluate(PLAN(line, .derivatives = 1, .side = RSF_SIDE_LEFT), points), 0, 0, 3, 2, 3, 2,
           3, 2, 10, 4);
}

TEST(a_narrowed_domain_ends_with_the_pieces_inside_it) {
    rsf_spline *line = broken_line(0, (double[]){1, 2});
    for (rsf_side side = RSF_SIDE_RIGHT; side <= RSF_SIDE_LEFT; side++)
        EXPECT(evaluate(PLAN(line, .derivatives = 1, .side = side), AT(0.5, 1, 2, 3)), 2, 0, 2, 2,
               10, 4, 14, 4, 10, -4);
    EXPECT(evaluate(PLAN(line, .derivatives = 1, .outside = RSF_OUTSIDE_CLAMP), AT(0.5, 3)), 2, 0,
           10, 4, 14, 4);
    EXPECT(evaluate(PLAN(line, .derivatives = 1), GRID(3)), 0, 0, 10, 4, 12, 4, 14, 4);
}

TEST(each_outside_rule_applies) {
    rsf_spline *line = broken_line(0, NULL);
    const rsf_points points = AT(-1, 4, 5.5);
#define RULED(rule) PLAN(line, .derivatives = 1, .outside = (rule))
    EXPECT(evaluate(RULED(RSF_OUTSIDE_DEFAULT), points), 2, 0, -1, 2, 6, -4, 0, -4);
    EXPECT(evaluate(RULED(RSF_OUTSIDE_CLAMP), points), 2, 0, 1, 2, 6, -4, 6, -4);
    EXPECT(evaluate(RULED(RSF_OUTSIDE_PERIODIC), points), 2, 0, 10, -4, 6, -4, 12, 4);
    EXPECT(evaluate(RULED(RSF_OUTSIDE_PERIODIC), AT(0x1p1000, -0x1p50 + 0.5, 8)), 3, 0, 1, 2, 2, 2,
           1, 2);
    EXPECT(evaluate(RULED(RSF_OUTSIDE_ZERO), points), 2, 0, 0, 0, 6, -4, 0, 0);
    EXPECT(evaluate(RULED(RSF_OUTSIDE_NAN), points), 2, 2, NAN, NAN, 6, -4, NAN, NAN);
    EXPECT(evaluate_expecting(RSF_ERROR_OUTSIDE, RULED(RSF_OUTSIDE_ERROR), AT(4, 5.5)), 1, 1, 6, -4,
           NAN, NAN);
    assert_non_null(strstr(last_error.message, "point 1 is outside the domain: variable 0 is 5.5"));
    EXPECT(evaluate(RULED(RSF_OUTSIDE_ERROR), AT(NAN, 0.5, INFINITY, -INFINITY)), 0, 3, NAN, NAN, 2,
           2, NAN, NAN, NAN, NAN);
}

TEST(far_from_zero_the_offset_keeps_its_precision) {
    const double origin = 1.7e9, step = 0x1p-22;
    EXPECT(evaluate(PLAN(broken_line(origin, NULL), .derivatives = 1),
                    AT(origin + 1 - step, origin + 1, origin + 1.375)),
           0, 0, 3 - 2 * step, 2, 10, 4, 11.5, 4);
}

TEST(parameters_may_be_floats) {
    const rsf_points points = RSF_POINTS(.parameter_type = RSF_F32, .count = 4,
                                         .parameters = (float[]){0.25F, 1, NAN, -FLT_TRUE_MIN});
    EXPECT(evaluate(PLAN(broken_line(0, NULL), .derivatives = 1), points), 1, 1, 1.5, 2, 10, 4, NAN,
           NAN, 1, 2);
}

TEST(a_zero_denominator_touches_no_other_point) {
    /* 1 / (2 t - 1) */
    rsf_spline *hyperbola =
        spline_from(RSF_SPLINE_DESC(.form = RSF_FORM_RB, .variables = 1, .dim = 1, .order = {2},
                                    .knot_count = {4}, .knots = {(double[]){0, 0, 1, 1}},
                                    .coef_count = 4, .coefs = (double[]){1, -1, 1, 1}));
    const evaluated found = evaluate(PLAN(hyperbola, .derivatives = 1), GRID(513));
    for (int64_t i = 0; i < 513; i++) {
        const double inverse = i == 256 ? NAN : 256 / (double)(i - 256);
        CLOSE(found.values[2 * i], inverse, 8 * fabs(inverse));
        CLOSE(found.values[2 * i + 1], -2 * inverse * inverse, 32 * inverse * inverse);
    }
    assert_int_equal(found.report.nan, 1);
}

TEST(between_variables_error_beats_nan_and_nan_beats_zero) {
    const double knots[] = {0, 0, 1, 1};
    rsf_spline_desc sum =
        RSF_SPLINE_DESC(.form = RSF_FORM_B, .variables = 2, .dim = 1, .order = {2, 2},
                        .knot_count = {4, 4}, .knots = {knots, knots}, .coef_count = 4,
                        .coefs = (double[]){1, 2, 2, 3},
                        .outside = {RSF_OUTSIDE_ZERO, RSF_OUTSIDE_NAN});
    const rsf_points points[] = {
        RSF_POINTS(.count = 4, .parameters = (double[]){1, 1, 1, 2, 2, 1, 2, 2}),
        RSF_POINTS(.grid = 1, .axis_count = {2, 2}, .axis = {(double[]){1, 2}, (double[]){1, 2}})};
    for (int i = 0; i < 2; i++) {
        sum.outside[0] = RSF_OUTSIDE_ZERO;
        EXPECT(evaluate(PLAN(spline_from(sum), .derivatives = 0), points[i]), 3, 2, 3, NAN, 0, NAN);
        sum.outside[0] = RSF_OUTSIDE_ERROR;
        EXPECT(evaluate_expecting(RSF_ERROR_OUTSIDE, PLAN(spline_from(sum), .derivatives = 0),
                                  points[i]),
               3, 3, 3, NAN, NAN, NAN);
    }
}

TEST_MAIN(RUN(the_side_picks_the_piece_at_a_knot), RUN(both_zeros_are_the_same_knot),
          RUN(a_narrowed_domain_ends_with_the_pieces_inside_it), RUN(each_outside_rule_applies),
          RUN(far_from_zero_the_offset_keeps_its_precision), RUN(parameters_may_be_floats),
          RUN(a_zero_denominator_touches_no_other_point),
          RUN(between_variables_error_beats_nan_and_nan_beats_zero))
