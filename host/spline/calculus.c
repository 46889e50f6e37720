/* Derivatives and antiderivatives of polynomial splines, as splines. */
#include "common/counts.h"
#include "common/error.h"
#include "common/forms.h"
#include "spline/remap.h"

static void differentiate_line(const rsf_line_space *from, const long double *coefs,
                               const rsf_line_space *to, long double *result) {
    const int order = from->order, degree = order - 1;
    for (int64_t i = 0; i < space_size(to); i++) {
        if (!degree) {
            result[i] = 0;
        } else if (from->powers) {
            result[i] = coefs[i / degree * order + i % degree] * (degree - i % degree);
        } else {
            const long double support = (long double)from->knots[i + order] - from->knots[i + 1];
            result[i] = support > 0 ? degree * (coefs[i + 1] - coefs[i]) / support : 0;
        }
    }
}

static void integrate_line(const rsf_line_space *from, const long double *coefs,
                           const rsf_line_space *to, long double *result) {
    const int order = from->order;
    const double *t = from->knots;
    if (from->powers) {
        for (int64_t piece = 0; piece + 1 < from->knot_count; piece++) {
            for (int j = 0; j < order; j++)
                result[piece * to->order + j] = coefs[piece * order + j] / (order - j);
            result[piece * to->order + order] =
                piece ? rsf_piece_value(to, result, piece - 1, t[piece]) : 0;
        }
    } else {
        result[0] = 0;
        for (int64_t i = 0; i < space_size(from); i++)
            result[i + 1] = result[i] + coefs[i] * ((long double)t[i + order] - t[i]) / order;
    }
    const long double at_low = rsf_piece_value(to, result, rsf_space_span(to, to->low), to->low);
    for (int64_t i = from->powers ? order : 0; i < space_size(to);
         i += from->powers ? to->order : 1)
        result[i] -= at_low;
}

/* `change` is that of the order. B-splines lose or gain a knot at each end with it. */
static rsf_status change_order(const rsf_spline *spline, int variable, int change,
                               rsf_spline **result, rsf_error *error) {
    REQUIRE_OUTPUT(result, error);
    TRY(rsf_check_variable(spline, variable, error));
    const rsf_form form = rsf_spline_describe(spline)->form;
    if (form != RSF_FORM_B && form != RSF_FORM_PP)
        return FAIL(error, RSF_ERROR_ARGUMENT,
                    change > 0
                        ? "the antiderivative of a %s spline is no spline"
                        : "the derivative of a %s spline is not kept as a spline: evaluate it "
                          "instead, with a plan's `derivatives` or `rsform eval --derivs`",
                    form == RSF_FORM_ST ? "thin-plate" : "rational");
    rsf_draft draft;
    TRY(rsf_draft_start(&draft, spline, "differentiate", error));
    const rsf_line_space *space = &draft.space[variable];
    const int order = (int)larger(space->order + change, 1);
    if (order > RSF_MAX_ORDER)
        return FAIL(error, RSF_ERROR_LIMIT, "order %d is past the limit of %d", order,
                    RSF_MAX_ORDER);
    const int64_t margin = space->powers ? 0 : order - space->order,
                  count = space->knot_count + 2 * margin;
    double *knots = allocate(count, sizeof *knots);
    for (int64_t i = 0; knots && i < count; i++)
        knots[i] = space->knots[larger(0, smaller(i - margin, space->knot_count - 1))];
    /* These rules would not continue the antiderivative as they continue its derivative. */
    rsf_outside *rule = &draft.desc.outside[variable];
    if (change > 0 && *rule != RSF_OUTSIDE_EXTRAPOLATE && *rule != RSF_OUTSIDE_ERROR)
        *rule = RSF_OUTSIDE_NAN;
    const rsf_status status =
        rsf_draft_map(&draft, variable, space->powers, order, knots, count,
                      change > 0 ? integrate_line : differentiate_line, error);
    return rsf_draft_finish(&draft, status, result, error);
}

rsf_status rsf_spline_derivative(const rsf_spline *spline, int32_t variable, rsf_spline **result,
                                 rsf_error *error) {
    return change_order(spline, variable, -1, result, error);
}

rsf_status rsf_spline_antiderivative(const rsf_spline *spline, int32_t variable,
                                     rsf_spline **result, rsf_error *error) {
    return change_order(spline, variable, 1, result, error);
}
