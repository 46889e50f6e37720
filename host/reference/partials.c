#include "reference/partials.h"

#include "common/forms.h"

#include <float.h>
#include <math.h>
#include <string.h>

static long double falling_factorial(int n, int steps) {
    long double product = 1;
    for (int i = 0; i < steps; i++)
        product *= n - i;
    return product;
}

static long double power(long double x, int exponent) {
    long double product = 1;
    for (int i = 0; i < exponent; i++)
        product *= x;
    return product;
}

/* Cox and de Boor's recurrence, whose last `derivative` steps differentiate. `t` points at the
 * piece's left knot. */
static void b_splines(const double *t, int order, int derivative, long double x, bool sizes,
                      long double *basis) {
    const long double from_left = sizes ? fabsl(x - t[0]) : x - t[0];
    const long double to_right = sizes ? fabsl(t[1] - x) : t[1] - x;
    basis[0] = derivative < order;
    for (int degree = 1; degree < order; degree++) {
        basis[degree] = 0;
        for (int j = degree - 1; j >= 0; j--) {
            const long double start = t[j + 1 - degree], end = t[j + 1];
            const long double share = basis[j] / (end - start);
            if (degree < order - derivative) {
                basis[j + 1] += (from_left + (t[0] - start)) * share;
                basis[j] = (to_right + (end - t[1])) * share;
            } else {
                basis[j + 1] += degree * share;
                basis[j] = (sizes ? degree : -degree) * share;
            }
        }
    }
}

void rsf_reference_basis(const rsf_site *site, int variable, int derivative, bool sizes,
                         long double *basis) {
    const int order = site->spline->order[variable];
    const double *t = site->spline->knots[variable] + site->at[variable].span;
    const long double x = site->at[variable].x;
    if (is_b_form(site->spline->form))
        b_splines(t, order, derivative, x, sizes, basis);
    else
        for (int j = 0; j < order; j++)
            basis[j] = falling_factorial(order - 1 - j, derivative) *
                       power(sizes ? fabsl(x - t[0]) : x - t[0], order - 1 - j - derivative);
    /* A basis value may underflow in the precision that is being checked. */
    const long double underflow =
        site->request->precision == RSF_F32 ? FLT_MIN / FLT_EPSILON : DBL_MIN / DBL_EPSILON;
    for (int j = 0; j < order && sizes; j++)
        basis[j] += underflow;
}

int64_t rsf_reference_control_point(const rsf_site *site, int64_t term) {
    const rsf_spline_desc *spline = site->spline;
    int64_t point = 0, stride = 1;
    for (int v = spline->variables - 1; v >= 0; v--) {
        const int order = spline->order[v];
        const int64_t span = site->at[v].span;
        point +=
            ((is_b_form(spline->form) ? span + 1 - order : span * order) + term % order) * stride;
        term /= order;
        stride *= coefs_along(spline, v);
    }
    return point;
}

/* Adds `factor` times one control point. For the basis, each point is a component of its own. */
static void add_term(const rsf_site *site, int64_t term, const double *coef, long double factor,
                     bool sizes, long double *partial) {
    const rsf_spline_desc *spline = site->spline;
    if (!site->request->basis) {
        for (int c = 0; c < stored_components(spline); c++)
            partial[c] += factor * (sizes ? fabs(coef[c]) : coef[c]);
        return;
    }
    const double weight = is_rational(spline->form) ? coef[spline->dim] : 1;
    partial[term] = factor * (sizes ? fabs(weight) : weight);
    partial[site->request->dim] += partial[term];
}

static void tensor_sum(const rsf_site *site, bool sizes, long double *partials) {
    const rsf_multi_indices *indices = site->indices;
    const rsf_spline_desc *spline = site->spline;
    long double basis[RSF_MAX_VARIABLES][RSF_MAX_DERIVATIVES + 1][RSF_MAX_ORDER];
    int64_t terms = 1;
    for (int v = 0; v < indices->variables; v++) {
        terms *= spline->order[v];
        for (int d = 0; d <= indices->derivatives; d++)
            rsf_reference_basis(site, v, d, sizes, basis[v][d]);
    }
    int j[RSF_MAX_VARIABLES] = {0};
    for (int64_t term = 0; term < terms; term++) {
        const double *coef =
            site->coefs + rsf_reference_control_point(site, term) * stored_components(spline);
        for (int p = 0; p < indices->count; p++) {
            long double factor = 1;
            for (int v = 0; v < indices->variables; v++)
                factor *= basis[v][indices->orders[p][v]][j[v]];
            add_term(site, term, coef, factor, sizes,
                     partials + (ptrdiff_t)p * (site->request->dim + 1));
        }
        for (int v = indices->variables - 1; v >= 0 && ++j[v] == spline->order[v]; v--)
            j[v] = 0;
    }
}

/* The n-th derivative of q log q. Rounding q moves its logarithm by a unit roundoff. */
static long double q_log_q(long double q, int n, bool sizes) {
    const long double logarithm = n > 1 ? 0 : sizes ? fabsl(logl(q)) + 1 : logl(q);
    if (n < 2)
        return n ? logarithm + 1 : q * logarithm;
    return (n % 2 && !sizes ? -1 : 1) * falling_factorial(n - 2, n - 2) / power(q, n - 1);
}

/* Faa di Bruno's formula for F(x^2): the weight of F's derivative number a - i in its a-th. */
static long double chain_factor(long double x, int a, int i) {
    return falling_factorial(a, 2 * i) / falling_factorial(i, i) * power(2 * x, a - 2 * i);
}

static long double thin_plate_kernel(long double x, long double y, int a, int b, bool sizes) {
    const long double q = x * x + y * y;
    if (q == 0)
        return a + b < 2 ? 0 : NAN;
    /* Errors in x and y are relative to the distance, not to themselves. */
    if (sizes)
        x = y = sqrtl(q);
    long double sum = 0;
    for (int i = 0; 2 * i <= a; i++)
        for (int j = 0; 2 * j <= b; j++)
            sum += chain_factor(x, a, i) * chain_factor(y, b, j) * q_log_q(q, a + b - i - j, sizes);
    return sum;
}

static void thin_plate_sum(const rsf_site *site, bool sizes, long double *partials) {
    const rsf_spline_desc *spline = site->spline;
    const long double x = site->at[0].x, y = site->at[1].x;
    for (int p = 0; p < site->indices->count; p++) {
        const int a = site->indices->orders[p][0], b = site->indices->orders[p][1];
        const long double linear[3] = {a + b ? a == 1 && !b : x, a + b ? b == 1 && !a : y,
                                       !(a + b)};
        for (int64_t i = 0; i < spline->center_count + 3; i++) {
            const long double factor =
                i >= spline->center_count
                    ? linear[i - spline->center_count]
                    : thin_plate_kernel(x - spline->centers[2 * i], y - spline->centers[2 * i + 1],
                                        a, b, sizes);
            add_term(site, i, site->coefs + i * spline->dim, sizes ? fabsl(factor) : factor, sizes,
                     partials + (ptrdiff_t)p * (spline->dim + 1));
        }
    }
}

void rsf_reference_homogeneous(const rsf_site *site, bool sizes, long double *partials) {
    memset(partials, 0,
           (size_t)site->indices->count * ((size_t)site->request->dim + 1) * sizeof *partials);
    (site->spline->form == RSF_FORM_ST ? thin_plate_sum : tensor_sum)(site, sizes, partials);
}

/* C(a, b) over all variables: zero unless b <= a. */
static long double multi_binomial(const rsf_multi_indices *indices, int a, int b) {
    int64_t product = 1;
    for (int v = 0; v < indices->variables; v++)
        for (int i = 0; i < indices->orders[b][v]; i++)
            product = product * (indices->orders[a][v] - i) / (i + 1);
    return (long double)product;
}

void rsf_reference_divide(const rsf_site *site, long double *partials, long double *sizes) {
    const rsf_multi_indices *indices = site->indices;
    const ptrdiff_t dim = site->request->dim, pitch = dim + 1;
    const long double w = partials[dim] == 0 ? NAN : partials[dim];
    for (int a = 0; a < indices->count; a++) {
        long double *r = partials + a * pitch;
        for (int b = 1; b <= a; b++) {
            const long double binomial = multi_binomial(indices, a, b);
            if (binomial == 0)
                continue;
            const int rest = indices->place_of_code[indices->code[a] - indices->code[b]];
            for (int c = 0; c < dim; c++) {
                r[c] -= binomial * partials[b * pitch + dim] * partials[rest * pitch + c];
                if (sizes)
                    sizes[a * pitch + c] +=
                        binomial * sizes[b * pitch + dim] * sizes[rest * pitch + c];
            }
        }
        for (int c = 0; c < dim; c++) {
            r[c] /= w;
            if (sizes)
                sizes[a * pitch + c] = (sizes[a * pitch + c] + sizes[dim] * fabsl(r[c])) / fabsl(w);
        }
    }
}
