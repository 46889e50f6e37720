#include "reference/quantities.h"

#include <math.h>
#include <string.h>

typedef rsf_vector vector;

static vector combine(long double a, vector u, long double b, vector v) {
    for (int c = 0; c < RSF_MAX_GEOMETRY_DIM; c++)
        u.x[c] = a * u.x[c] + b * v.x[c];
    return u;
}

static vector times(long double a, vector u) {
    for (int c = 0; c < RSF_MAX_GEOMETRY_DIM; c++)
        u.x[c] *= a;
    return u;
}

static long double dot(vector u, vector v) {
    long double sum = 0;
    for (int c = 0; c < RSF_MAX_GEOMETRY_DIM; c++)
        sum += u.x[c] * v.x[c];
    return sum;
}

static long double length(vector u) {
    return sqrtl(dot(u, u));
}

static long double largest(vector u) {
    long double size = 0;
    for (int c = 0; c < RSF_MAX_GEOMETRY_DIM; c++)
        size = fmaxl(size, fabsl(u.x[c]));
    return size;
}

static vector unit(vector u) {
    return times(1 / length(u), u);
}

static vector cross(vector u, vector v) {
    return (vector){{u.x[1] * v.x[2] - u.x[2] * v.x[1], u.x[2] * v.x[0] - u.x[0] * v.x[2],
                     u.x[0] * v.x[1] - u.x[1] * v.x[0]}};
}

typedef struct {
    vector tangent, normal;
    long double curvature[2];
} shape;

static shape no_shape(void) {
    const vector none = times(NAN, (vector){{0}});
    return (shape){none, none, {NAN, NAN}};
}

static shape curve_shape(const rsf_jet *jet, int dim, long double noise) {
    const vector velocity = times(jet->reach[0], jet->first[0]);
    const vector acceleration = times(jet->reach[0] * jet->reach[0], jet->second[0]);
    const long double size = largest(jet->point) + largest(velocity);
    const long double second_noise = 8 * noise * (size + largest(acceleration));
    shape found = no_shape();
    const bool regular = length(velocity) > noise * size;
    if (regular)
        found.tangent = unit(velocity);
    else if (jet->inward[0] != 0 && length(acceleration) > second_noise)
        found.tangent = unit(times(jet->inward[0], acceleration));
    const vector bend = combine(1, acceleration, -dot(acceleration, found.tangent), found.tangent);
    if (dim == 2)
        found.normal = (vector){{-found.tangent.x[1], found.tangent.x[0]}};
    else if (regular && length(bend) > second_noise)
        found.normal = unit(bend);
    if (regular)
        found.curvature[0] =
            (dim == 2 ? dot(bend, found.normal) : length(bend)) / dot(velocity, velocity);
    return found;
}

/* Where fu x fv vanishes, its derivatives into the piece give the limit, if they agree. */
static vector limit_normal(const rsf_jet *jet, vector along_u, vector along_v,
                           long double tolerance) {
    const vector a = times(jet->inward[0], along_u), b = times(jet->inward[1], along_v);
    const vector sum = combine(1, a, 1, b);
    const long double slack = tolerance * (length(a) + length(b));
    const bool exists = length(sum) > tolerance && length(cross(a, b)) <= slack &&
                        dot(a, b) >= -slack &&
                        (jet->inward[0] != 0 || length(along_u) <= tolerance) &&
                        (jet->inward[1] != 0 || length(along_v) <= tolerance);
    return exists ? unit(sum) : no_shape().normal;
}

static shape surface_shape(const rsf_jet *jet, long double noise) {
    const long double ru = jet->reach[0], rv = jet->reach[1];
    const vector u = times(ru, jet->first[0]), v = times(rv, jet->first[1]);
    const vector uu = times(ru * ru, jet->second[0]), uv = times(ru * rv, jet->second[1]),
                 vv = times(rv * rv, jet->second[2]);
    const long double size = largest(jet->point) + largest(u) + largest(v);
    const long double first = largest(u) + largest(v);
    const long double second = largest(uu) + largest(uv) + largest(vv);
    const vector n = cross(u, v);
    shape found = no_shape();
    if (!(length(n) > noise * size * first)) {
        found.normal = limit_normal(jet, combine(1, cross(uu, v), 1, cross(u, uv)),
                                    combine(1, cross(uv, v), 1, cross(u, vv)),
                                    8 * noise * (size + second) * (first + second));
        return found;
    }
    found.normal = unit(n);
    const long double l = dot(uu, found.normal), m = dot(uv, found.normal),
                      k = dot(vv, found.normal);
    found.curvature[0] = (l * k - m * m) / dot(n, n);
    found.curvature[1] = (l * dot(v, v) - 2 * m * dot(u, v) + k * dot(u, u)) / (2 * dot(n, n));
    return found;
}

/* By elimination with row pivoting. */
static long double determinant(const vector *given, int size) {
    vector rows[RSF_MAX_VARIABLES];
    memcpy(rows, given, sizeof rows);
    long double product = 1;
    for (int i = 0; i < size && product != 0; i++) {
        for (int r = i + 1; r < size; r++)
            if (fabsl(rows[r].x[i]) > fabsl(rows[i].x[i])) {
                const vector swapped = rows[i];
                rows[i] = rows[r];
                rows[r] = swapped;
                product = -product;
            }
        product *= rows[i].x[i];
        for (int r = i + 1; r < size; r++)
            rows[r] = combine(1, rows[r], -rows[r].x[i] / rows[i].x[i], rows[i]);
    }
    return product;
}

/* The volume that the vectors span, by Gram and Schmidt's method. */
static long double volume(const vector *given, int count) {
    vector sides[RSF_MAX_VARIABLES];
    memcpy(sides, given, sizeof sides);
    long double product = 1;
    for (int i = 0; i < count && product != 0; i++) {
        product *= length(sides[i]);
        for (int r = i + 1; r < count; r++)
            sides[r] = combine(1, sides[r], -dot(sides[r], unit(sides[i])), unit(sides[i]));
    }
    return product;
}

static long double *put(long double *numbers, const long double *values, int count) {
    memcpy(numbers, values, (size_t)count * sizeof *values);
    return numbers + count;
}

void rsf_reference_quantities(const rsf_request *request, const rsf_jet *jet,
                              long double *numbers) {
    const int dim = request->dim, variables = request->variables;
    const long double noise = request->precision == RSF_F32 ? 0x1p-20L : 0x1p-46L;
    const shape found = request->derivatives < 2 ? no_shape()
                        : variables == 1         ? curve_shape(jet, dim, noise)
                                                 : surface_shape(jet, noise);
    for (int q = 0; q < request->quantity_count; q++)
        switch (request->quantities[q]) {
        case RSF_QUANTITY_POINT:
            numbers = put(numbers, jet->point.x, dim);
            break;
        case RSF_QUANTITY_TANGENT:
            numbers = put(numbers, found.tangent.x, dim);
            break;
        case RSF_QUANTITY_NORMAL:
            numbers = put(numbers, found.normal.x, dim);
            break;
        case RSF_QUANTITY_CURVATURE:
            numbers = put(numbers, found.curvature, variables);
            break;
        case RSF_QUANTITY_MEASURE:
            *numbers++ = (dim == variables ? determinant : volume)(jet->first, variables);
            break;
        }
}
