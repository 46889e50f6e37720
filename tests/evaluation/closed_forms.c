/* Results that mathematics gives in closed form. */
#include "support.h"

static double dot(const double *a, const double *b) {
    return a[0] * b[0] + a[1] * b[1];
}

TEST(a_circle_keeps_its_radius) {
    rsf_spline *circle;
    OK(rsf_spline_circle(2, NULL, &circle, &last_error));
    const evaluated found =
        evaluate(PLAN(keep_spline(circle), .derivatives = 2), random_points(300, 1, 0, 1));
    for (const double *f = found.values; f < found.values + found.report.rows * 6; f += 6) {
        CLOSE(dot(f, f), 4, 40);
        /* The first two derivatives of that. */
        CLOSE(dot(f, f + 2), 0, 400);
        CLOSE(dot(f, f + 4) + dot(f + 2, f + 2), 0, 8000);
    }
}

TEST(a_circle_has_the_derivatives_of_its_formula) {
    /* x = (1 - t^2) / (1 + t^2), y = 2 t / (1 + t^2) */
    rsf_spline *quarter = spline_from(
        RSF_SPLINE_DESC(.form = RSF_FORM_RB, .variables = 1, .dim = 2, .order = {3},
                        .knot_count = {6}, .knots = {(double[]){0, 0, 0, 1, 1, 1}}, .coef_count = 9,
                        .coefs = (double[]){1, 0, 1, 1, 1, 1, 0, 2, 2}));
    const rsf_points points = random_points(100, 1, 0, 1);
    const evaluated found = evaluate(PLAN(quarter, .derivatives = 2), points);
    for (int64_t i = 0; i < points.count; i++) {
        const double t = ((const double *)points.parameters)[i], w = 1 + t * t;
        const double expected[] = {(1 - t * t) / w,
                                   2 * t / w,
                                   -4 * t / (w * w),
                                   2 * (1 - t * t) / (w * w),
                                   (12 * t * t - 4) / (w * w * w),
                                   4 * t * (t * t - 3) / (w * w * w)};
        for (int c = 0; c < 6; c++)
            CLOSE(found.values[6 * i + c], expected[c], 100);
    }
}

static const spline_kind cubic = {.form = RSF_FORM_RB, .dim = 2, .order = {4}, .pieces = 5};

TEST(end_tangents_follow_the_control_polygon) {
    rsf_spline *curve = random_spline(cubic);
    const rsf_spline_desc *desc = rsf_spline_describe(curve);
    const evaluated found = evaluate(PLAN(curve, .derivatives = 2), AT(0, 1));
    for (int end = 0; end < 2; end++) {
        const double *outer = desc->coefs + (end ? desc->coef_count - 3 : 0),
                     *inner = outer + (end ? -3 : 3);
        const double span = end ? desc->knots[0][7] - 1 : desc->knots[0][4];
        for (int c = 0; c < 2; c++) {
            CLOSE(found.values[6 * end + c], outer[c] / outer[2], 8);
            CLOSE(found.values[6 * end + 2 + c],
                  3 * inner[2] / outer[2] * (inner[c] / inner[2] - outer[c] / outer[2]) / span,
                  100 / fabs(span));
        }
    }
}

TEST(unit_weights_give_the_polynomial_spline) {
    /* With these knots and points, x = t and y = t^2. */
    rsf_spline_desc desc =
        RSF_SPLINE_DESC(.form = RSF_FORM_B, .variables = 1, .dim = 2, .order = {3},
                        .knot_count = {7}, .knots = {(double[]){0, 0, 0, 0.5, 1, 1, 1}},
                        .coef_count = 8, .coefs = (double[]){0, 0, 0.25, 0, 0.75, 0.5, 1, 1});
    const double weights[] = {1, 1, 1, 1};
    const rsf_points points = random_points(50, 1, 0, 1);
    for (; desc.form <= RSF_FORM_RB; desc.form++, desc.weights = weights) {
        const evaluated found = evaluate(PLAN(spline_from(desc), .derivatives = 2), points);
        for (int64_t i = 0; i < points.count; i++) {
            const double t = ((const double *)points.parameters)[i],
                         expected[] = {t, t * t, 1, 2 * t, 0, 2};
            for (int c = 0; c < 6; c++)
                CLOSE(found.values[6 * i + c], expected[c], 100);
        }
    }
}

TEST(scaling_all_weights_changes_nothing) {
    rsf_spline *curve = random_spline(cubic);
    const rsf_points points = random_points(40, 1, 0, 1);
    const evaluated plain = evaluate(PLAN(curve, .derivatives = 2), points);
    const double factors[] = {-3, 1e-300, 1e300};
    for (int f = 0; f < COUNT_OF(factors); f++) {
        rsf_spline_desc desc = *rsf_spline_describe(curve);
        double *coefs = scratch(desc.coef_count, sizeof *coefs);
        for (int64_t i = 0; i < desc.coef_count; i++)
            coefs[i] = factors[f] * desc.coefs[i];
        desc.coefs = coefs;
        const evaluated scaled = evaluate(PLAN(spline_from(desc), .derivatives = 2), points);
        for (int64_t i = 0; i < 6 * points.count; i++)
            CLOSE(scaled.values[i], plain.values[i], 50 * pow(60, (double)(i % 6 >> 1)));
    }
}

TEST(partials_come_by_total_order_and_then_the_first_variable) {
    /* f = u^2 + 3 u v + 5 v^2 + 7 u + 11 v, in Bernstein's basis. */
    const double knots[] = {0, 0, 0, 1, 1, 1}, linear[] = {0, 0.5, 1}, square[] = {0, 0, 1};
    double coefs[9];
    for (int i = 0; i < 9; i++)
        coefs[i] = square[i / 3] + 3 * linear[i / 3] * linear[i % 3] + 5 * square[i % 3] +
                   7 * linear[i / 3] + 11 * linear[i % 3];
    rsf_spline *surface =
        spline_from(RSF_SPLINE_DESC(.form = RSF_FORM_B, .variables = 2, .dim = 1, .order = {3, 3},
                                    .knot_count = {6, 6}, .knots = {knots, knots}, .coef_count = 9,
                                    .coefs = coefs));
    const evaluated found = evaluate(PLAN(surface, .derivatives = 2), GRID(3, 33));
    for (int64_t i = 0; i < found.report.rows; i++) {
        const double u = linear[i / 33], v = (double)(i % 33) / 32;
        const double expected[] = {u * u + 3 * u * v + 5 * v * v + 7 * u + 11 * v,
                                   2 * u + 3 * v + 7,
                                   3 * u + 10 * v + 11,
                                   2,
                                   3,
                                   10};
        for (int p = 0; p < 6; p++)
            CLOSE(found.values[6 * i + p], expected[p], 600);
    }
}

TEST_MAIN(RUN(a_circle_keeps_its_radius), RUN(a_circle_has_the_derivatives_of_its_formula),
          RUN(end_tangents_follow_the_control_polygon),
          RUN(unit_weights_give_the_polynomial_spline), RUN(scaling_all_weights_changes_nothing),
          RUN(partials_come_by_total_order_and_then_the_first_variable))
