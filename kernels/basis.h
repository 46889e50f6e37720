/* One variable's basis functions and their derivatives, for a vector of points.
 *
 * This file, geometry.h and thin_plate.h are compiled both as OpenCL C, after lanes.cl, and as C,
 * after host/cpu/simd.h. Either defines `vreal`, which holds one number for each of its points. */
#ifndef RSF_KERNELS_BASIS_H
#define RSF_KERNELS_BASIS_H

/* A point's place in its piece. */
typedef struct {
    vreal from_left, to_right; /* for B-splines, in units of the piece's length */
    vreal inverse_length;
} piece_place;

/* The rows that follow a variable's basis values when geometry is asked for. */
#define ROW_REACH 0  /* the change of the parameter over which the basis changes fully */
#define ROW_INWARD 1 /* 1 at the piece's left end, -1 at its right end, else 0 */
#define GEOMETRY_ROWS 2

/* N(j, degree) = (x - t(j)) N(j, degree-1) / (t(j+degree) - t(j)) + the mirror image. Only sums
 * and products of nonnegative numbers occur inside the piece, which keeps it stable. */
INLINE void raise_degree(vreal *values, int degree, piece_place place, const vreal *offsets,
                         const vreal *ratios) {
    vreal carried = splat(0);
    UNROLL
    for (int j = 0; j < degree; j++) {
        const int back = degree - 1 - j;
        const vreal share = degree == 1 ? values[j] : values[j] * ratios[j];
        const vreal right = j ? place.to_right + offsets[2 * j - 1] : place.to_right;
        const vreal left = back ? place.from_left + offsets[2 * back - 2] : place.from_left;
        values[j] = j ? muladd(right, share, carried) : right * share;
        carried = left * share;
    }
    values[degree] = carried;
}

INLINE void differentiate(vreal *values, int degree, vreal inverse_length, const vreal *ratios) {
    const vreal factor = inverse_length * splat((real)degree);
    vreal carried = splat(0);
    UNROLL
    for (int j = 0; j < degree; j++) {
        const vreal share = values[j] * (degree == 1 ? factor : factor * ratios[j]);
        values[j] = carried - share;
        carried = share;
    }
    values[degree] = carried;
}

/* Fills basis[derivative][order]. Derivative d takes the values d degrees short of the last and
 * differentiates them the rest of the way. `record` is the piece's RATIO_COUNT numbers. */
INLINE void b_spline_basis(vreal *basis, int order, int derivatives, piece_place place,
                           const vreal *record) {
    basis[0] = splat(1);
    UNROLL
    for (int degree = 1; degree < order; degree++) {
        const vreal *ratios = record + (degree > 1 ? 2 * order - 5 + degree * (degree - 1) / 2 : 0);
        UNROLL
        for (int d = 1; d <= derivatives; d++) {
            const int row = d * order;
            UNROLL
            for (int j = 0; j < degree && d == order - degree; j++)
                basis[row + j] = basis[j];
            if (d >= order - degree && d < order)
                differentiate(basis + row, degree, place.inverse_length, ratios);
        }
        raise_degree(basis, degree, place, record, ratios);
    }
    UNROLL
    for (int i = order * order; i < (derivatives + 1) * order; i++)
        basis[i] = splat(0);
}

/* The same for local powers, the highest first. */
INLINE void power_basis(vreal *basis, int order, int derivatives, vreal from_left) {
    basis[order - 1] = splat(1);
    UNROLL
    for (int j = order - 2; j >= 0; j--)
        basis[j] = basis[j + 1] * from_left;
    UNROLL
    for (int d = 1; d <= derivatives; d++) {
        UNROLL
        for (int j = 0; j < order - 1; j++)
            basis[d * order + j] = basis[(d - 1) * order + j + 1] * splat((real)(order - 1 - j));
        basis[d * order + order - 1] = splat(0);
    }
}

/* `slopes` are the basis' first derivatives. */
INLINE void geometry_rows(vreal *rows, const vreal *slopes, int order, bool powers,
                          piece_place place) {
    vreal steepness = splat(0);
    UNROLL
    for (int j = 0; j < order; j++)
        steepness += v_abs(slopes[j]);
    const vreal length = powers ? place.from_left + place.to_right : splat(1);
    const vreal near = length * splat(REAL(0x1p-8));
    rows[ROW_REACH] = order == 1 ? splat(1) : powers ? length : splat(2) / steepness;
    rows[ROW_INWARD] = choose(v_abs(place.from_left) <= near, splat(1),
                              choose(v_abs(place.to_right) <= near, splat(-1), splat(0)));
}

#endif
