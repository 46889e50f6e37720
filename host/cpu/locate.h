/* From the caller's parameters to their pieces: loading, the outside rules and the search. */
#ifndef RSF_CPU_LOCATE_H
#define RSF_CPU_LOCATE_H

#include "cpu/block.h"

/* Finds `count` parameters from index `first` on, or at first + picks[i], with the last repeated to
 * fill its vector. They are gathered in `x` unless the caller's array will do. */
static const double *load_parameters(const task *self, int64_t spline, int variable, int64_t first,
                                     const uint16_t *picks, int count, double *x) {
    enum { AHEAD = 2 * BLOCK_POINTS };
    const rsf_job *job = self->job;
    const rsf_source *source = &job->source[variable];
    if (!source->start) {
        const rsf_axis *axis = packed_axes(self->plan->packed, spline) + variable;
        const even_steps even = even_steps_over(axis->low, axis->high, job->extent[variable + 1]);
        for (int i = 0; i < count; i++)
            x[i] = even_parameter(&even, first + i);
    } else {
        const int64_t step = source->step;
        const char *from = source->start + spline * source->spline_step + first * step;
        const bool plain = !picks && job->parameter_type == RSF_F64 && count % LANES == 0;
        for (ptrdiff_t at = 0; plain && !variable && step <= CACHE_LINE && at < count * step;
             at += CACHE_LINE)
            prefetch(from, AHEAD * step + at);
        if (plain && step == sizeof *x)
            return (const double *)from;
        for (int i = 0; plain && step == 2 * sizeof *x && i < count; i += WIDE_LANES)
            *(vwide *)(x + i) = load_every_other((const double *)(from + i * step));
        for (int i = 0; plain && step != 2 * sizeof *x && i < count; i += WIDE_LANES)
            for (int lane = i; lane < i + WIDE_LANES; lane++)
                x[lane] = *(const double *)(from + lane * step);
        for (int i = 0; !plain && i < count; i++)
            x[i] = load_real(from + (picks ? picks[i] : i) * step, job->parameter_type);
    }
    /* As whole vectors, which the next loads can take straight from the stores. */
    for (int i = count / WIDE_LANES * WIDE_LANES; count % LANES && i < (count | (LANES - 1));
         i += WIDE_LANES) {
        vwide some = splat_wide(x[count - 1]);
        for (int lane = 0; i + lane < count - 1; lane++)
            some[lane] = x[i + lane];
        *(vwide *)(x + i) = some;
    }
    return x;
}

static double wrap_parameter(const rsf_axis *axis, rsf_side side, double x) {
    const double period = axis->high - axis->low;
    const double offset = fmod(fmod(x, period) - fmod(axis->low, period), period);
    const bool before = side == RSF_SIDE_LEFT ? offset <= 0 : offset < 0;
    const double wrapped = axis->low + (before ? offset + period : offset);
    return wrapped < axis->high ? wrapped : axis->high;
}

/* Leaves in `x` a parameter that is safe to evaluate, even where the result will be replaced. */
static uint8_t apply_outside_rule(const rsf_axis *axis, rsf_side side, double *x) {
    static const uint8_t statuses[] = {[RSF_OUTSIDE_NAN] = POINT_NAN,
                                       [RSF_OUTSIDE_ZERO] = POINT_ZERO,
                                       [RSF_OUTSIDE_ERROR] = POINT_NAN | POINT_REFUSED};
    if (*x >= axis->low && *x <= axis->high)
        return 0;
    if (!isfinite(*x)) {
        *x = axis->low;
        return POINT_NAN;
    }
    if (axis->rule == RSF_OUTSIDE_PERIODIC)
        *x = wrap_parameter(axis, side, *x);
    else if (axis->rule != RSF_OUTSIDE_EXTRAPOLATE)
        *x = *x < axis->low ? axis->low : axis->high;
    return POINT_OUTSIDE | statuses[axis->rule];
}

/* Whether all are in [low, high], and below `limit` too. */
INLINE bool all_within(const double *x, int count, double low, double high, double limit) {
    vwide_mask within = ~(vwide_mask){0};
    for (int i = 0; i < count; i += WIDE_LANES) {
        const vwide some = load_wide(x + i);
        within &= (some >= splat_wide(low)) &
                  (limit <= high ? some < splat_wide(limit) : some <= splat_wide(high));
    }
    return all_lanes((vmask)within);
}

/* Every step halves the pieces that remain, without a branch. */
INLINE int32_t bisect(const double *thresholds, int32_t piece, int32_t first_step, double x) {
    for (int32_t step = first_step; step; step /= 2)
        piece += step & -(int32_t)(x >= thresholds[piece + step]);
    return piece;
}

/* Ordered points mostly lie inside one piece, which the first and last of a block suggest cheaply.
 * Returns it, or -1. */
INLINE int32_t find_shared_piece(const char *tables, const rsf_axis *axis, const double *x,
                                 int count) {
    if (!(x[0] >= axis->low && x[0] <= axis->high))
        return -1;
    const double *thresholds = (const double *)(tables + axis->thresholds);
    const int64_t bucket =
        smaller((int64_t)((x[0] - axis->origin) * axis->bucket_scale), axis->last_bucket);
    const int32_t piece = bisect(thresholds, ((const int32_t *)(tables + axis->buckets))[bucket],
                                 axis->first_step, x[0]);
    const double low = thresholds[piece] > axis->low ? thresholds[piece] : axis->low,
                 next = thresholds[piece + 1];
    if ((x[count - 1] < low) | (x[count - 1] >= next))
        return -1;
    return all_within(x, count, low, axis->high, next) ? piece : -1;
}

/* Bisects until four pieces remain. Several points go in step, so that their loads overlap. */
static void bisect_to_quads(const double *thresholds, int32_t first_step, const double *x,
                            int count, int32_t *restrict pieces) {
    for (int i = 0; i < count; i += WIDE_LANES) {
        const double *at[WIDE_LANES];
        for (int lane = 0; lane < WIDE_LANES; lane++)
            at[lane] = thresholds + pieces[i + lane];
        for (ptrdiff_t step = first_step; step >= 4; step /= 2)
            for (int lane = 0; lane < WIDE_LANES; lane++) {
                const double *ahead = at[lane] + step;
                at[lane] = __builtin_expect_with_probability(x[i + lane] >= *ahead, 1, 0.5)
                               ? ahead
                               : at[lane];
            }
        for (int lane = 0; lane < WIDE_LANES; lane++)
            pieces[i + lane] = (int32_t)(at[lane] - thresholds);
    }
}

/* A bucket seldom holds more than three thresholds, and one fetch compares with four. Where knots
 * cluster, bisections go first. */
static void find_pieces(const char *tables, const rsf_axis *axis, const double *x, int count,
                        int32_t *restrict pieces) {
    const double *thresholds = (const double *)(tables + axis->thresholds);
    const int32_t *buckets = (const int32_t *)(tables + axis->buckets);
    _Alignas(VECTOR_BYTES) int32_t places[BLOCK_POINTS];
    for (int i = 0; i < count; i += WIDE_LANES) {
        const vwide place =
            (load_wide(x + i) - splat_wide(axis->origin)) * splat_wide(axis->bucket_scale);
        *(vwide_index *)(places + i) = __builtin_convertvector(
            clamp_wide(place, splat_wide(0), splat_wide(axis->last_bucket)), vwide_index);
    }
#pragma GCC unroll 1
    for (int i = 0; i < count; i += WIDE_LANES)
        for (int lane = 0; lane < WIDE_LANES; lane++)
            pieces[i + lane] = buckets[places[i + lane]];
    for (int i = 0; i < count; i += WIDE_LANES) {
        const vwide some = load_wide(x + i);
        vwide next[4];
        for (bool settled = false, bisected = false; !settled; bisected = true) {
            ptrdiff_t at[WIDE_LANES];
            for (int lane = 0; lane < WIDE_LANES; lane++)
                at[lane] = pieces[i + lane];
            fetch_wide_quad(thresholds + 1, at, next);
            settled = bisected || all_lanes((vmask)(some < next[3]));
            if (!settled)
                bisect_to_quads(thresholds, axis->first_step, x + i, count - i, pieces + i);
        }
        *(vwide_index *)(pieces + i) -= __builtin_convertvector(
            (some >= next[0]) + (some >= next[1]) + (some >= next[2]), vwide_index);
    }
}

/* One block's parameters after the outside rules, and their pieces. */
typedef struct {
    _Alignas(VECTOR_BYTES) int32_t pieces[BLOCK_POINTS];
    double ruled[BLOCK_POINTS];
    const double *x;
    int32_t shared; /* the piece of all, or -1 */
    bool flagged;
} search;

/* Also sets the statuses in the table. */
static void search_block(const variable_code *code, const rsf_packed *packed, const rsf_axis *axis,
                         const double *x, int vectors, char *table, search *found) {
    const int count = vectors * LANES;
    const ptrdiff_t pitch = code->pitch;
    found->shared = find_shared_piece(packed->tables, axis, x, count);
    found->flagged = found->shared < 0 && !all_within(x, count, axis->low, axis->high, INFINITY);
    found->x = found->flagged ? memcpy(found->ruled, x, (size_t)count * sizeof *x) : x;
    for (int v = 0; v < vectors; v++)
        memset(((lane_pieces *)(table + v * pitch))->status, 0, LANES);
    for (int i = 0; found->flagged && i < count; i++)
        ((lane_pieces *)(table + i / LANES * pitch))->status[i % LANES] =
            apply_outside_rule(axis, packed->request.side, &found->ruled[i]);
    if (found->shared < 0)
        find_pieces(packed->tables, axis, found->x, count, found->pieces);
}

#endif
