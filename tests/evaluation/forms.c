/* Local powers, thin plates, directional derivatives and the basis itself. */
#include "support.h"

TEST(pieces_in_powers_need_not_join) {
    /* 2 x^2 + 3 on [0, 1], then 5 (x - 1) - 1 */
    rsf_spline *pieces =
        spline_from(RSF_SPLINE_DESC(.form = RSF_FORM_PP, .variables = 1, .dim = 1, .order = {3},
                                    .knot_count = {3}, .knots = {(double[]){0, 1, 3}},
                                    .coef_count = 6, .coefs = (double[]){2, 0, 3, 0, 5, -1}));
    const double expected[] = {5, -4, 4, 0, 3.5, 2, 4, 0, -1, 5, 0, 0, 14, 5, 0, 0};
    const evaluated found = evaluate(PLAN(pieces, .derivatives = 3), AT(-1, 0.5, 1, 4));
    for (int i = 0; i < COUNT_OF(expected); i++)
        CLOSE(found.values[i], expected[i], 0);
}

static rsf_spline *one_center(double x, double y, const double *coefs) {
    return spline_from(RSF_SPLINE_DESC(.form = RSF_FORM_ST, .variables = 2, .dim = 1,
                                       .center_count = 1, .centers = (double[]){x, y},
                                       .coef_count = 4, .coefs = coefs));
}

TEST(a_thin_plate_follows_its_formula_far_from_the_origin_too) {
    for (int far = 0; far < 2; far++) {
        const double origin = far * 1e8, slope = far ? 0 : 3, x = 0.375, y = -0.5,
                     q = x * x + y * y, g = 2 * (log(q) + 1);
        const evaluated found = evaluate(
            PLAN(one_center(origin, 1, (double[]){1, slope, 5, 7}), .derivatives = 2),
            RSF_POINTS(.count = 2, .parameters = (double[]){origin + x, 1 + y, origin, 1}));
        const double expected[] = {q * log(q) + slope * x + 9.5,
                                   x * g + slope,
                                   y * g + 5,
                                   g + 4 * x * x / q,
                                   4 * x * y / q,
                                   g + 4 * y * y / q,
                                   12,
                                   slope,
                                   5,
                                   NAN,
                                   NAN,
                                   NAN};
        for (int i = 0; i < COUNT_OF(expected); i++)
            CLOSE(found.values[i], expected[i], 40);
        assert_int_equal(found.report.nan, 1);
    }
}

TEST(the_logarithm_is_within_its_stated_error) {
    /* With few digits in x, q = x^2 is exact, so q log q has one rounding more than the logarithm.
     */
    enum { POINTS = 400 };
    double *at = scratch(POINTS, sizeof(double[2]));
    for (ptrdiff_t i = 0; i < POINTS; i++)
        at[2 * i] = ldexp(floor(uniform(1024, 4096)), i % 2 ? -11 : (int)uniform(-50, 30));
    const evaluated found =
        evaluate(PLAN(one_center(0, 0, (double[]){1, 0, 0, 0}), .derivatives = 2),
                 RSF_POINTS(.count = POINTS, .parameters = at));
    for (ptrdiff_t i = 0; i < POINTS; i++) {
        const double q = at[2 * i] * at[2 * i], expected = (double)(q * logl(q));
        CLOSE(found.values[6 * i], expected, 5 * fabs(expected));
    }
}

TEST(directional_derivatives_of_a_quotient) {
    /* Along (a, b), the n-th derivative of 1 / (1 + u + 2 v) is n! (-a - 2 b)^n / (1 + u + 2 v)^(n
     * + 1). */
    const double knots[] = {0, 0, 1, 1}, directions[] = {0.5, -1, 2, 0.25};
    rsf_spline *quotient =
        spline_from(RSF_SPLINE_DESC(.form = RSF_FORM_RB, .variables = 2, .dim = 1, .order = {2, 2},
                                    .knot_count = {4, 4}, .knots = {knots, knots}, .coef_count = 8,
                                    .coefs = (double[]){1, 1, 1, 3, 1, 2, 1, 4}));
    const rsf_plan *plan =
        PLAN(quotient, .derivatives = 3, .direction_count = 2, .directions = directions);
    const rsf_points points = random_points(20, 2, 0, 1);
    const evaluated found = evaluate(plan, points);
    for (int64_t i = 0; i < points.count; i++) {
        const double *x = (const double *)points.parameters + 2 * i, w = 1 + x[0] + 2 * x[1];
        CLOSE(found.values[7 * i], 1 / w, 8);
        for (int row = 1; row < 7; row++) {
            const int n = (row + 1) / 2;
            CLOSE(found.values[7 * i + row],
                  tgamma(n + 1) * pow(row % 2 ? 1.5 : -2.5, n) / pow(w, n + 1), pow(30, n));
        }
    }
    evaluate_and_validate(plan, points);
}

static void check_basis(rsf_spline *spline, rsf_points points) {
    enum { FUNCTIONS = 6, PARTIALS = 3 };
    const rsf_spline_desc *desc = rsf_spline_describe(spline);
    const evaluated surface = evaluate(PLAN(spline, .derivatives = 1), points);
    const int64_t rows = surface.report.rows;
    int64_t *indices = scratch(rows * FUNCTIONS, sizeof *indices);
    void *values = scratch(rows * FUNCTIONS * PARTIALS, real_size());
    const rsf_plan *plan = PLAN(spline, .derivatives = 1, .basis = 1);
    OK(rsf_eval_basis(plan, &points, indices, values, NULL, &last_error));
    OK(rsf_validate(plan, &points, values, NULL, 0, NULL, &last_error));
    for (int64_t i = 0; i < PARTIALS * rows; i++) {
        const int64_t partial = i / rows, row = i % rows, *columns = indices + row * FUNCTIONS;
        double sum = 0, combination = 0, size = 0;
        for (int j = 0; j < FUNCTIONS; j++) {
            const double value = real_at(values, (i * FUNCTIONS + j) * (int64_t)real_size());
            assert_true((partial || value >= 0) &&
                        (j ? columns[j] > columns[j - 1] : columns[j] >= 0));
            const double *coef = desc->coefs + columns[j] * stored_components(desc);
            sum += value;
            size += fabs(value);
            combination += value * coef[0] / (is_rational(desc->form) ? coef[1] : 1);
        }
        CLOSE(sum, !partial, 100 * size);
        CLOSE(combination, surface.values[row * PARTIALS + partial], 200 * size);
    }
}

TEST(the_basis_is_a_partition_of_unity_that_rebuilds_the_spline) {
    rsf_spline *rational = random_spline((spline_kind){RSF_FORM_RB, 1, {3, 2}, 4, REPEATED, 0});
    check_basis(rational, random_points(70, 2, 0, 1));
    check_basis(rational, GRID(4, 19));
    check_basis(random_spline((spline_kind){RSF_FORM_B, 1, {2, 3}, 3, UNCLAMPED, 0}),
                random_points(9, 2, 0, 1));
}

TEST_MAIN(RUN(pieces_in_powers_need_not_join),
          RUN(a_thin_plate_follows_its_formula_far_from_the_origin_too),
          RUN(the_logarithm_is_within_its_stated_error), RUN(directional_derivatives_of_a_quotient),
          RUN(the_basis_is_a_partition_of_unity_that_rebuilds_the_spline))
