/* Geometric quantities of shapes that have them in closed form. */
#include "support.h"

static rsf_plan *shape_plan(rsf_spline *spline) {
    static const rsf_quantity all[] = {RSF_QUANTITY_POINT, RSF_QUANTITY_NORMAL,
                                       RSF_QUANTITY_CURVATURE, RSF_QUANTITY_MEASURE,
                                       RSF_QUANTITY_TANGENT};
    return PLAN(spline, .quantity_count = rsf_spline_describe(spline)->variables == 1 ? 5 : 4,
                .quantities = all);
}

TEST(a_sphere_has_normals_at_its_poles) {
    const double center[] = {1, -2, 0.5};
    rsf_spline *sphere;
    OK(rsf_spline_sphere(2, center, &sphere, &last_error));
    const rsf_plan *plan = shape_plan(keep_spline(sphere));
    const evaluated found = evaluate(plan, GRID(11, 17));
    for (int64_t i = 0; i < found.report.rows; i++) {
        const double *row = found.values + 9 * i;
        const bool pole = i % 17 % 16 == 0;
        for (int c = 0; c < 3; c++)
            CLOSE(row[3 + c], (row[c] - center[c]) / 2, 200);
        CLOSE(row[6], pole ? NAN : 0.25, 2000);
        CLOSE(row[7], pole ? NAN : -0.5, 2000);
    }
    assert_int_equal(found.report.nan, 22);
    evaluate_and_validate(plan, GRID(11, 17));
    evaluate_and_validate(plan, random_points(60, 2, 0, 1));
}

TEST(a_torus_has_its_curvatures_and_area_at_any_scale) {
    const double scales[] = {1, 1e-12, 1e12};
    for (int s = 0; s < COUNT_OF(scales); s++) {
        const double scale = scales[s];
        rsf_spline *torus;
        OK(rsf_spline_torus(3 * scale, scale, NULL, &torus, &last_error));
        const evaluated found = evaluate(shape_plan(keep_spline(torus)), GRID(17, 17));
        double area = 0;
        for (int64_t i = 0; i < found.report.rows; i++) {
            const double *row = found.values + 9 * i, cosine = hypot(row[0], row[1]) / scale - 3;
            CLOSE(row[6] * scale * scale, cosine / (3 + cosine), 300);
            CLOSE(row[7] * scale, -(3 + 2 * cosine) / (2 * (3 + cosine)), 300);
            /* Simpson's rule. */
            area += row[8] * (i / 17 % 16 ? (i / 17 % 2 ? 4 : 2) : 1) *
                    (i % 17 % 16 ? (i % 17 % 2 ? 4 : 2) : 1) / (48 * 48);
        }
        assert_true(fabs(area / (scale * scale) / (12 * M_PI * M_PI) - 1) < 1e-3);
    }
}

static rsf_spline *bezier(int variables, int dim, const double *points) {
    static const double knots[] = {0, 0, 0, 1, 1, 1}, weights[] = {1, 1, 1, 1, 1, 1, 1, 1, 1};
    return spline_from(RSF_SPLINE_DESC(.form = RSF_FORM_RB, .variables = variables, .dim = dim,
                                       .order = {3, 3}, .knot_count = {6, 6},
                                       .knots = {knots, knots},
                                       .coef_count = (int64_t)dim * (variables == 1 ? 3 : 9),
                                       .coefs = points, .weights = weights));
}

TEST(a_surface_that_is_a_line_has_no_normal) {
    double points[27];
    for (int i = 0; i < 27; i++)
        points[i] = (1 + i % 3) * (i - i % 3) * 0.1;
    const evaluated found = evaluate(shape_plan(bezier(2, 3, points)), GRID(3, 3));
    assert_int_equal(found.report.nan, 9);
    for (int i = 0; i < 9; i++)
        assert_true(isnan(found.values[9 * i + 3]) && !isnan(found.values[9 * i + 1]));
}

TEST(a_plane_curve_turns_left_for_positive_curvature) {
    for (int turn = -1; turn <= 1; turn += 2) {
        rsf_spline *arc;
        OK(rsf_spline_arc(4, 0, 5 * turn, NULL, &arc, &last_error));
        const evaluated found = evaluate(shape_plan(keep_spline(arc)), random_points(20, 1, 0, 1));
        for (const double *row = found.values; row < found.values + found.report.rows * 8;
             row += 8) {
            CLOSE(row[2], -turn * row[0] / 4, 50);
            CLOSE(row[3], -turn * row[1] / 4, 50);
            CLOSE(row[4], turn * 0.25, 50);
            CLOSE(row[6], row[3], 0);
            CLOSE(row[7], -row[2], 0);
        }
    }
}

TEST(a_space_curve_has_its_principal_normal) {
    /* (t, 0, t^2) at 0; then a straight line whose speed starts from zero. */
    const double expected[] = {0, 0, 0, 0, 0, 1, 2, 1, 1, 0, 0};
    const evaluated parabola =
        evaluate(shape_plan(bezier(1, 3, (double[]){0, 0, 0, 0.5, 0, 0, 1, 0, 1})), AT(0));
    for (int c = 0; c < 11; c++)
        CLOSE(parabola.values[c], expected[c], 20);
    const evaluated line =
        evaluate(shape_plan(bezier(1, 3, (double[]){1, 1, 1, 1, 1, 1, 1, 4, 5})), AT(0, 0.5));
    for (const double *row = line.values; row <= line.values + 11; row += 11) {
        CLOSE(row[3], NAN, 0);
        CLOSE(row[6], row == line.values ? NAN : 0, 50);
        CLOSE(row[9], 0.6, 50);
        CLOSE(row[10], 0.8, 50);
    }
    assert_int_equal(line.report.nan, 2);
}

TEST(the_measure_of_a_linear_map_is_its_determinant) {
    /* The columns of a matrix with determinant -6; in 5-D, two of them span an area of 6. */
    static const double columns[4][5] = {{0, 2, 0, 0, 0},
                                         {2, 7, 2, 0, 1},
                                         {1, 1, 2.5, 0, 0},
                                         {4, 3, 2, 1, 0}},
                        knots[] = {0, 0, 1, 1};
    static const struct {
        int variables, dim;
        double expected;
    } maps[] = {{2, 2, -4}, {3, 3, -6}, {4, 4, -6}, {2, 5, 6}};
    for (int m = 0; m < COUNT_OF(maps); m++) {
        const int variables = maps[m].variables, dim = maps[m].dim;
        double coefs[64] = {0};
        for (int i = 0; i < dim << variables; i++)
            for (int v = 0; v < variables; v++)
                coefs[i] += (i / dim >> (variables - 1 - v) & 1) * columns[v][i % dim];
        rsf_spline *map =
            spline_from(RSF_SPLINE_DESC(.form = RSF_FORM_B, .variables = variables, .dim = dim,
                                        .order = {2, 2, 2, 2}, .knot_count = {4, 4, 4, 4},
                                        .knots = {knots, knots, knots, knots},
                                        .coef_count = dim << variables, .coefs = coefs));
        const evaluated found = evaluate(
            PLAN(map, .quantity_count = 1, .quantities = &(rsf_quantity){RSF_QUANTITY_MEASURE}),
            random_points(9, variables, 0, 1));
        for (int i = 0; i < 9; i++)
            CLOSE(found.values[i], maps[m].expected, 2000);
    }
}

TEST_MAIN(RUN(a_sphere_has_normals_at_its_poles),
          RUN(a_torus_has_its_curvatures_and_area_at_any_scale),
          RUN(a_surface_that_is_a_line_has_no_normal),
          RUN(a_plane_curve_turns_left_for_positive_curvature),
          RUN(a_space_curve_has_its_principal_normal),
          RUN(the_measure_of_a_linear_map_is_its_determinant))
