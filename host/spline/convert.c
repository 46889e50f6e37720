/* The same function in another form, and the parts of a rational spline. */
#include "common/counts.h"
#include "common/error.h"
#include "common/forms.h"
#include "spline/remap.h"

/* A piece's Taylor coefficients at its left end, from repeated differences of its B-spline ones. */
static void b_splines_to_powers(const rsf_line_space *from, const long double *coefs,
                                const rsf_line_space *to, long double *result) {
    const int order = from->order;
    for (int64_t piece = 0; piece + 1 < to->knot_count; piece++) {
        const int64_t span = rsf_space_span(from, to->knots[piece]);
        const double *t = from->knots + span;
        long double local[RSF_MAX_ORDER];
        memcpy(local, coefs + span + 1 - order, (size_t)order * sizeof *local);
        for (int power = 0; power < order; power++) {
            const int degree = order - 1 - power;
            const rsf_line_space lowered = {.order = degree + 1, .knots = t - degree};
            result[piece * order + degree] = rsf_piece_value(&lowered, local, degree, t[0]);
            for (int j = 0; j < degree; j++)
                local[j] = (local[j + 1] - local[j]) * degree /
                           (((long double)t[j + 1] - t[j + 1 - degree]) * (power + 1));
        }
    }
}

/* Bernstein coefficient j is the sum of C(j, i) / C(degree, i) times that of u^i, u in [0, 1]. */
static void powers_to_b_splines(const rsf_line_space *from, const long double *coefs,
                                const rsf_line_space *to, long double *result) {
    const int degree = to->order - 1;
    for (int64_t piece = 0; piece + 1 < from->knot_count; piece++, coefs += to->order) {
        const long double length = (long double)from->knots[piece + 1] - from->knots[piece];
        for (int j = 0; j <= degree; j++, result++) {
            *result = coefs[degree];
            long double factor = 1;
            for (int i = 1; i <= j; i++) {
                factor *= length * (j + 1 - i) / (degree + 1 - i);
                *result += factor * coefs[degree - i];
            }
        }
    }
}

/* Pieces need not join, so each break becomes a knot of full multiplicity. */
static rsf_status change_basis(rsf_draft *draft, int v, rsf_error *error) {
    const rsf_line_space *space = &draft->space[v];
    const int repeats = space->powers ? space->order : 1,
              margin = space->powers ? 0 : space->order - 1;
    double *knots = allocate(space->knot_count * repeats, sizeof *knots);
    int64_t count = 0;
    for (int64_t i = margin; knots && i < space->knot_count - margin; i++)
        for (int copy = 0; copy < repeats && (i == margin || space->knots[i] > space->knots[i - 1]);
             copy++)
            knots[count++] = space->knots[i];
    return rsf_draft_map(draft, v, !space->powers, space->order, knots, count,
                         space->powers ? powers_to_b_splines : b_splines_to_powers, error);
}

static rsf_form twin_of(rsf_form form) {
    static const rsf_form twins[] = {[RSF_FORM_B] = RSF_FORM_RB,
                                     [RSF_FORM_RB] = RSF_FORM_B,
                                     [RSF_FORM_PP] = RSF_FORM_RP,
                                     [RSF_FORM_RP] = RSF_FORM_PP};
    return twins[form];
}

/* The weight 1 is all ones in B-splines, and the constant term in powers. */
static rsf_status add_unit_weights(rsf_draft *draft, rsf_error *error) {
    rsf_spline_desc *desc = &draft->desc;
    const int64_t points = desc->coef_count / desc->dim;
    double *coefs = allocate(points, sizeof *coefs * ((size_t)desc->dim + 1));
    if (!coefs)
        return FAIL_MEMORY(error);
    for (int64_t point = 0; point < points; point++) {
        double *coef = coefs + point * (desc->dim + 1);
        memcpy(coef, desc->coefs + point * desc->dim, (size_t)desc->dim * sizeof *coef);
        coef[desc->dim] = is_b_form(desc->form) || is_constant_term(desc, point);
    }
    free(draft->owned_coefs);
    desc->coefs = draft->owned_coefs = coefs;
    desc->coef_count += points;
    desc->form = twin_of(desc->form);
    return RSF_OK;
}

rsf_status rsf_spline_convert(const rsf_spline *spline, rsf_form form, rsf_spline **result,
                              rsf_error *error) {
    REQUIRE_OUTPUT(result, error);
    REQUIRE(spline, error);
    const rsf_form given = rsf_spline_describe(spline)->form;
    if (form == given) {
        *result = rsf_spline_share(spline);
        return RSF_OK;
    }
    if (!is_b_form(form) && !is_piecewise_power(form))
        return FAIL(error, RSF_ERROR_ARGUMENT, "a spline converts to B, rB, pp or rp only");
    if (is_rational(given) && !is_rational(form))
        return FAIL(error, RSF_ERROR_ARGUMENT,
                    "a rational spline has no polynomial form: take its homogeneous spline, its "
                    "numerator or its denominator");
    rsf_draft draft;
    TRY(rsf_draft_start(&draft, spline, "convert", error));
    rsf_status status = RSF_OK;
    for (int v = 0; !status && is_b_form(form) != is_b_form(given) && v < draft.desc.variables; v++)
        status = change_basis(&draft, v, error);
    draft.desc.form = is_rational(form) == is_rational(given) ? form : twin_of(form);
    if (!status && draft.desc.form != form)
        status = add_unit_weights(&draft, error);
    return rsf_draft_finish(&draft, status, result, error);
}

typedef enum { WHOLE, NUMERATOR, DENOMINATOR } rational_part;

static rsf_status take_part(const rsf_spline *spline, rational_part part, rsf_spline **result,
                            rsf_error *error) {
    REQUIRE_OUTPUT(result, error);
    REQUIRE(spline, error);
    rsf_spline_desc desc = *rsf_spline_describe(spline);
    if (!is_rational(desc.form))
        return FAIL(error, RSF_ERROR_ARGUMENT, "the spline is not rational");
    const int stored = desc.dim + 1, first = part == DENOMINATOR ? desc.dim : 0;
    const int64_t points = desc.coef_count / stored;
    desc.form = twin_of(desc.form);
    desc.dim = part == WHOLE ? stored : part == NUMERATOR ? desc.dim : 1;
    desc.coef_count = points * desc.dim;
    double *coefs = allocate(desc.coef_count, sizeof *coefs);
    if (!coefs)
        return FAIL_MEMORY(error);
    for (int64_t point = 0; point < points; point++)
        memcpy(coefs + point * desc.dim, desc.coefs + point * stored + first,
               (size_t)desc.dim * sizeof *coefs);
    desc.coefs = coefs;
    const rsf_status status = rsf_spline_create(&desc, result, error);
    free(coefs);
    return status;
}

rsf_status rsf_spline_homogeneous(const rsf_spline *spline, rsf_spline **result, rsf_error *error) {
    return take_part(spline, WHOLE, result, error);
}

rsf_status rsf_spline_numerator(const rsf_spline *spline, rsf_spline **result, rsf_error *error) {
    return take_part(spline, NUMERATOR, result, error);
}

rsf_status rsf_spline_denominator(const rsf_spline *spline, rsf_spline **result, rsf_error *error) {
    return take_part(spline, DENOMINATOR, result, error);
}

rsf_status rsf_spline_from_homogeneous(const rsf_spline *spline, rsf_spline **result,
                                       rsf_error *error) {
    REQUIRE_OUTPUT(result, error);
    REQUIRE(spline, error);
    rsf_spline_desc desc = *rsf_spline_describe(spline);
    if ((desc.form != RSF_FORM_B && desc.form != RSF_FORM_PP) || desc.dim < 2)
        return FAIL(error, RSF_ERROR_ARGUMENT,
                    "a homogeneous spline is in B or pp form and has 2 or more components");
    desc.form = twin_of(desc.form);
    desc.dim--;
    return rsf_spline_create(&desc, result, error);
}
