/* A point on the unit circle, and the derivative there. */
#include <rsform/rsform.h>
#include <stdio.h>

int main(void) {
    rsf_error error;
    rsf_spline *circle;
    rsf_plan *plan;
    double at = 0.125, f[2][2];
    if (rsf_spline_circle(1.0, NULL, &circle, &error) ||
        rsf_plan_create(NULL, circle, &RSF_PLAN_OPTIONS(.derivatives = 1), &plan, &error) ||
        rsf_eval_points(plan, 1, &at, f, NULL, &error))
        return fprintf(stderr, "%s\n", error.message), 1;
    printf("point (%.4f, %.4f), velocity (%.4f, %.4f)\n", f[0][0], f[0][1], f[1][0], f[1][1]);
    rsf_plan_destroy(plan);
    rsf_spline_destroy(circle);
}
