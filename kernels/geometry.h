/* Tangents, normals, curvatures and measures from a point's partials. See basis.h for the dialect.
 *
 * Derivatives are scaled by each parameter's reach and by the size of the geometry at the point.
 * Rounding errors in them are then a few unit roundoffs, so that one threshold tells a collapsed
 * edge from a small one, and no square overflows. */
#ifndef RSF_KERNELS_GEOMETRY_H
#define RSF_KERNELS_GEOMETRY_H

#if SINGLE
#define NOISE splat(REAL(0x1p-20))
#else
#define NOISE splat(REAL(0x1p-46))
#endif

/* In the order of the recipe. */
typedef struct {
    const vreal *partials;
    int pitch, variables, derivatives, dim;
    vreal reach[2], inward[2];
} jet;

typedef struct {
    vreal x[RSF_MAX_GEOMETRY_DIM];
} direction;

typedef struct {
    direction tangent, normal;
    vreal curvature[2];
} local_shape;

#define NO_DIRECTION                                                                               \
    {                                                                                              \
        { splat(0) }                                                                               \
    }
/* NOLINTBEGIN(bugprone-macro-parentheses): the argument is declared */
#define EACH_COMPONENT(c, dim)                                                                     \
    UNROLL                                                                                         \
    for (int c = 0; c < (dim); c++)
/* NOLINTEND(bugprone-macro-parentheses) */

INLINE direction partial_times(const jet *at, int partial, vreal factor, int dim) {
    direction d = NO_DIRECTION;
    EACH_COMPONENT (c, dim)
        d.x[c] = at->partials[partial * at->pitch + c] * factor;
    return d;
}

INLINE direction times(direction d, vreal factor, int dim) {
    EACH_COMPONENT (c, dim)
        d.x[c] *= factor;
    return d;
}

INLINE direction plus(direction a, direction b, int dim) {
    EACH_COMPONENT (c, dim)
        a.x[c] += b.x[c];
    return a;
}

INLINE vreal inner(direction a, direction b, int dim) {
    vreal sum = splat(0);
    EACH_COMPONENT (c, dim)
        sum = muladd(a.x[c], b.x[c], sum);
    return sum;
}

INLINE vreal norm(direction d, int dim) {
    return v_sqrt(inner(d, d, dim));
}

INLINE vreal largest_of(direction d, int dim) {
    vreal size = splat(0);
    EACH_COMPONENT (c, dim)
        size = choose(v_abs(d.x[c]) <= size, size, v_abs(d.x[c]));
    return size;
}

/* The norm of a vector of any size. */
INLINE vreal safe_norm(direction d, int dim) {
    const vreal size = largest_of(d, dim);
    const vreal divisor = choose(size > splat(REAL_MIN), size, splat(REAL_MIN));
    return norm(times(d, splat(1) / divisor, dim), dim) * divisor;
}

INLINE direction outer(direction a, direction b) {
    direction d = NO_DIRECTION;
    EACH_COMPONENT (c, 3)
        d.x[c] = a.x[(c + 1) % 3] * b.x[(c + 2) % 3] - a.x[(c + 2) % 3] * b.x[(c + 1) % 3];
    return d;
}

INLINE direction either(vmask first, direction a, direction b, int dim) {
    EACH_COMPONENT (c, dim)
        a.x[c] = choose(first, a.x[c], b.x[c]);
    return a;
}

INLINE vreal only_where(vmask defined, vreal value) {
    return choose(defined, value, splat(NAN));
}

INLINE vreal scale_for_size(vreal size) {
    return choose(size > splat(REAL_MIN), splat(1) / size, splat(1));
}

INLINE local_shape curve_shape(const jet *at, int dim) {
    direction velocity = partial_times(at, 1, at->reach[0], dim);
    direction acceleration = times(partial_times(at, 2, at->reach[0], dim), at->reach[0], dim);
    const vreal size =
        largest_of(partial_times(at, 0, splat(1), dim), dim) + largest_of(velocity, dim);
    const vreal scale = scale_for_size(size + largest_of(acceleration, dim));
    velocity = times(velocity, scale, dim);
    acceleration = times(acceleration, scale, dim);
    const vreal speed = safe_norm(velocity, dim), push = norm(acceleration, dim);
    const vreal second_noise = splat(8) * NOISE;
    const vmask regular = speed > NOISE * size * scale;
    const vreal limit = only_where((at->inward[0] != splat(0)) & (push > second_noise), push);

    local_shape shape = {NO_DIRECTION, NO_DIRECTION, {splat(0)}};
    shape.tangent = times(either(regular, velocity, acceleration, dim),
                          splat(1) / choose(regular, speed, at->inward[0] * limit), dim);
    const direction bend = plus(
        acceleration, times(shape.tangent, -inner(acceleration, shape.tangent, dim), dim), dim);
    vreal bending = norm(bend, dim);
    if (dim == 2) {
        shape.normal.x[0] = -shape.tangent.x[1];
        shape.normal.x[1] = shape.tangent.x[0];
        bending = inner(acceleration, shape.normal, 2);
    } else {
        shape.normal =
            times(bend, only_where(regular & (bending > second_noise), splat(1) / bending), dim);
    }
    shape.curvature[0] = only_where(regular, bending / speed * scale / speed);
    return shape;
}

/* Where n = fu x fv vanishes, it grows into the piece as its derivatives `along_u` and `along_v`
 * say. A limit exists if all ways in agree. */
INLINE direction limit_normal(const jet *at, direction along_u, direction along_v,
                              vreal tolerance) {
    const direction a = times(along_u, at->inward[0], 3), b = times(along_v, at->inward[1], 3);
    const direction sum = plus(a, b, 3);
    const vreal size = norm(sum, 3), slack = tolerance * (norm(a, 3) + norm(b, 3));
    const vmask exists = (size > tolerance) & (norm(outer(a, b), 3) <= slack) &
                         (inner(a, b, 3) >= -slack) &
                         ((at->inward[0] != splat(0)) | (norm(along_u, 3) <= tolerance)) &
                         ((at->inward[1] != splat(0)) | (norm(along_v, 3) <= tolerance));
    return times(sum, only_where(exists, splat(1) / size), 3);
}

INLINE local_shape surface_shape(const jet *at) {
    const vreal ru = at->reach[0], rv = at->reach[1];
    direction u = partial_times(at, 3, ru, 3), v = partial_times(at, 1, rv, 3);
    direction uu = times(partial_times(at, 5, ru, 3), ru, 3);
    direction uv = times(partial_times(at, 4, ru, 3), rv, 3);
    direction vv = times(partial_times(at, 2, rv, 3), rv, 3);
    const vreal first = largest_of(u, 3) + largest_of(v, 3);
    const vreal second = largest_of(uu, 3) + largest_of(uv, 3) + largest_of(vv, 3);
    const vreal size = largest_of(partial_times(at, 0, splat(1), 3), 3) + first;
    const vreal scale = scale_for_size(size + second);
    u = times(u, scale, 3);
    v = times(v, scale, 3);
    uu = times(uu, scale, 3);
    uv = times(uv, scale, 3);
    vv = times(vv, scale, 3);
    const direction n = outer(u, v);
    const vreal area = safe_norm(n, 3), per_area = splat(1) / area;
    const vmask regular = area > NOISE * (size * scale) * (first * scale);

    local_shape shape = {NO_DIRECTION, NO_DIRECTION, {splat(0)}};
    shape.normal = times(n, per_area, 3);
    const vreal l = inner(uu, shape.normal, 3) * per_area,
                m = inner(uv, shape.normal, 3) * per_area;
    const vreal k = inner(vv, shape.normal, 3) * per_area;
    const vreal mean = l * inner(v, v, 3) - splat(2) * m * inner(u, v, 3) + k * inner(u, u, 3);
    shape.curvature[0] = only_where(regular, (l * k - m * m) * scale * scale);
    shape.curvature[1] = only_where(regular, mean * per_area * scale * splat(REAL(0.5)));
    if (!all_lanes(regular))
        shape.normal = either(regular, shape.normal,
                              limit_normal(at, plus(outer(uu, v), outer(u, uv), 3),
                                           plus(outer(uv, v), outer(u, vv), 3),
                                           splat(8) * NOISE * ((first + second) * scale)),
                              3);
    return shape;
}

INLINE direction first_partial(const jet *at, int variable, int dim) {
    const int later = at->variables - 1 - variable;
    return partial_times(at, at->derivatives == 1 ? later + 1 : (later + 1) * (later + 2) / 2,
                         splat(1), dim);
}

/* Givens rotations make J triangular without pivoting, and keep the determinant's sign. */
INLINE vreal rotated_measure(const jet *at) {
    direction columns[RSF_MAX_VARIABLES];
    EACH_COMPONENT (v, at->variables)
        columns[v] = first_partial(at, v, at->dim);
    vreal product = splat(1);
    EACH_COMPONENT (v, at->variables) {
        UNROLL
        for (int c = v + 1; c < at->dim; c++) {
            direction pair = NO_DIRECTION;
            pair.x[0] = columns[v].x[v];
            pair.x[1] = columns[v].x[c];
            const vreal radius = safe_norm(pair, 2);
            const vreal cosine = choose(radius == splat(0), splat(1), pair.x[0] / radius);
            const vreal sine = choose(radius == splat(0), splat(0), pair.x[1] / radius);
            UNROLL
            for (int w = v; w < at->variables; w++) {
                const vreal upper = columns[w].x[v], lower = columns[w].x[c];
                columns[w].x[v] = cosine * upper + sine * lower;
                columns[w].x[c] = cosine * lower - sine * upper;
            }
        }
        product *= columns[v].x[v];
    }
    return product;
}

INLINE vreal measure(const jet *at) {
    if (at->variables == 1 && at->dim > 1)
        return safe_norm(first_partial(at, 0, at->dim), at->dim);
    if (at->dim != 3)
        return rotated_measure(at);
    const direction n = outer(first_partial(at, 0, 3), first_partial(at, 1, 3));
    return at->variables == 2 ? safe_norm(n, 3) : inner(n, first_partial(at, 2, 3), 3);
}

/* `list` holds rsf_quantity values as octal digits, the first one lowest. */
INLINE void geometric_quantities(const jet *at, int list, int dim, vreal *numbers) {
    local_shape shape = {NO_DIRECTION, NO_DIRECTION, {splat(0)}};
    EACH_COMPONENT (c, dim)
        shape.tangent.x[c] = shape.normal.x[c] = splat(NAN);
    shape.curvature[0] = shape.curvature[1] = splat(NAN);
    if (at->derivatives == 2 && at->variables == 1)
        shape = curve_shape(at, dim);
    else if (at->derivatives == 2 && dim == 3)
        shape = surface_shape(at);
    int count = 0;
    EACH_COMPONENT (place, 5) {
        const int quantity = list >> (3 * place) & 7;
        EACH_COMPONENT (c, dim) {
            if (quantity == RSF_QUANTITY_POINT)
                numbers[count++] = at->partials[c];
            else if (quantity == RSF_QUANTITY_TANGENT)
                numbers[count++] = shape.tangent.x[c];
            else if (quantity == RSF_QUANTITY_NORMAL)
                numbers[count++] = shape.normal.x[c];
            else if (quantity == RSF_QUANTITY_CURVATURE && c < 2 && c < at->variables)
                numbers[count++] = shape.curvature[c];
        }
        if (quantity == RSF_QUANTITY_MEASURE)
            numbers[count++] = measure(at);
    }
}

#endif
