#include "fit/grs_data.h"

#include "common/counts.h"
#include "common/sized.h"
#include "fit/constructions.h"

#include <inttypes.h>
#include <math.h>

static rsf_status check_type(const rsf_grs_problem *problem, rsf_error *error) {
    const int k = problem->sites_per_break, r = problem->numerator_degree,
              l = problem->denominator_degree;
    if (k < 1 || k > RSF_MAX_GRS_SITES)
        return FAIL(error, k < 1 ? RSF_ERROR_ARGUMENT : RSF_ERROR_LIMIT,
                    "%d sites to a break are not within the limits of 1 and %d", k,
                    RSF_MAX_GRS_SITES);
    if (r < 0 || l < 0 || (int64_t)r + l != 2 * k - 1)
        return FAIL(
            error, RSF_ERROR_ARGUMENT,
            "type (%d, %d) does not fit %d site(s) to a break: the degrees must add up to %d", r, l,
            k, 2 * k - 1);
    if ((unsigned)problem->method > RSF_GRS_RIGHT_QD || problem->reserved)
        return FAIL(error, RSF_ERROR_ARGUMENT, "the method is unknown, or `reserved` is not zero");
    int highest;
    const int only = rsf_method_degree(problem->method, k, &highest);
    if (only >= 0 && l != only)
        return FAIL(error, RSF_ERROR_ARGUMENT, "this method gives type (%d, %d) only",
                    2 * k - 1 - only, only);
    if (l > highest)
        return FAIL(error, RSF_ERROR_ARGUMENT,
                    "this method gives denominators up to degree %d only", highest);
    return RSF_OK;
}

static double site_of(const rsf_grs_problem *problem, int64_t which, int j) {
    return problem->sites ? problem->sites[which * problem->sites_per_break + j]
                          : problem->breaks[which];
}

static rsf_status check_sites(const rsf_grs_problem *problem, int64_t i, rsf_error *error) {
    if (!isfinite(problem->breaks[i]) || (i && !(problem->breaks[i] > problem->breaks[i - 1])))
        return FAIL(error, RSF_ERROR_ARGUMENT, "breaks must be finite and rise");
    if (site_of(problem, i, 0) != problem->breaks[i])
        return FAIL(error, RSF_ERROR_ARGUMENT, "its first site is not the break itself");
    for (int j = 0; j < problem->sites_per_break; j++) {
        const double site = site_of(problem, i, j);
        if (!isfinite(site))
            return FAIL(error, RSF_ERROR_ARGUMENT, "site %d is not finite", j);
        for (int other = 0; other < problem->sites_per_break; other++) {
            if (i && site == site_of(problem, i - 1, other))
                return FAIL(error, RSF_ERROR_ARGUMENT, "site %d belongs to the break before it too",
                            j);
            if (other < j && site == site_of(problem, i, other) &&
                site != site_of(problem, i, j - 1))
                return FAIL(error, RSF_ERROR_ARGUMENT, "equal sites %d and %d are not adjacent",
                            other, j);
        }
    }
    return RSF_OK;
}

static rsf_status fetch_data(const rsf_grs_problem *problem, int64_t i, double *data,
                             rsf_error *error) {
    const int k = problem->sites_per_break;
    if (problem->data)
        memcpy(data, problem->data + i * k, (size_t)k * sizeof *data);
    for (int j = 0, repeats; !problem->data && j < k; j += repeats) {
        for (repeats = 1;
             j + repeats < k && site_of(problem, i, j + repeats) == site_of(problem, i, j);)
            repeats++;
        if (problem->function(problem->user, site_of(problem, i, j), repeats, data + j))
            return FAIL(error, RSF_ERROR_CANCELLED, "the function cancelled the fit");
    }
    for (int j = 0; j < k; j++)
        if (!isfinite(data[j]))
            return FAIL(error, RSF_ERROR_ARGUMENT, "the datum at site %d is not finite", j);
    return RSF_OK;
}

/* Over m + 1 equal sites, a divided difference is the m-th derivative over m!. */
static rsf_status form_row(const rsf_grs_problem *problem, int64_t i, break_row *row,
                           rsf_error *error) {
    const int k = problem->sites_per_break;
    double data[RSF_MAX_GRS_SITES] = {0};
    TRY(check_sites(problem, i, error));
    TRY(fetch_data(problem, i, data, error));
    int first_equal[RSF_MAX_GRS_SITES] = {0};
    for (int j = 1; j < k; j++)
        first_equal[j] =
            site_of(problem, i, j) == site_of(problem, i, j - 1) ? first_equal[j - 1] : j;
    number factorial = 1;
    for (int m = 0; m < k; m++, factorial *= m)
        for (int j = k - 1; j >= m; j--) {
            const number gap = (number)site_of(problem, i, j) - site_of(problem, i, j - m);
            row->c[j] =
                gap == 0 ? data[first_equal[j] + m] / factorial : (row->c[j] - row->c[j - 1]) / gap;
            row->noise[j] =
                gap == 0 ? fabsl(row->c[j]) : (row->noise[j] + row->noise[j - 1]) / fabsl(gap);
        }
    return RSF_OK;
}

rsf_status rsf_grs_read(grs_data *data, const rsf_grs_problem *problem, rsf_error *error) {
    REQUIRE(problem, error);
    TRY(READ_SIZED(data->problem, problem, error));
    problem = &data->problem;
    TRY(check_type(problem, error));
    if (problem->break_count < 2)
        return FAIL(error, RSF_ERROR_ARGUMENT, "a spline needs 2 breaks or more");
    if (problem->break_count > RSF_MAX_COEFS / (2 * MOST_SITES))
        return FAIL(error, RSF_ERROR_LIMIT, "the breaks are past the limit of %d",
                    RSF_MAX_COEFS / (2 * MOST_SITES));
    REQUIRE(problem->breaks, error);
    if (!problem->data == !problem->function)
        return FAIL(error, RSF_ERROR_ARGUMENT, "give either data or a function");
    data->rows = allocate(problem->break_count, sizeof *data->rows);
    if (!data->rows)
        return FAIL_MEMORY(error);
    for (int64_t i = 0; i < problem->break_count; i++) {
        const rsf_status status = form_row(problem, i, &data->rows[i], error);
        if (status) {
            free(data->rows);
            return FAIL_WITHIN(error, status, "break %" PRId64, i);
        }
    }
    return RSF_OK;
}

newton_row rsf_grs_row(const grs_data *data, int64_t which, number origin, number unit) {
    newton_row row = {.count = data->problem.sites_per_break};
    number power = 1;
    for (int j = 0; j < row.count; j++, power *= unit) {
        row.z[j] = (site_of(&data->problem, which, j) - origin) / unit;
        row.c[j] = data->rows[which].c[j] * power;
    }
    return row;
}

bool rsf_grs_is_clustered(const grs_data *data, int64_t piece) {
    const number length = (number)data->problem.breaks[piece + 1] - data->problem.breaks[piece];
    number size = 0, noise = 0, power = 1;
    for (int j = 0; j < data->problem.sites_per_break; j++, power *= length)
        for (int64_t i = piece; i <= piece + 1; i++) {
            size = fmaxl(size, fabsl(data->rows[i].c[j]) * power);
            noise = fmaxl(noise, data->rows[i].noise[j] * power);
        }
    return noise > 0x1p27L * size;
}
