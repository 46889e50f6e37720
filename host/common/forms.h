/* What follows from a spline's form and description. */
#ifndef RSF_COMMON_FORMS_H
#define RSF_COMMON_FORMS_H

#include <rsform/rsform.h>

#include <stdbool.h>

static inline bool is_rational(rsf_form form) {
    return form == RSF_FORM_RB || form == RSF_FORM_RP;
}

static inline bool is_piecewise_power(rsf_form form) {
    return form == RSF_FORM_PP || form == RSF_FORM_RP;
}

static inline bool is_b_form(rsf_form form) {
    return form == RSF_FORM_B || form == RSF_FORM_RB;
}

/* Numbers per coefficient, the weight included. */
static inline int stored_components(const rsf_spline_desc *spline) {
    return spline->dim + is_rational(spline->form);
}

/* The length of the coefficient array along one variable of a tensor form. */
static inline int64_t coefs_along(const rsf_spline_desc *spline, int variable) {
    const int64_t knots = spline->knot_count[variable];
    const int order = spline->order[variable];
    return is_b_form(spline->form) ? knots - order : (knots - 1) * order;
}

/* Numbers from one coefficient to the next along a variable of a tensor form. */
static inline int64_t coef_stride(const rsf_spline_desc *spline, int variable) {
    int64_t stride = stored_components(spline);
    for (int later = variable + 1; later < spline->variables; later++)
        stride *= coefs_along(spline, later);
    return stride;
}

/* Whether a coefficient of a pp or rp form is that of power 0 in every variable. */
static inline bool is_constant_term(const rsf_spline_desc *spline, int64_t point) {
    for (int v = spline->variables - 1; v >= 0; v--) {
        if (point % spline->order[v] != spline->order[v] - 1)
            return false;
        point /= coefs_along(spline, v);
    }
    return true;
}

/* The knots with these indices are the ends of a tensor form's whole domain. */
static inline int64_t first_domain_knot(const rsf_spline_desc *spline, int variable) {
    return is_b_form(spline->form) ? spline->order[variable] - 1 : 0;
}

static inline int64_t last_domain_knot(const rsf_spline_desc *spline, int variable) {
    return spline->knot_count[variable] - 1 - first_domain_knot(spline, variable);
}

static inline double domain_low(const rsf_spline_desc *spline, int variable) {
    return spline->domain[(ptrdiff_t)2 * variable];
}

static inline double domain_high(const rsf_spline_desc *spline, int variable) {
    return spline->domain[(ptrdiff_t)2 * variable + 1];
}

#endif
