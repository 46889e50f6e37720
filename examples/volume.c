/* The volume of a thick pipe made of four patches, by Gauss quadrature of the measure. */
#include <rsform/rsform.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { PATCHES = 4, NODES = 12 };
static const double pi = 3.14159265358979323846, inner = 1, outer = 1.5, height = 2;

static void check(rsf_status status, const rsf_error *error) {
    if (status) {
        fprintf(stderr, "%s\n", error->message);
        exit(1);
    }
}

/* The variables run outward, round the axis and upward, so the Jacobian is positive. */
static rsf_spline *quarter_pipe(int quarter) {
    static const double linear[] = {0, 0, 1, 1}, quadratic[] = {0, 0, 0, 1, 1, 1};
    double points[2][3][2][3], weights[2][3][2];
    for (int i = 0; i < 2; i++)
        for (int j = 0; j < 3; j++)
            for (int k = 0; k < 2; k++) {
                const double angle = (quarter + j / 2.0) * pi / 2, weight = j == 1 ? sqrt(0.5) : 1;
                points[i][j][k][0] = (i ? outer : inner) * cos(angle) / weight;
                points[i][j][k][1] = (i ? outer : inner) * sin(angle) / weight;
                points[i][j][k][2] = k * height;
                weights[i][j][k] = weight;
            }
    rsf_error error;
    rsf_spline *patch;
    check(rsf_spline_create(&RSF_SPLINE_DESC(.form = RSF_FORM_RB, .variables = 3, .dim = 3,
                                             .order = {2, 3, 2}, .knot_count = {4, 6, 4},
                                             .knots = {linear, quadratic, linear}, .coef_count = 36,
                                             .coefs = points[0][0][0], .weights = weights[0][0]),
                            &patch, &error),
          &error);
    return patch;
}

/* On [0, 1]: the roots of the Legendre polynomial, by Newton's method. */
static void gauss_rule(double nodes[NODES], double weights[NODES]) {
    for (int i = 0; i < NODES; i++) {
        double x = cos(pi * (i + 0.75) / (NODES + 0.5)), slope = 1;
        for (int step = 0; step < 8; step++) {
            double value = 1, before = 0;
            for (int n = 1; n <= NODES; n++) {
                const double next = ((2 * n - 1) * x * value - (n - 1) * before) / n;
                before = value;
                value = next;
            }
            slope = NODES * (x * value - before) / (x * x - 1);
            x -= value / slope;
        }
        nodes[i] = (1 - x) / 2;
        weights[i] = 1 / ((1 - x * x) * slope * slope);
    }
}

int main(void) {
    static double measures[PATCHES * NODES * NODES * NODES];
    const rsf_quantity measure = RSF_QUANTITY_MEASURE;
    double nodes[NODES], weights[NODES], volume = 0;
    rsf_spline *patches[PATCHES];
    for (int quarter = 0; quarter < PATCHES; quarter++)
        patches[quarter] = quarter_pipe(quarter);
    gauss_rule(nodes, weights);

    rsf_error error;
    rsf_plan *plan;
    check(rsf_plan_create_many(NULL, PATCHES, patches,
                               &RSF_PLAN_OPTIONS(.quantity_count = 1, .quantities = &measure),
                               &plan, &error),
          &error);
    check(rsf_eval_grid(plan, (int64_t[]){NODES, NODES, NODES},
                        (const double *[]){nodes, nodes, nodes}, measures, NULL, &error),
          &error);
    for (int i = 0; i < PATCHES * NODES * NODES * NODES; i++)
        volume += measures[i] * weights[i / NODES / NODES % NODES] * weights[i / NODES % NODES] *
                  weights[i % NODES];

    const double exact = pi * (outer * outer - inner * inner) * height;
    printf("volume %.14f, exactly %.14f\n", volume, exact);
    rsf_plan_destroy(plan);
    for (int quarter = 0; quarter < PATCHES; quarter++)
        rsf_spline_destroy(patches[quarter]);
    return !(fabs(volume - exact) < 1e-12 * exact);
}
