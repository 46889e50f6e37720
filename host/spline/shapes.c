/* Conics and the surfaces that they sweep about an axis. */
#include "common/counts.h"
#include "common/error.h"

#include <math.h>

enum { MOST_POINTS = 9 };

/* A plane curve, in homogeneous coordinates. */
typedef struct {
    int order, count;
    double knots[MOST_POINTS + 3];
    double coefs[MOST_POINTS][3];
} profile;

static profile quadratic_pieces(int pieces) {
    profile curve = {.order = 3, .count = 2 * pieces + 1};
    for (int i = 1; i < curve.count + 3; i++)
        curve.knots[i] = (double)smaller((i - 1) / 2, pieces) / pieces;
    return curve;
}

/* Quarter circles from the direction `first_eighth` times 45 degrees on. The table keeps the
 * points on the axes exact, which sines and cosines would not. */
static profile unit_quarters(int first_eighth, int quarters) {
    static const double cosines[8] = {1, M_SQRT1_2, 0, -M_SQRT1_2, -1, -M_SQRT1_2, 0, M_SQRT1_2};
    profile curve = quadratic_pieces(quarters);
    for (int i = 0; i < curve.count; i++) {
        curve.coefs[i][0] = cosines[(first_eighth + i) % 8];
        curve.coefs[i][1] = cosines[(first_eighth + i + 6) % 8];
        curve.coefs[i][2] = i % 2 ? M_SQRT1_2 : 1;
    }
    return curve;
}

static profile placed(profile curve, double scale_x, double scale_y, const double *center) {
    for (int i = 0; i < curve.count; i++)
        for (int c = 0; c < 2; c++)
            curve.coefs[i][c] = curve.coefs[i][c] * (c ? scale_y : scale_x) +
                                (center ? center[c] * curve.coefs[i][2] : 0);
    return curve;
}

static rsf_status require_positive(const char *name, double value, rsf_spline **spline,
                                   rsf_error *error) {
    REQUIRE_OUTPUT(spline, error);
    if (value > 0 && isfinite(value))
        return RSF_OK;
    return FAIL(error, RSF_ERROR_ARGUMENT, "the %s is %g, but must be positive and finite", name,
                value);
}

static rsf_status make_curve(profile curve, const char *name, rsf_spline **spline,
                             rsf_error *error) {
    return rsf_spline_create(
        &RSF_SPLINE_DESC(.form = RSF_FORM_RB, .variables = 1, .dim = 2, .order = {curve.order},
                         .knot_count = {curve.count + curve.order}, .knots = {curve.knots},
                         .coef_count = (int64_t)3 * curve.count, .coefs = curve.coefs[0],
                         .name = name),
        spline, error);
}

rsf_status rsf_spline_circle(double radius, const double center[2], rsf_spline **spline,
                             rsf_error *error) {
    TRY(require_positive("radius", radius, spline, error));
    return make_curve(placed(unit_quarters(0, 4), radius, radius, center), "circle", spline, error);
}

rsf_status rsf_spline_two_piece_circle(double radius, const double center[2], rsf_spline **spline,
                                       rsf_error *error) {
    static const double coefs[5][3] = {{1, 0, 1}, {0, 1, 0}, {-1, 0, 1}, {0, -1, 0}, {1, 0, 1}};
    TRY(require_positive("radius", radius, spline, error));
    profile curve = quadratic_pieces(2);
    memcpy(curve.coefs, coefs, sizeof coefs);
    return make_curve(placed(curve, radius, radius, center), "circle", spline, error);
}

rsf_status rsf_spline_ellipse(double radius_x, double radius_y, const double center[2],
                              rsf_spline **spline, rsf_error *error) {
    TRY(require_positive("radius along x", radius_x, spline, error));
    TRY(require_positive("radius along y", radius_y, spline, error));
    return make_curve(placed(unit_quarters(0, 4), radius_x, radius_y, center), "ellipse", spline,
                      error);
}

rsf_status rsf_spline_arc(double radius, double start, double end, const double center[2],
                          rsf_spline **spline, rsf_error *error) {
    TRY(require_positive("radius", radius, spline, error));
    /* The slack lets a full or a quarter turn survive the rounding of its angles. */
    const double sweep = end - start, quarters = fabs(sweep) / M_PI_2 * (1 - 1e-12);
    if (!(quarters > 0 && quarters <= 4))
        return FAIL(error, RSF_ERROR_ARGUMENT,
                    "the arc turns by %g radians, but must turn, and by at most 2 pi", sweep);
    profile curve = quadratic_pieces((int)ceil(quarters));
    const long double step = ((long double)end - start) / (curve.count - 1);
    for (int i = 0; i < curve.count; i++) {
        curve.coefs[i][0] = (double)cosl(start + i * step);
        curve.coefs[i][1] = (double)sinl(start + i * step);
        curve.coefs[i][2] = i % 2 ? (double)cosl(step) : 1;
    }
    return make_curve(placed(curve, radius, radius, center), "arc", spline, error);
}

rsf_status rsf_spline_conic(int32_t dim, const double *points, double weight, rsf_spline **spline,
                            rsf_error *error) {
    static const double knots[] = {0, 0, 0, 1, 1, 1};
    REQUIRE_OUTPUT(spline, error);
    if (!(weight > -1))
        return FAIL(error, RSF_ERROR_ARGUMENT, "the weight is %g, but must be above -1", weight);
    const double weights[] = {1, weight, 1};
    return rsf_spline_create(&RSF_SPLINE_DESC(.form = RSF_FORM_RB, .variables = 1, .dim = dim,
                                              .order = {3}, .knot_count = {6}, .knots = {knots},
                                              .coef_count = (int64_t)3 * dim, .coefs = points,
                                              .weights = weights, .name = "conic"),
                             spline, error);
}

/* Turns a profile in (distance from the axis, z) about the z axis. */
static rsf_status revolve(profile curve, const double *center, const char *name,
                          rsf_spline **spline, rsf_error *error) {
    const profile circle = unit_quarters(0, 4);
    double coefs[MOST_POINTS * MOST_POINTS][4];
    int count = 0;
    for (int i = 0; i < circle.count; i++)
        for (int j = 0; j < curve.count; j++, count++) {
            const double *round = circle.coefs[i], *along = curve.coefs[j];
            const double point[3] = {round[0] * along[0], round[1] * along[0], round[2] * along[1]};
            coefs[count][3] = round[2] * along[2];
            for (int c = 0; c < 3; c++)
                coefs[count][c] = point[c] + (center ? center[c] * coefs[count][3] : 0);
        }
    return rsf_spline_create(
        &RSF_SPLINE_DESC(.form = RSF_FORM_RB, .variables = 2, .dim = 3, .order = {3, curve.order},
                         .knot_count = {circle.count + 3, curve.count + curve.order},
                         .knots = {circle.knots, curve.knots}, .coef_count = (int64_t)4 * count,
                         .coefs = coefs[0], .name = name),
        spline, error);
}

static rsf_status revolve_line(double radius, double top_radius, double height,
                               const double *center, const char *name, rsf_spline **spline,
                               rsf_error *error) {
    TRY(require_positive("radius", radius, spline, error));
    TRY(require_positive("height", height, spline, error));
    const profile line = {2, 2, {0, 0, 1, 1}, {{radius, 0, 1}, {top_radius, height, 1}}};
    return revolve(line, center, name, spline, error);
}

rsf_status rsf_spline_cylinder(double radius, double height, const double center[3],
                               rsf_spline **spline, rsf_error *error) {
    return revolve_line(radius, radius, height, center, "cylinder", spline, error);
}

rsf_status rsf_spline_cone(double radius, double height, const double center[3],
                           rsf_spline **spline, rsf_error *error) {
    return revolve_line(radius, 0, height, center, "cone", spline, error);
}

rsf_status rsf_spline_sphere(double radius, const double center[3], rsf_spline **spline,
                             rsf_error *error) {
    TRY(require_positive("radius", radius, spline, error));
    return revolve(placed(unit_quarters(6, 2), radius, radius, NULL), center, "sphere", spline,
                   error);
}

rsf_status rsf_spline_torus(double major_radius, double minor_radius, const double center[3],
                            rsf_spline **spline, rsf_error *error) {
    TRY(require_positive("major radius", major_radius, spline, error));
    TRY(require_positive("minor radius", minor_radius, spline, error));
    const double tube[2] = {major_radius, 0};
    return revolve(placed(unit_quarters(0, 4), minor_radius, minor_radius, tube), center, "torus",
                   spline, error);
}
