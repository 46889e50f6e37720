#include "spline/check.h"

#include "common/counts.h"
#include "common/error.h"
#include "common/forms.h"

#include <inttypes.h>
#include <math.h>

static int64_t first_not_finite(const double *numbers, int64_t count) {
    for (int64_t i = 0; i < count; i++)
        if (!isfinite(numbers[i]))
            return i;
    return -1;
}

static rsf_status check_limit(const char *what, int64_t value, int64_t limit, rsf_error *error) {
    if (value < 1)
        return FAIL(error, RSF_ERROR_SPLINE, "%s is %" PRId64 ", but must be at least 1", what,
                    value);
    if (value > limit)
        return FAIL(error, RSF_ERROR_LIMIT, "%s is %" PRId64 ", past the limit of %" PRId64, what,
                    value, limit);
    return RSF_OK;
}

static rsf_status check_knot_count(const rsf_spline_desc *desc, int v, rsf_error *error) {
    const bool b_form = is_b_form(desc->form);
    TRY(check_limit("the order", desc->order[v], RSF_MAX_ORDER, error));
    const int needed = b_form ? 2 * desc->order[v] : 2;
    if (desc->knot_count[v] < needed)
        return FAIL(error, RSF_ERROR_SPLINE,
                    "order %d needs at least %d %s, but there are %" PRId64, desc->order[v], needed,
                    b_form ? "knots" : "breaks", desc->knot_count[v]);
    TRY(check_limit("the number of knots", desc->knot_count[v], RSF_MAX_COEFS, error));
    return desc->knots[v] ? RSF_OK : FAIL_NULL(error, "knots");
}

static rsf_status check_knots(const rsf_spline_desc *desc, int v, rsf_error *error) {
    const double *knots = desc->knots[v];
    const int64_t count = desc->knot_count[v];
    const bool b_form = is_b_form(desc->form);
    const char *noun = b_form ? "knot" : "break";
    const int64_t bad = first_not_finite(knots, count);
    if (bad >= 0)
        return FAIL(error, RSF_ERROR_SPLINE, "%s %" PRId64 " is not finite (%g)", noun, bad,
                    knots[bad]);
    for (int64_t i = 1; i < count; i++)
        if (b_form ? knots[i] < knots[i - 1] : knots[i] <= knots[i - 1])
            return FAIL(error, RSF_ERROR_SPLINE, "%s, but %s %" PRId64 " is %.17g after %.17g",
                        b_form ? "knots must not fall" : "breaks must rise", noun, i, knots[i],
                        knots[i - 1]);
    if (!isfinite(knots[count - 1] - knots[0]))
        return FAIL(error, RSF_ERROR_LIMIT, "the %ss' range overflows a double", noun);
    const int64_t first = first_domain_knot(desc, v), last = last_domain_knot(desc, v);
    if (knots[first] == knots[last])
        return FAIL(error, RSF_ERROR_SPLINE,
                    "the domain is empty: knots %" PRId64 " and %" PRId64 " are both %.17g", first,
                    last, knots[first]);
    return RSF_OK;
}

static rsf_status check_domain(const rsf_spline_desc *desc, int v, rsf_error *error) {
    if (desc->outside[v] > RSF_OUTSIDE_ERROR || (int)desc->outside[v] < 0)
        return FAIL(error, RSF_ERROR_ARGUMENT, "%d is no outside rule", (int)desc->outside[v]);
    if (!desc->domain)
        return RSF_OK;
    const double low = domain_low(desc, v), high = domain_high(desc, v);
    /* The centres of a thin plate may all share one coordinate. */
    const bool thin_plate = desc->form == RSF_FORM_ST;
    if (!isfinite(high - low) || (thin_plate ? low > high : low >= high))
        return FAIL(error, RSF_ERROR_SPLINE, "the domain [%.17g, %.17g] is no finite interval", low,
                    high);
    if (thin_plate)
        return RSF_OK;
    const double first = desc->knots[v][first_domain_knot(desc, v)];
    const double last = desc->knots[v][last_domain_knot(desc, v)];
    if (low < first || high > last)
        return FAIL(error, RSF_ERROR_SPLINE,
                    "the domain [%.17g, %.17g] reaches past the knots' [%.17g, %.17g]", low, high,
                    first, last);
    return RSF_OK;
}

typedef rsf_status variable_check(const rsf_spline_desc *, int, rsf_error *);

static rsf_status each_variable(const rsf_spline_desc *desc, variable_check *check,
                                rsf_error *error) {
    for (int v = 0; v < desc->variables; v++) {
        const rsf_status status = check(desc, v, error);
        if (status)
            return FAIL_WITHIN(error, status, "variable %d", v);
    }
    return RSF_OK;
}

static int given_components(const rsf_spline_desc *desc) {
    return desc->weights ? desc->dim : stored_components(desc);
}

static rsf_status check_coef_count(const rsf_spline_desc *desc, rsf_error *error) {
    char shape[RSF_MAX_VARIABLES * 24];
    int64_t points = 1;
    if (desc->form == RSF_FORM_ST) {
        points = desc->center_count + 3;
        snprintf(shape, sizeof shape, "%" PRId64 " x ", points);
    } else {
        for (int v = 0, used = 0; v < desc->variables; v++) {
            points = count_product(points, coefs_along(desc, v));
            used += snprintf(shape + used, sizeof shape - (size_t)used, "%" PRId64 " x ",
                             coefs_along(desc, v));
        }
    }
    if (count_product(points, stored_components(desc)) > RSF_MAX_COEFS)
        return FAIL(error, RSF_ERROR_LIMIT, "%s%d coefficients are past the limit of %d", shape,
                    stored_components(desc), RSF_MAX_COEFS);
    if (desc->coef_count != points * given_components(desc))
        return FAIL(error, RSF_ERROR_SPLINE,
                    "the %s call for %s%d coefficient numbers, but there are %" PRId64,
                    desc->form == RSF_FORM_ST ? "centres" : "knots and orders", shape,
                    given_components(desc), desc->coef_count);
    return desc->coefs ? RSF_OK : FAIL_NULL(error, "coefs");
}

static rsf_status check_centers(const rsf_spline_desc *desc, rsf_error *error) {
    REQUIRE(desc->centers, error);
    const int64_t bad = first_not_finite(desc->centers, 2 * desc->center_count);
    if (bad >= 0)
        return FAIL(error, RSF_ERROR_SPLINE, "centre %" PRId64 " is not finite", bad / 2);
    return RSF_OK;
}

static rsf_status check_weights(const rsf_spline_desc *desc, rsf_error *error) {
    const int64_t bad = first_not_finite(desc->weights, desc->coef_count / desc->dim);
    if (bad >= 0)
        return FAIL(error, RSF_ERROR_SPLINE, "weight %" PRId64 " is not finite (%g)", bad,
                    desc->weights[bad]);
    return RSF_OK;
}

rsf_status rsf_check_coefs(const rsf_spline_desc *desc, const double *coefs, rsf_error *error) {
    const int64_t bad = first_not_finite(coefs, desc->coef_count);
    if (bad < 0)
        return RSF_OK;
    return FAIL(error, RSF_ERROR_SPLINE,
                "coefficient %" PRId64 ", component %" PRId64 ", is not finite (%g)",
                bad / given_components(desc), bad % given_components(desc), coefs[bad]);
}

rsf_status rsf_check_spline(const rsf_spline_desc *desc, rsf_error *error) {
    if (desc->form < RSF_FORM_B || desc->form > RSF_FORM_ST)
        return FAIL(error, RSF_ERROR_ARGUMENT, "%d is no spline form", (int)desc->form);
    if (desc->weights && desc->form != RSF_FORM_RB)
        return FAIL(error, RSF_ERROR_ARGUMENT, "separate weights are for the rB form only");
    TRY(check_limit("the number of variables", desc->variables, RSF_MAX_VARIABLES, error));
    TRY(check_limit("the number of components", desc->dim, RSF_MAX_DIM, error));
    const bool thin_plate = desc->form == RSF_FORM_ST;
    if (thin_plate && desc->variables != 2)
        return FAIL(error, RSF_ERROR_SPLINE, "a thin-plate spline has 2 variables, not %d",
                    desc->variables);
    /* All counts come first, so that no array is read on the word of an absurd one. */
    TRY(thin_plate ? check_limit("the number of centres", desc->center_count, RSF_MAX_COEFS, error)
                   : each_variable(desc, check_knot_count, error));
    TRY(check_coef_count(desc, error));
    TRY(thin_plate ? check_centers(desc, error) : each_variable(desc, check_knots, error));
    TRY(each_variable(desc, check_domain, error));
    if (desc->weights)
        TRY(check_weights(desc, error));
    return rsf_check_coefs(desc, desc->coefs, error);
}
