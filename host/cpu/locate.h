/* From the caller's parameters to their pieces: loading, the outside rules and the search. */
#ifndef RSF_CPU_LOCATE_H
#define RSF_CPU_LOCATE_H

#include "cpu/block.h"

/* Loads `count` parameters from index `first` on, or at first + picks[i], and repeats the last to
 * fill its vector. */
static void load_parameters(const task *self, int64_t spline, int variable, int64_t first,
                            const uint16_t *picks, int count, double *x) {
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
        if (picks || job->parameter_type == RSF_F32) {
            for (int i = 0; i < count; i++)
                x[i] = load_real(from + (picks ? picks[i] : i) * step, job->parameter_type);
        } else if (step == sizeof *x && count == BLOCK_POINTS) {
            memcpy(x, from, BLOCK_POINTS * sizeof *x);
        } else {
            for (int i = 0; i < count; i++)
                x[i] = *(const double *)(from + i * step);
        }
    }
    const double last = x[count - 1];
    for (int i = count; i % LANES; i++)
        x[i] = last;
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

INLINE bool all_within(const double *x, int count, double low, double high) {
    vwide_mask within = ~(vwide_mask){0};
    for (int i = 0; i < count; i += WIDE_LANES) {
        const vwide some = *(const vwide *)(x + i);
        within &= (some >= splat_wide(low)) & (some <= splat_wide(high));
    }
    return all_lanes((vmask)within);
}

/* Sets the statuses in the table. Returns whether there are any. */
INLINE bool admit_parameters(const variable_code *code, const rsf_packed *packed,
                             const rsf_axis *axis, double *x, int vectors, char *table) {
    const bool inside = all_within(x, vectors * LANES, axis->low, axis->high);
    for (int v = 0; v < vectors; v++, x += LANES) {
        uint8_t *status = ((lane_pieces *)(table + v * code->pitch))->status;
        memset(status, 0, LANES);
        for (int lane = 0; lane < LANES && !inside; lane++)
            status[lane] = apply_outside_rule(axis, packed->request.side, &x[lane]);
    }
    return !inside;
}

INLINE int32_t find_piece(const char *tables, const rsf_axis *axis, double x) {
    const double *thresholds = (const double *)(tables + axis->thresholds);
    const double place = (x - axis->origin) * axis->bucket_scale;
    const int32_t bucket = place < axis->last_bucket ? (int32_t)(place > 0 ? place : 0)
                           : place > 0               ? axis->last_bucket
                                                     : 0;
    int32_t piece = ((const int32_t *)(tables + axis->buckets))[bucket];
    for (int32_t step = axis->first_step; step; step /= 2)
        piece += x >= thresholds[piece + step] ? step : 0;
    return piece;
}

/* Ordered points mostly share a piece, which the first and last of a block suggest cheaply.
 * Returns it, or -1. */
INLINE int32_t find_shared_piece(const char *tables, const rsf_axis *axis, const double *x,
                                 int count) {
    const int32_t piece = find_piece(tables, axis, x[0]);
    const double *ends = (const double *)(tables + axis->thresholds) + piece;
    if ((x[count - 1] < ends[0]) | (x[count - 1] >= ends[1]))
        return -1;
    vwide_mask within = ~(vwide_mask){0};
    for (int i = 0; i < count; i += WIDE_LANES) {
        const vwide some = *(const vwide *)(x + i);
        within &= (some >= splat_wide(ends[0])) & (some < splat_wide(ends[1]));
    }
    return all_lanes((vmask)within) ? piece : -1;
}

/* Every point takes the same steps, without branches, and each step runs over the whole block so
 * that the points' loads overlap. */
static void find_pieces(const char *tables, const rsf_axis *axis, const double *x, int count,
                        int32_t *restrict pieces) {
    const double *thresholds = (const double *)(tables + axis->thresholds);
    const int32_t *buckets = (const int32_t *)(tables + axis->buckets);
    for (int i = 0; i < count; i += WIDE_LANES) {
        const vwide place =
            (*(const vwide *)(x + i) - splat_wide(axis->origin)) * splat_wide(axis->bucket_scale);
        *(vwide_index *)(pieces + i) = __builtin_convertvector(
            clamp_wide(place, splat_wide(0), splat_wide(axis->last_bucket)), vwide_index);
    }
    for (int i = 0; i < count; i += WIDE_LANES)
        for (int lane = i; lane < i + WIDE_LANES; lane++)
            pieces[lane] = buckets[pieces[lane]];
    for (int32_t step = axis->first_step; step; step /= 2)
        for (int i = 0; i < count; i += WIDE_LANES)
            for (int lane = i; lane < i + WIDE_LANES; lane++)
                pieces[lane] += step & -(int32_t)(x[lane] >= thresholds[pieces[lane] + step]);
}

#endif
