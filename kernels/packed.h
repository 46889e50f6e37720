/* The packed form of a plan's splines, as both C and OpenCL C read it. Whoever includes this
 * defines int32_t, int64_t and rsf_wide, a double or its bits. Offsets are bytes into the plan's
 * tables unless stated. */
#ifndef RSF_KERNELS_PACKED_H
#define RSF_KERNELS_PACKED_H

/* One variable of one spline. Its nonempty spans are its pieces. */
typedef struct {
    rsf_wide low, high; /* the domain */
    /* x lies in bucket (x - origin) * bucket_scale, clamped. Its piece is that bucket's entry plus
     * less than 2 * first_step, which a fixed number of bisections settle. */
    rsf_wide origin, bucket_scale;
    int64_t buckets; /* int32_t[last_bucket + 1] */
    int64_t
        thresholds; /* rsf_wide per piece: its least parameter, sides applied; then infinities */
    int64_t frames; /* rsf_frame per piece */
    int64_t ratios; /* RATIO_COUNT(order) reals per piece */
    int32_t last_bucket, first_step;
    int32_t rule;   /* an rsf_outside */
    int32_t stride; /* reals from one coefficient to the next along this variable */
} rsf_axis;

typedef struct {
    rsf_wide left, right, inverse_length;
    int64_t first; /* reals from the spline's start to the piece's first coefficient */
} rsf_frame;

/* For the piece [t(i), t(i+1)] of length h, de Boor's recurrence without divisions:
 *   for r = 1 .. order-2:               (t(i) - t(i-r)) / h,  (t(i+1+r) - t(i+1)) / h
 *   for r = 2 .. order-1, j = 0 .. r-1: h / (t(i+1+j) - t(i+1+j-r))
 * In units of h, these fit a float whatever the knots' size. */
#define RATIO_COUNT(order) ((order) < 3 ? 0 : 2 * ((order)-2) + (order) * ((order)-1) / 2 - 1)

typedef struct {
    int64_t coefs;   /* reals into the plan's coefficients */
    int64_t centers; /* 4 reals each: x, y, and what float rounding took from them */
    int32_t coef_count, center_count, shape, unused;
} rsf_patch;

/* What became of a parameter. Those of a point's variables are or-ed. */
#define POINT_OUTSIDE 1
#define POINT_ZERO 2
#define POINT_NAN 4
#define POINT_REFUSED 8
#define POINT_BAD_INDEX 16

/* The recipe is an int32_t array that describes the partials up to the plan's derivative order.
 * They are sorted by their order in the first variable, then the second, and so on: those of the
 * last n variables alone then form a prefix, and Leibniz's rule looks backward only. */
#define PARTIAL_TOTAL 0  /* its total order */
#define PARTIAL_LEAD 1   /* its order in the first variable that it differentiates */
#define PARTIAL_TAIL 2   /* the partial that remains without that variable */
#define PARTIAL_TERMS 3  /* its first Leibniz term; the next partial's ends the list */
#define PARTIAL_ORDERS 4 /* its order in each variable */
#define PARTIAL_FIELDS 10

#define TERM_WEIGHT 0   /* the partial of w */
#define TERM_QUOTIENT 1 /* the partial of r that it multiplies */
#define TERM_BINOMIAL 2
#define TERM_FIELDS 3

#endif
