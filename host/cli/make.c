#include "cli/commands.h"
#include "common/names.h"

#include <math.h>

typedef enum {
    CIRCLE,
    TWO_PIECE_CIRCLE,
    ARC,
    ELLIPSE,
    CYLINDER,
    CONE,
    SPHERE,
    TORUS,
    CONIC,
    NURBS
} shape;

static const char *const shape_names[] = {
    "circle", "two-piece-circle", "arc",   "ellipse", "cylinder",
    "cone",   "sphere",           "torus", "conic",   "nurbs",
    NULL};

/* An option that a shape has no use for is a mistake, and must not be dropped in silence. */
static rsf_status check_options(const arguments *given, shape kind, rsf_error *error) {
    static const char *const allowed[] = {
        "radius center",        "radius center",
        "radius center angles", "radii center",
        "radius height center", "radius height center",
        "radius center",        "radii center",
        "points weight",        "points weights order size knots"};
    for (int i = 0; i < given->count; i++) {
        const char *name = given->given[i].name, *found = strstr(allowed[kind], name);
        if (strcmp(name, "output") != 0 && (!found || found[strlen(name)] > ' '))
            return FAIL_USAGE(error, "a %s takes no --%s, only: %s", shape_names[kind], name,
                              allowed[kind]);
    }
    if (kind >= CONIC && !option_text(given, "points"))
        return FAIL_USAGE(error, "a %s needs --points FILE", shape_names[kind]);
    return RSF_OK;
}

static rsf_status make_round_shape(const arguments *given, shape kind, rsf_spline **spline,
                                   rsf_error *error) {
    double radius = 1, height = 1, radii[2] = {2, 1}, angles[2] = {0, 90}, center[3] = {0};
    TRY(option_numbers(given, "radius", 1, &radius, error));
    TRY(option_numbers(given, "height", 1, &height, error));
    TRY(option_numbers(given, "radii", 2, radii, error));
    TRY(option_numbers(given, "angles", 2, angles, error));
    TRY(option_numbers(given, "center", kind < CYLINDER ? 2 : 3, center, error));
    switch (kind) {
    case CIRCLE:
        return rsf_spline_circle(radius, center, spline, error);
    case TWO_PIECE_CIRCLE:
        return rsf_spline_two_piece_circle(radius, center, spline, error);
    case ARC:
        return rsf_spline_arc(radius, angles[0] / 180 * M_PI, angles[1] / 180 * M_PI, center,
                              spline, error);
    case ELLIPSE:
        return rsf_spline_ellipse(radii[0], radii[1], center, spline, error);
    case CYLINDER:
        return rsf_spline_cylinder(radius, height, center, spline, error);
    case CONE:
        return rsf_spline_cone(radius, height, center, spline, error);
    case SPHERE:
        return rsf_spline_sphere(radius, center, spline, error);
    default:
        return rsf_spline_torus(radii[0], radii[1], center, spline, error);
    }
}

typedef struct {
    loaded_table points, weights;
    int64_t size[RSF_MAX_VARIABLES];
    double *knots[RSF_MAX_VARIABLES];
} control_net;

static rsf_status make_conic(const arguments *given, const loaded_table *points,
                             rsf_spline **spline, rsf_error *error) {
    double weight = 1;
    TRY(option_numbers(given, "weight", 1, &weight, error));
    if (points->rows != 3)
        return FAIL(error, RSF_ERROR_ARGUMENT, "%s: a conic has 3 points, not %" PRId64,
                    option_text(given, "points"), points->rows);
    return rsf_spline_conic((int32_t)smaller(points->columns, INT32_MAX), points->numbers, weight,
                            spline, error);
}

static rsf_status read_net_shape(const arguments *given, control_net *net, rsf_spline_desc *desc,
                                 rsf_error *error) {
    int64_t orders[RSF_MAX_VARIABLES], points = 1;
    int order_count = 0;
    net->size[0] = net->points.rows;
    if (option_text(given, "size"))
        TRY(parse_counts("size", option_text(given, "size"), 1, RSF_MAX_VARIABLES, net->size,
                         &desc->variables, error));
    if (option_text(given, "order"))
        TRY(parse_counts("order", option_text(given, "order"), 1, desc->variables, orders,
                         &order_count, error));
    if (order_count > 1 && order_count != desc->variables)
        return FAIL_USAGE(error, "--order takes one number, or one for each of the %d variables",
                          desc->variables);
    for (int v = 0; v < desc->variables; v++) {
        desc->order[v] = (int32_t)smaller(
            order_count ? orders[v % order_count] : smaller(4, net->size[v]), RSF_MAX_ORDER + 1);
        points = count_product(points, net->size[v]);
    }
    if (points != net->points.rows || (net->weights.numbers && net->weights.rows != points))
        return FAIL(error, RSF_ERROR_ARGUMENT,
                    "%s: its %" PRId64 " points do not match --size, or the number of weights",
                    option_text(given, "points"), net->points.rows);
    return RSF_OK;
}

static rsf_status make_nurbs(const arguments *given, control_net *net, rsf_spline **spline,
                             rsf_error *error) {
    enum { CHORD_LENGTH = RSF_KNOTS_PERIODIC_UNIFORM + 1 };
    int kind = RSF_KNOTS_OPEN_UNIFORM;
    TRY(option_choice(given, "knots", (const char *const[]){"open", "periodic", "chord", NULL},
                      &kind, error));
    if (option_text(given, "weights"))
        TRY(load_table(option_text(given, "weights"), 1, NULL, &net->weights, error));
    rsf_spline_desc desc =
        RSF_SPLINE_DESC(.form = net->weights.numbers ? RSF_FORM_RB : RSF_FORM_B, .variables = 1,
                        .dim = (int32_t)smaller(net->points.columns, INT32_MAX),
                        .coefs = net->points.numbers,
                        .coef_count = net->points.rows * net->points.columns,
                        .weights = net->weights.numbers);
    TRY(read_net_shape(given, net, &desc, error));
    if (kind == CHORD_LENGTH && desc.variables > 1)
        return FAIL_USAGE(error, "chord-length knots are for curves");
    for (int v = 0; v < desc.variables; v++) {
        desc.knot_count[v] = net->size[v] + desc.order[v];
        desc.knots[v] = net->knots[v] = allocate(desc.knot_count[v], sizeof(double));
        if (!net->knots[v])
            return FAIL_MEMORY(error);
        TRY(kind == CHORD_LENGTH ? rsf_knots_chord_length(desc.order[v], net->size[v], desc.dim,
                                                          desc.coefs, net->knots[v], error)
                                 : rsf_knots_uniform((rsf_knot_kind)kind, desc.order[v],
                                                     net->size[v], net->knots[v], error));
    }
    return rsf_spline_create(&desc, spline, error);
}

static rsf_status make_from_points(const arguments *given, shape kind, rsf_spline **spline,
                                   rsf_error *error) {
    control_net net = {0};
    rsf_status status = load_table(option_text(given, "points"), 0, NULL, &net.points, error);
    if (!status)
        status = kind == CONIC ? make_conic(given, &net.points, spline, error)
                               : make_nurbs(given, &net, spline, error);
    for (int v = 0; v < RSF_MAX_VARIABLES; v++)
        free(net.knots[v]);
    free(net.points.numbers);
    free(net.weights.numbers);
    return status;
}

static rsf_status run(const arguments *given, rsf_error *error) {
    const int kind = find_name(shape_names, given->operand);
    if (kind < 0)
        return FAIL_USAGE(error, "\"%s\" is no shape", given->operand);
    TRY(check_options(given, (shape)kind, error));
    TRY(require_output(given, error));
    rsf_spline *spline = NULL;
    TRY((kind < CONIC ? make_round_shape : make_from_points)(given, (shape)kind, &spline, error));
    const rsf_status status = write_splines(given, 1, &spline, error);
    rsf_spline_destroy(spline);
    return status;
}

static const option_spec options[] = {
    {"radius", "R", "of a circle, arc, cylinder, cone or sphere (default 1)", 0, false},
    {"radii", "A,B", "an ellipse's along x and y; a torus's major and minor (default 2,1)", 0,
     false},
    {"height", "H", "of a cylinder or cone (default 1)", 0, false},
    {"angles", "FROM,TO", "of an arc, in degrees (default 0,90)", 0, false},
    {"center", "X,Y[,Z]", "(default: the origin)", 0, false},
    {"points", "FILE", "Cartesian control points, one a row, the last variable fastest", 0, false},
    {"weight", "W", "a conic's middle weight: below 1 elliptic, above 1 hyperbolic", 0, false},
    {"weights", "FILE", "one for each point (default: a polynomial spline)", 0, false},
    {"size", "N1xN2...", "points along each variable (default: a curve)", 0, false},
    {"order", "K1xK2...", "degree + 1 (default 4)", 0, false},
    {"knots", "KIND", "open (default), periodic or chord", 0, false},
    {0}};

const command make_command = {
    "make",
    "SHAPE",
    "Make an exact shape, or a spline from control points.\n"
    "SHAPE is circle, two-piece-circle, arc, ellipse, conic, cylinder, cone, sphere, torus or "
    "nurbs.",
    {options, spline_output_options},
    "  rsform make torus --radii 3,1 -o torus.json\n"
    "  rsform make arc --radius 2 --angles 30,270 -o arc.json\n"
    "  rsform make nurbs --points net.csv --weights w.csv --size 5x7 --order 3x4 -o patch.json\n",
    run};
