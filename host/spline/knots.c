/* Common knot vectors. */
#include "common/error.h"

#include <math.h>

static rsf_status check_counts(int order, int64_t count, const double *knots, rsf_error *error) {
    REQUIRE(knots, error);
    if (order > RSF_MAX_ORDER || count > RSF_MAX_COEFS)
        return FAIL(error, RSF_ERROR_LIMIT, "the limits are order %d and %d coefficients",
                    RSF_MAX_ORDER, RSF_MAX_COEFS);
    if (order < 1 || count < order)
        return FAIL(error, RSF_ERROR_ARGUMENT,
                    "the order is %d, but must be from 1 to the number of coefficients, %lld",
                    order, (long long)count);
    return RSF_OK;
}

rsf_status rsf_knots_uniform(rsf_knot_kind kind, int32_t order, int64_t count, double *knots,
                             rsf_error *error) {
    if ((unsigned)kind > RSF_KNOTS_PERIODIC_UNIFORM)
        return FAIL(error, RSF_ERROR_ARGUMENT, "%d is no kind of knots", (int)kind);
    TRY(check_counts(order, count, knots, error));
    for (int64_t i = 0; i < count + order; i++) {
        const double even = (double)(i + 1 - order) / (double)(count + 1 - order);
        knots[i] = kind == RSF_KNOTS_OPEN_UNIFORM ? fmin(fmax(even, 0), 1) : even;
    }
    return RSF_OK;
}

static double chord(const double *points, int dim, int64_t i) {
    double length = 0;
    for (int c = 0; c < dim; c++)
        length = hypot(length, points[(i + 1) * dim + c] - points[i * dim + c]);
    return length;
}

rsf_status rsf_knots_chord_length(int32_t order, int64_t count, int32_t dim, const double *points,
                                  double *knots, rsf_error *error) {
    TRY(check_counts(order, count, knots, error));
    REQUIRE(points, error);
    if (order < 2 || dim < 1)
        return FAIL(error, RSF_ERROR_ARGUMENT, "chord-length knots need order 2 and a component");
    double total = 0;
    for (int64_t i = 0; i + 1 < count; i++)
        total += chord(points, dim, i);
    if (!isfinite(total) || total == 0)
        return FAIL(error, RSF_ERROR_ARGUMENT, "the points %s",
                    total == 0 ? "all coincide" : "are not all finite");
    /* Point i's parameter waits in knots[i + order - 1]. Each inner knot averages order - 1 of
     * them, from its own place on, so none is overwritten before it is read. */
    double travelled = 0;
    for (int64_t i = 1; i < count; i++) {
        travelled += chord(points, dim, i - 1);
        knots[i + order - 1] = travelled / total;
    }
    for (int64_t i = order; i < count; i++) {
        double sum = 0;
        for (int j = 0; j < order - 1; j++)
            sum += knots[i + j];
        knots[i] = sum / (order - 1);
    }
    for (int j = 0; j < order; j++) {
        knots[j] = 0;
        knots[count + j] = 1;
    }
    return RSF_OK;
}
