#include "plan/pack_axis.h"

#include "common/counts.h"
#include "common/error.h"
#include "common/forms.h"

#include <inttypes.h>
#include <math.h>

/* Walks the nonempty spans [knots[i], knots[i + 1]] of the whole domain. */
typedef struct {
    const double *knots;
    int64_t i, end;
    double low, high;
    rsf_side side;
} piece_walk;

static piece_walk start_walk(const rsf_spline_desc *spline, int v, rsf_side side) {
    return (piece_walk){
        spline->knots[v],      first_domain_knot(spline, v) - 1, last_domain_knot(spline, v),
        domain_low(spline, v), domain_high(spline, v),           side};
}

static bool next_piece(piece_walk *walk) {
    while (++walk->i < walk->end)
        if (walk->knots[walk->i] < walk->knots[walk->i + 1])
            return true;
    return false;
}

/* A knot that belongs to the piece on its left is handled by starting the next piece one double
 * later, so that the search has one comparison for both sides and the domain's ends. */
static double threshold(const piece_walk *walk) {
    const double knot = walk->knots[walk->i];
    const bool goes_left = walk->side == RSF_SIDE_LEFT ? knot != walk->low : knot == walk->high;
    return goes_left ? nextafter(knot, INFINITY) : knot;
}

static int32_t bucket_of(const rsf_axis *axis, double x) {
    const double place = (x - axis->origin) * axis->bucket_scale;
    return place < axis->last_bucket ? (int32_t)place : axis->last_bucket;
}

/* Sets the buckets, and the bisections that the fullest of them needs. */
static void try_buckets(rsf_axis *axis, piece_walk walk, int64_t count) {
    const double scale = (double)count / (walk.knots[walk.end] - axis->origin);
    axis->bucket_scale = isfinite(scale) ? scale : 0;
    axis->last_bucket = (int32_t)count - 1;
    axis->first_step = 0;
    int32_t bucket = -1, held = 0;
    for (next_piece(&walk); next_piece(&walk);) {
        const int32_t next = bucket_of(axis, threshold(&walk));
        held = next == bucket ? held + 1 : 1;
        bucket = next;
        if (!(held & (held - 1)) && held > axis->first_step)
            axis->first_step = held;
    }
}

/* More buckets cost cache, so they are taken only where they save a bisection. */
static void choose_buckets(rsf_axis *axis, piece_walk walk, int64_t pieces) {
    const int64_t most = smaller(larger(4 * pieces, smaller(16 * pieces, 2048)), 1 << 24);
    try_buckets(axis, walk, smaller(pieces, most));
    for (int64_t count = 2 * pieces; count <= most && axis->first_step > 1; count *= 2) {
        rsf_axis finer = *axis;
        try_buckets(&finer, walk, count);
        if (finer.first_step < axis->first_step)
            *axis = finer;
    }
}

int64_t rsf_claim_table(int64_t *bytes, int64_t size) {
    const int64_t offset = round_up(*bytes, sizeof(rsf_frame));
    *bytes = count_sum(offset, size);
    return offset;
}

static int ratio_count(const rsf_spline_desc *spline, int v) {
    return is_b_form(spline->form) ? RATIO_COUNT(spline->order[v]) : 0;
}

static int64_t threshold_count(const rsf_axis *axis, int64_t pieces) {
    /* Searches look this far past the last piece. */
    return pieces + 2 * (int64_t)axis->first_step + 4;
}

void rsf_axis_lay_out(rsf_axis *axis, const rsf_spline_desc *spline, int variable,
                      const rsf_request *request, int64_t *bytes) {
    *axis = (rsf_axis){.low = domain_low(spline, variable), .high = domain_high(spline, variable)};
    if (spline->form == RSF_FORM_ST) {
        axis->origin = spline->centers[variable];
        return;
    }
    const piece_walk start = start_walk(spline, variable, request->side);
    int64_t pieces = 0;
    for (piece_walk walk = start; next_piece(&walk);)
        pieces++;
    axis->rule = (int32_t)(request->outside ? request->outside : spline->outside[variable]);
    axis->stride = (int32_t)coef_stride(spline, variable);
    axis->origin = start.knots[start.i + 1];
    choose_buckets(axis, start, pieces);
    axis->buckets = rsf_claim_table(bytes, (axis->last_bucket + 1) * (int64_t)sizeof(int32_t));
    axis->thresholds =
        rsf_claim_table(bytes, threshold_count(axis, pieces) * (int64_t)sizeof(double));
    axis->frames = rsf_claim_table(bytes, pieces * (int64_t)sizeof(rsf_frame));
    axis->ratios = rsf_claim_table(bytes, pieces * ratio_count(spline, variable) *
                                              real_bytes(request->precision));
}

static void fill_search(const rsf_axis *axis, char *tables, piece_walk walk) {
    double *thresholds = (double *)(tables + axis->thresholds);
    int32_t *buckets = (int32_t *)(tables + axis->buckets);
    int32_t piece = 0, bucket = 0;
    thresholds[0] = -INFINITY;
    for (next_piece(&walk); next_piece(&walk); piece++) {
        thresholds[piece + 1] = threshold(&walk);
        for (const int32_t last = bucket_of(axis, thresholds[piece + 1]); bucket <= last; bucket++)
            buckets[bucket] = piece;
    }
    for (; bucket <= axis->last_bucket; bucket++)
        buckets[bucket] = piece;
    for (int64_t i = piece + 1; i < threshold_count(axis, piece + 1); i++)
        thresholds[i] = INFINITY;
}

/* `t` points at the piece's left knot. */
static void fill_ratios(void *ratios, int64_t at, const double *t, int order,
                        rsf_precision precision) {
    const double length = t[1] - t[0];
    for (int r = 1; r < order - 1; r++) {
        store_real(ratios, at++, (t[0] - t[-r]) / length, precision);
        store_real(ratios, at++, (t[1 + r] - t[1]) / length, precision);
    }
    for (int r = 2; r < order; r++)
        for (int j = 0; j < r; j++)
            store_real(ratios, at++, length / (t[1 + j] - t[1 + j - r]), precision);
}

/* Whether the ratios, the inverse length and the local powers all stay normal numbers. */
static bool piece_fits(const rsf_spline_desc *spline, int v, const double *t,
                       const rsf_request *request) {
    const double range = request->precision == RSF_F32 ? 0x1p100 : 0x1p1000;
    const double length = t[1] - t[0];
    const int order = spline->order[v];
    if (is_piecewise_power(spline->form))
        return pow(length, order - 1) <= range;
    if (order == 1)
        return true;
    if (!isfinite(1 / length) || (t[order - 1] - t[2 - order]) / length > range)
        return false;
    return !request->derivatives || (length <= range * 0x1p20 && 1 / length <= range * 0x1p20);
}

rsf_status rsf_axis_fill(const rsf_axis *axis, char *tables, const rsf_spline_desc *spline,
                         int variable, const rsf_request *request, rsf_error *error) {
    if (spline->form == RSF_FORM_ST)
        return RSF_OK;
    piece_walk walk = start_walk(spline, variable, request->side);
    fill_search(axis, tables, walk);
    const int order = spline->order[variable];
    rsf_frame *frames = (rsf_frame *)(tables + axis->frames);
    for (int64_t piece = 0; next_piece(&walk); piece++) {
        const double *t = walk.knots + walk.i;
        if (!piece_fits(spline, variable, t, request))
            return FAIL(error, RSF_ERROR_LIMIT,
                        "variable %d: the span at knot %" PRId64 ", of length %g, is beyond the "
                        "range of %s",
                        variable, walk.i, t[1] - t[0],
                        request->precision == RSF_F32 ? "f32; use f64" : "f64");
        const int64_t first = is_b_form(spline->form) ? walk.i - (order - 1) : walk.i * order;
        frames[piece] = (rsf_frame){t[0], t[1], 1 / (t[1] - t[0]), first * axis->stride};
        if (is_b_form(spline->form))
            fill_ratios(tables + axis->ratios, piece * RATIO_COUNT(order), t, order,
                        request->precision);
    }
    return RSF_OK;
}
