/* Thin-plate smoothing. With the kernel matrix K, the linear columns L = Q [R; 0] and
 * s = (1 - p) / p, the system is (K + s I) a + L b = y with L' a = 0. Putting a = Q [0; z] leaves
 * a positive definite system for z. */
#include "common/counts.h"
#include "common/error.h"

#include <rsform/fit.h>

#include <float.h>
#include <lapacke.h>
#include <math.h>

enum { LINEAR = 3, LAPACK_BLOCK = 64 };

/* Matrices are column-major, with `count` rows. */
typedef struct {
    int count, dim;
    const double *sites;
    double mean[2], spread; /* the linear columns are 1 and (site - mean) / spread */
    double *kernel, *linear, *right_sides, *work;
    lapack_int *integer_work, work_size;
    double reflectors[LINEAR];
} fit_system;

static rsf_status check_data(int64_t count, const double *sites, int dim, const double *values,
                             double p, rsf_error *error) {
    if (count > RSF_MAX_TPAPS_SITES || dim > RSF_MAX_DIM)
        return FAIL(error, RSF_ERROR_LIMIT, "the limits are %d sites and %d components",
                    RSF_MAX_TPAPS_SITES, RSF_MAX_DIM);
    if (count < LINEAR || dim < 1)
        return FAIL(error, RSF_ERROR_ARGUMENT, "a fit needs 3 sites or more, and a value at each");
    if (!(p >= 0 && p <= 1) && p != RSF_TPAPS_DEFAULT)
        return FAIL(error, RSF_ERROR_ARGUMENT, "p is %g, but must be within [0, 1]", p);
    REQUIRE(sites, error);
    REQUIRE(values, error);
    for (int64_t i = 0; i < count; i++) {
        bool finite = isfinite(sites[2 * i]) && isfinite(sites[2 * i + 1]);
        for (int c = 0; c < dim; c++)
            finite = finite && isfinite(values[i * dim + c]);
        if (!finite)
            return FAIL(error, RSF_ERROR_ARGUMENT, "site %lld or its value is not finite",
                        (long long)i);
    }
    return RSF_OK;
}

static rsf_status factor_linear_part(fit_system *fit, rsf_error *error) {
    const ptrdiff_t n = fit->count;
    double farthest = 0;
    for (ptrdiff_t i = 0; i < 2 * n; i++) {
        fit->mean[i % 2] += fit->sites[i] / (double)n;
        farthest = fmax(farthest, fabs(fit->sites[i]));
    }
    for (ptrdiff_t i = 0; i < 2 * n; i++)
        fit->spread = fmax(fit->spread, fabs(fit->sites[i] - fit->mean[i % 2]));
    for (ptrdiff_t i = 0; i < n && fit->spread > 0; i++) {
        fit->linear[i] = 1;
        fit->linear[n + i] = (fit->sites[2 * i] - fit->mean[0]) / fit->spread;
        fit->linear[2 * n + i] = (fit->sites[2 * i + 1] - fit->mean[1]) / fit->spread;
    }
    LAPACKE_dgeqrf_work(LAPACK_COL_MAJOR, fit->count, LINEAR, fit->linear, fit->count,
                        fit->reflectors, fit->work, fit->work_size);
    /* The smaller singular value of R's 2 x 2 block is the sites' width across their best line. */
    const double xx = fit->linear[n + 1], xy = fit->linear[2 * n + 1], yy = fit->linear[2 * n + 2];
    const double width = fabs(xx * yy) / sqrt((xx * xx + xy * xy + yy * yy) * (double)n);
    if (!(width * fit->spread > 16 * DBL_EPSILON * farthest))
        return FAIL(error, RSF_ERROR_SINGULAR,
                    "the sites are collinear, so they determine no plane");
    return RSF_OK;
}

static rsf_status fill_kernel(const fit_system *fit, bool interpolating, rsf_error *error) {
    const ptrdiff_t n = fit->count;
    for (ptrdiff_t j = 0; j < n; j++)
        for (ptrdiff_t i = j + 1; i < n; i++) {
            const double x = fit->sites[2 * i] - fit->sites[2 * j];
            const double y = fit->sites[2 * i + 1] - fit->sites[2 * j + 1], q = x * x + y * y;
            if (q == 0 && interpolating)
                return FAIL(error, RSF_ERROR_SINGULAR,
                            "sites %td and %td are repeated, at (%g, %g): interpolation (p = 1) "
                            "needs distinct sites",
                            j, i, fit->sites[2 * i], fit->sites[2 * i + 1]);
            fit->kernel[j * n + i] = fit->kernel[i * n + j] = q > 0 ? q * log(q) : 0;
        }
    return RSF_OK;
}

static void apply_q(const fit_system *fit, char side, char transpose, int columns, double *matrix) {
    LAPACKE_dormqr_work(LAPACK_COL_MAJOR, side, transpose, fit->count, columns, LINEAR, fit->linear,
                        fit->count, fit->reflectors, matrix, fit->count, fit->work, fit->work_size);
}

/* Replaces the right sides below their first three rows by z. */
static rsf_status solve_rough_part(const fit_system *fit, double *p, rsf_error *error) {
    const ptrdiff_t n = fit->count;
    const int size = fit->count - LINEAR;
    double *block = fit->kernel + LINEAR * n + LINEAR, trace = 0;
    for (ptrdiff_t i = 0; i < size; i++)
        trace += block[i * n + i];
    /* With only three distinct sites the trace is rounding noise, and any smoothing gives the
     * plane. */
    const double area = fit->spread * fit->spread;
    const bool flat = trace <= 256 * DBL_EPSILON * (double)n * area * (1 + fabs(log(area)));
    const double smoothing = *p != RSF_TPAPS_DEFAULT ? (1 - *p) / *p : flat ? area : trace / size;
    *p = *p != RSF_TPAPS_DEFAULT ? *p : 1 / (1 + smoothing);
    if (!size || isinf(smoothing)) {
        for (ptrdiff_t c = 0; c < fit->dim; c++)
            memset(fit->right_sides + c * n + LINEAR, 0, (size_t)size * sizeof(double));
        return RSF_OK;
    }
    for (ptrdiff_t i = 0; i < size; i++)
        block[i * n + i] += smoothing;
    const double norm =
        LAPACKE_dlansy_work(LAPACK_COL_MAJOR, '1', 'L', size, block, fit->count, fit->work);
    double inverse_condition = 0;
    if (isfinite(norm) && !LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', size, block, fit->count))
        LAPACKE_dpocon_work(LAPACK_COL_MAJOR, 'L', size, block, fit->count, norm,
                            &inverse_condition, fit->work, fit->integer_work);
    if (!(inverse_condition > DBL_EPSILON / 64))
        return FAIL(error, RSF_ERROR_SINGULAR,
                    "some sites are so nearly repeated that the fit is singular: lower p");
    LAPACKE_dpotrs_work(LAPACK_COL_MAJOR, 'L', size, fit->dim, block, fit->count,
                        fit->right_sides + LINEAR, fit->count);
    return RSF_OK;
}

/* Solves R b = (Q' y - Q' K Q [0; z]) in the first three rows, and clears those. */
static void solve_linear_part(const fit_system *fit, int component, double *polynomial) {
    const ptrdiff_t n = fit->count, dim = fit->dim;
    double *column = fit->right_sides + component * n, b[LINEAR];
    for (int i = LINEAR - 1; i >= 0; i--) {
        long double sum = column[i];
        for (ptrdiff_t j = LINEAR; j < n; j++)
            sum -= (long double)fit->kernel[i * n + j] * column[j];
        for (int j = i + 1; j < LINEAR; j++)
            sum -= fit->linear[j * n + i] * b[j];
        b[i] = (double)(sum / fit->linear[i * n + i]);
        column[i] = 0;
    }
    polynomial[component] = b[1] / fit->spread;
    polynomial[dim + component] = b[2] / fit->spread;
    polynomial[2 * dim + component] =
        b[0] - (b[1] * fit->mean[0] + b[2] * fit->mean[1]) / fit->spread;
}

static rsf_status solve(fit_system *fit, const double *values, double *p, double *coefs,
                        rsf_error *error) {
    const ptrdiff_t n = fit->count, dim = fit->dim;
    TRY(factor_linear_part(fit, error));
    TRY(fill_kernel(fit, *p == 1, error));
    for (ptrdiff_t i = 0; i < n * dim; i++)
        fit->right_sides[i % dim * n + i / dim] = values[i];
    apply_q(fit, 'L', 'T', fit->dim, fit->right_sides);
    apply_q(fit, 'L', 'T', fit->count, fit->kernel);
    apply_q(fit, 'R', 'N', fit->count, fit->kernel);
    TRY(solve_rough_part(fit, p, error));
    for (int c = 0; c < fit->dim; c++)
        solve_linear_part(fit, c, coefs + n * dim);
    apply_q(fit, 'L', 'N', fit->dim, fit->right_sides);
    for (ptrdiff_t i = 0; i < n * dim; i++)
        coefs[i] = fit->right_sides[i % dim * n + i / dim];
    return RSF_OK;
}

rsf_status rsf_fit_tpaps(int64_t count, const double *sites, int32_t dim, const double *values,
                         double p, rsf_spline **spline, double *p_used, rsf_error *error) {
    REQUIRE_OUTPUT(spline, error);
    TRY(check_data(count, sites, dim, values, p, error));
    /* The _work routines are used because the others print when they run out of memory. */
    const int64_t work_size = LAPACK_BLOCK * (larger(count, dim) + LAPACK_BLOCK + 1);
    const int64_t coef_count = (count + LINEAR) * dim;
    double *coefs =
        allocate(coef_count + count * (count + LINEAR + dim) + work_size, sizeof *coefs);
    fit_system fit = {.count = (int)count,
                      .dim = dim,
                      .sites = sites,
                      .work_size = (lapack_int)work_size,
                      .integer_work = allocate(count, sizeof(lapack_int))};
    rsf_status status = coefs && fit.integer_work ? RSF_OK : FAIL_MEMORY(error);
    if (!status) {
        fit.kernel = coefs + coef_count;
        fit.linear = fit.kernel + count * count;
        fit.right_sides = fit.linear + count * LINEAR;
        fit.work = fit.right_sides + count * dim;
        status = solve(&fit, values, &p, coefs, error);
    }
    if (!status)
        status = rsf_spline_create(&RSF_SPLINE_DESC(.form = RSF_FORM_ST, .variables = 2, .dim = dim,
                                                    .center_count = count, .centers = sites,
                                                    .coef_count = coef_count, .coefs = coefs),
                                   spline, error);
    if (!status && p_used)
        *p_used = p;
    free(coefs);
    free(fit.integer_work);
    return status;
}
