#include "plan/pack_coefs.h"

#include "common/counts.h"
#include "common/error.h"
#include "common/forms.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>

typedef struct {
    double least, most; /* of the nonzero weights' sizes */
} weight_range;

static weight_range find_weight_range(const rsf_spline_desc *spline, const double *coefs) {
    weight_range range = {INFINITY, 0};
    const int components = stored_components(spline);
    const int64_t points = is_rational(spline->form) ? spline->coef_count / components : 0;
    for (int64_t point = 0; point < points; point++) {
        const double size = fabs(coefs[point * components + spline->dim]);
        /* In the rp form only the constant terms are values of w; the rest may be any size. */
        if (size > 0 && (spline->form == RSF_FORM_RB || is_constant_term(spline, point))) {
            range.least = size < range.least ? size : range.least;
            range.most = size > range.most ? size : range.most;
        }
    }
    return range.most > 0 ? range : (weight_range){1, 1};
}

/* Scaling [s; w] by a power of two changes no result, and brings weights like 1e-170 into the
 * middle of the precision's range. */
static double scale_for(weight_range range) {
    const int middle = (ilogb(range.least) + ilogb(range.most)) / 2;
    return ldexp(1, (int)smaller(-middle, DBL_MAX_EXP - 1));
}

rsf_status rsf_coefs_check_range(const rsf_spline_desc *spline, const double *coefs,
                                 rsf_precision precision, rsf_error *error) {
    const bool single = precision == RSF_F32;
    const char *range_name = single ? "f32; use f64" : "f64";
    const weight_range weights = find_weight_range(spline, coefs);
    const double scale = scale_for(weights);
    if (weights.most * scale > (single ? 0x1p60 : 0x1p960))
        return FAIL(error, RSF_ERROR_LIMIT, "weights from %g to %g are beyond the range of %s",
                    weights.least, weights.most, range_name);
    const double limit = (single ? FLT_MAX : DBL_MAX) / scale;
    const int components = stored_components(spline);
    for (int64_t point = 0; point < spline->coef_count / components; point++) {
        const double *coef = coefs + point * components;
        const bool has_position = single && spline->form == RSF_FORM_RB && coef[spline->dim] != 0;
        const double own_limit = has_position ? FLT_MAX * fabs(coef[spline->dim]) : INFINITY;
        for (int c = 0; c < components; c++)
            if (fabs(coef[c]) > limit || fabs(coef[c]) > own_limit)
                return FAIL(error, RSF_ERROR_LIMIT,
                            "control point %" PRId64 ", component %d, is beyond the range of %s",
                            point, c, range_name);
    }
    return RSF_OK;
}

void rsf_coefs_pack(rsf_packed *packed, int64_t index, const rsf_spline_desc *spline,
                    const double *coefs) {
    const double scale = scale_for(find_weight_range(spline, coefs));
    const int64_t first = packed_patch(packed, index)->coefs;
    const rsf_precision precision = packed->request.precision;
    for (int64_t i = 0; i < spline->coef_count; i++)
        store_real(packed->coefs, first + i, coefs[i] * scale, precision);
}
