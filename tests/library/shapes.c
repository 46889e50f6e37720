/* Exact shapes satisfy their equations to a few units in the last place. */
#include "support.h"

static rsf_spline *shape;

#define ON_SHAPE(call, residual)                                                                   \
    do {                                                                                           \
        OK(call);                                                                                  \
        const evaluated found =                                                                    \
            evaluate(PLAN(keep_spline(shape), .derivatives = 0), GRID(41, 23));                    \
        for (const double *p = found.values; p < found.values + found.report.rows * found.columns; \
             p += found.columns)                                                                   \
            CLOSE(residual, 0, 16);                                                                \
    } while (0)

TEST(curves) {
    const double center[] = {0.5, -0.25};
    ON_SHAPE(rsf_spline_circle(1.5, center, &shape, &last_error),
             hypot(p[0] - 0.5, p[1] + 0.25) / 1.5 - 1);
    ON_SHAPE(rsf_spline_two_piece_circle(1.5, center, &shape, &last_error),
             hypot(p[0] - 0.5, p[1] + 0.25) / 1.5 - 1);
    ON_SHAPE(rsf_spline_ellipse(3, 2, center, &shape, &last_error),
             hypot((p[0] - 0.5) / 3, (p[1] + 0.25) / 2) - 1);
    ON_SHAPE(rsf_spline_conic(2, (double[]){-1, 1, 0, -1, 1, 1}, 1, &shape, &last_error),
             p[1] - p[0] * p[0]);
    ON_SHAPE(rsf_spline_conic(2, (double[]){0.5, 2, 0.8, 0.8, 2, 0.5}, 1.25, &shape, &last_error),
             p[0] * p[1] - 1);
}

TEST(arcs_of_any_sweep_end_where_they_should) {
    for (int round = 0; round < 30; round++) {
        const double start = uniform(-7, 7), end = start + (round ? uniform(-2, 2) : 2) * M_PI;
        ON_SHAPE(rsf_spline_arc(1, start, end, NULL, &shape, &last_error), hypot(p[0], p[1]) - 1);
        const double *points = evaluate(PLAN(shape, .derivatives = 0), GRID(3)).values;
        for (ptrdiff_t i = 0; i < 3; i++)
            CLOSE(hypot(points[2 * i] - cos(start + (end - start) * (double)i / 2),
                        points[2 * i + 1] - sin(start + (end - start) * (double)i / 2)),
                  0, 32);
    }
    REFUSED(rsf_spline_arc(1, 0, 7, NULL, &shape, &last_error), RSF_ERROR_ARGUMENT, "at most 2 pi");
}

TEST(surfaces) {
    const double center[] = {0, 0, 0.5};
    ON_SHAPE(rsf_spline_cylinder(2, 3, center, &shape, &last_error), hypot(p[0], p[1]) / 2 - 1);
    ON_SHAPE(rsf_spline_cone(1, 3, center, &shape, &last_error),
             hypot(p[0], p[1]) + (p[2] - 0.5) / 3 - 1);
    ON_SHAPE(rsf_spline_sphere(2, center, &shape, &last_error),
             hypot(hypot(p[0], p[1]), p[2] - 0.5) / 2 - 1);
    ON_SHAPE(rsf_spline_torus(1, 0.25, center, &shape, &last_error),
             hypot(hypot(p[0], p[1]) - 1, p[2] - 0.5) - 0.25);
    REFUSED(rsf_spline_sphere(-1, NULL, &shape, &last_error), RSF_ERROR_ARGUMENT, "radius is -1");
}

TEST_MAIN(RUN(curves), RUN(arcs_of_any_sweep_end_where_they_should), RUN(surfaces))
