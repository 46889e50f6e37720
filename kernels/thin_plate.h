/* The thin-plate kernel q log q, q = x^2 + y^2, and its partials. See basis.h for the dialect. */
#ifndef RSF_KERNELS_THIN_PLATE_H
#define RSF_KERNELS_THIN_PLATE_H

/* The rows of a thin plate's "basis". In f32 the parameter is relative to the first centre. */
#define ROW_HIGH 0
#define ROW_LOW 1 /* what rounding took from that */
#define ROW_ABSOLUTE 2
#define THIN_PLATE_ROWS 3

#if SINGLE
#define FRACTION_BITS 23
#define ROOT_HALF_BITS 0x3f3504f3U
#define ONE_BITS 0x3f800000U
#define TWO_TO_FRACTION_BITS 0x4b000000U
#define EXPONENT_OFFSET (0x1p23F + 127)
#define LOG_TERMS 4
#else
#define FRACTION_BITS 52
#define ROOT_HALF_BITS 0x3fe6a09e667f3bcdUL
#define ONE_BITS 0x3ff0000000000000UL
#define TWO_TO_FRACTION_BITS 0x4330000000000000UL
#define EXPONENT_OFFSET (0x1p52 + 1023)
#define LOG_TERMS 10
#endif

/* One centre as seen from the points. With q = 2^e m and m within a factor sqrt(2) of 1,
 * log m = 2 atanh(s) for s = (m - 1) / (m + 1), and s^2 < 0.03 in atanh's series. */
typedef struct {
    vreal x, y, q, e, s;
} center_view;

INLINE center_view view_center(vreal x, vreal y) {
    const vreal q = muladd(x, x, y * y);
    const vbits exponent = (as_bits(q) + (ONE_BITS - ROOT_HALF_BITS)) >> FRACTION_BITS;
    const vreal m = from_bits(as_bits(q) + ONE_BITS - (exponent << FRACTION_BITS));
    const center_view view = {x, y, q,
                              from_bits(exponent | TWO_TO_FRACTION_BITS) - splat(EXPONENT_OFFSET),
                              (m - splat(1)) / (m + splat(1))};
    return view;
}

/* Of a normal q > 0, within 3 units in the last place. */
INLINE vreal logarithm(const center_view *view) {
    const vreal e = view->e, s = view->s, square = s * s;
    /* The odd and the even terms apart, which halves the chain of dependent steps. */
    vreal halves[2] = {splat(REAL(2.0) / (2 * LOG_TERMS - 1)),
                       splat(REAL(2.0) / (2 * LOG_TERMS + 1))};
    UNROLL
    for (int term = LOG_TERMS - 2; term > 0; term--)
        halves[1 - term % 2] =
            muladd(halves[1 - term % 2], square * square, splat(REAL(2.0) / (real)(2 * term + 1)));
    const vreal series = muladd(halves[1], square, halves[0]);
    return muladd(e, splat(REAL(0.693147180559945309417)), muladd(s * square, series, s + s));
}

/* Where the partial of order a in x and b in y stands in the recipe's order. */
INLINE int plane_partial(int a, int b, int derivatives) {
    return a * (derivatives + 1) - a * (a - 1) / 2 + b;
}

/* With z = x + iy the kernel is 2 Re(conj(z) g), g = z log z. So its partial (a, b) of order n is
 * 2 Re(i^b (conj(z) g^(n) + (a - b) g^(n-1))), and g^(n) = (-1)^n (n-2)! / z^(n-1). */
INLINE void high_thin_plate_partials(vreal *kernel_partials, int derivatives, vreal x, vreal y,
                                     vreal per_q) {
    const vreal inverse[2] = {x * per_q, -y * per_q};
    const vreal turn[2] = {x * inverse[0] + y * inverse[1], x * inverse[1] - y * inverse[0]};
    vreal lower[2] = {splat(2) * inverse[0], splat(2) * inverse[1]}; /* 2 g^(n-1) */
    UNROLL
    for (int n = 3; n <= derivatives; n++) {
        const vreal step = splat((real)(2 - n));
        const vreal top[2] = {step * (lower[0] * turn[0] - lower[1] * turn[1]),
                              step * (lower[0] * turn[1] + lower[1] * turn[0])};
        UNROLL
        for (int b = 0; b <= n; b++) {
            const vreal part = muladd(splat((real)(n - 2 * b)), lower[b % 2], top[b % 2]);
            kernel_partials[plane_partial(n - b, b, derivatives)] = (b + 1) & 2 ? -part : part;
        }
        const vreal next = step * (lower[0] * inverse[0] - lower[1] * inverse[1]);
        lower[1] = step * (lower[0] * inverse[1] + lower[1] * inverse[0]);
        lower[0] = next;
    }
}

/* At the centre the factors q, x and y make the value and gradient zero, since the logarithm is
 * finite; higher partials are NaN there. */
INLINE void thin_plate_partials(vreal *kernel_partials, int derivatives, const center_view *view) {
    const vreal x = view->x, y = view->y, q = view->q, log_q = logarithm(view);
    kernel_partials[0] = q * log_q;
    if (derivatives < 1)
        return;
    const vreal slope = muladd(splat(2), log_q, splat(2));
    kernel_partials[plane_partial(1, 0, derivatives)] = x * slope;
    kernel_partials[plane_partial(0, 1, derivatives)] = y * slope;
    if (derivatives < 2)
        return;
    const vreal per_q = choose(q >= splat(REAL_MIN), splat(1) / q, splat(NAN));
    const vreal x4 = splat(4) * x, y4 = splat(4) * y;
    kernel_partials[plane_partial(2, 0, derivatives)] = muladd(x4, x * per_q, slope);
    kernel_partials[plane_partial(1, 1, derivatives)] = x4 * (y * per_q);
    kernel_partials[plane_partial(0, 2, derivatives)] = muladd(y4, y * per_q, slope);
    high_thin_plate_partials(kernel_partials, derivatives, x, y, per_q);
}

#endif
