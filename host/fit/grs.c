/* Generalized rational splines: making each piece, and deciding what to do when that fails. */
#include "common/counts.h"
#include "common/sized.h"
#include "fit/constructions.h"
#include "fit/grs_data.h"
#include "fit/robust.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>

typedef struct {
    int64_t index;
    number start, length;
    newton_row breaks[2];
    ratio result;
    int32_t notes;
} piece;

static piece piece_at(const grs_data *data, int64_t index) {
    const double *breaks = data->problem.breaks + index;
    piece made = {.index = index, .start = breaks[0], .length = (number)breaks[1] - breaks[0]};
    for (int side = 0; side < 2; side++)
        made.breaks[side] = rsf_grs_row(data, index + side, made.start, made.length);
    made.notes = rsf_grs_is_clustered(data, index) ? RSF_GRS_CLUSTERED : 0;
    return made;
}

static rsf_status refuse_piece(const piece *at, rsf_status status, const char *cause, number place,
                               rsf_error *error) {
    return FAIL(error, status, "piece %" PRId64 ", [%.10Lg, %.10Lg]: %s x = %.10Lg", at->index,
                at->start, at->start + at->length, cause, at->start + place * at->length);
}

static rsf_status make_piece(const rsf_grs_problem *problem, piece *at, rsf_error *error) {
    int degree = problem->denominator_degree;
    number place, named_place = 0;
    piece_verdict named = PIECE_GOOD;
    if (problem->method != RSF_GRS_ROBUST) {
        at->result = rsf_construct(problem->method, &at->breaks[0], &at->breaks[1], degree);
        named = rsf_judge_piece(at->breaks, &at->result, &named_place);
        if (named == PIECE_GOOD)
            return RSF_OK;
    }
    /* Only the robust solver can tell a true pole or unattainable site from a breakdown. */
    ratio robust = rsf_solve_robustly(at->breaks, degree);
    piece_verdict verdict = rsf_judge_piece(at->breaks, &robust, &place);
    const bool usable = verdict == PIECE_GOOD || (verdict == PIECE_POLE && problem->accept_poles);
    if (named && usable && named != verdict) {
        if (problem->strict)
            return refuse_piece(at, RSF_ERROR_BREAKDOWN, "the method broke down near", named_place,
                                error);
        at->notes |= RSF_GRS_FELL_BACK;
    }
    while (!usable && verdict != PIECE_GOOD && problem->lower_degree && degree > 0) {
        robust = rsf_solve_robustly(at->breaks, --degree);
        verdict = rsf_judge_piece(at->breaks, &robust, &place);
        at->notes |= RSF_GRS_LOWERED;
    }
    if (!usable || !named || named != verdict)
        at->result = robust;
    if (usable || verdict == PIECE_GOOD) {
        at->notes |= verdict == PIECE_POLE ? RSF_GRS_HAS_POLE : 0;
        return RSF_OK;
    }
    if (verdict == PIECE_POLE)
        return refuse_piece(at, RSF_ERROR_POLE, "the interpolant has a pole at", place, error);
    if (verdict == PIECE_UNATTAINABLE)
        return refuse_piece(at, RSF_ERROR_UNATTAINABLE,
                            "for this type, the data are unattainable at", place, error);
    return refuse_piece(at, RSF_ERROR_SINGULAR, "the data are too ill-conditioned to match at",
                        place, error);
}

/* Writes [power][P, Q] for `order` powers of x - start, the highest first. */
static rsf_status store_piece(const piece *at, int order, double *coefs, rsf_error *error) {
    number unit = 1;
    for (int power = 0; power < order; power++, unit *= at->length)
        for (int part = 0; part < 2; part++) {
            const number coef = (part ? at->result.q : at->result.p).c[power] / unit;
            coefs[2 * (order - 1 - power) + part] = (double)coef;
            if (fabsl(coef) > DBL_MAX || (coef != 0 && (unit > 1 / DBL_MIN)))
                return refuse_piece(at, RSF_ERROR_LIMIT,
                                    "a coefficient is beyond the range of f64, from", 0, error);
        }
    return RSF_OK;
}

/* Drops the leading powers that are zero in every piece. Returns the order that remains. */
static int trim_order(double *coefs, int64_t pieces, int order, int least) {
    int needed = least;
    for (int64_t i = 0; i < 2 * pieces * order; i++)
        if (coefs[i] != 0)
            needed = (int)larger(needed, order - i / 2 % order);
    for (int64_t i = 0; i < pieces; i++)
        memmove(coefs + 2 * i * needed, coefs + 2 * ((i + 1) * order - needed),
                (size_t)needed * sizeof(double[2]));
    return needed;
}

static rsf_status fit(const grs_data *data, double *coefs, rsf_spline **spline, int32_t *notes,
                      rsf_error *error) {
    const rsf_grs_problem *problem = &data->problem;
    const int64_t pieces = problem->break_count - 1;
    int order = 2 * problem->sites_per_break;
    for (int64_t i = 0; i < pieces; i++) {
        piece at = piece_at(data, i);
        TRY(make_piece(problem, &at, error));
        TRY(store_piece(&at, order, coefs + 2 * i * order, error));
        if (notes)
            notes[i] = at.notes;
    }
    order = trim_order(coefs, pieces, order,
                       1 + (int)larger(problem->numerator_degree, problem->denominator_degree));
    return rsf_spline_create(
        &RSF_SPLINE_DESC(.form = RSF_FORM_RP, .variables = 1, .dim = 1, .order = {order},
                         .knot_count = {problem->break_count}, .knots = {problem->breaks},
                         .coef_count = 2 * pieces * order, .coefs = coefs),
        spline, error);
}

rsf_status rsf_fit_grs(const rsf_grs_problem *problem, rsf_spline **spline, int32_t *notes,
                       rsf_error *error) {
    REQUIRE_OUTPUT(spline, error);
    grs_data data;
    TRY(rsf_grs_read(&data, problem, error));
    double *coefs =
        allocate(data.problem.break_count * data.problem.sites_per_break, sizeof(double[4]));
    const rsf_status status = coefs ? fit(&data, coefs, spline, notes, error) : FAIL_MEMORY(error);
    free(coefs);
    free(data.rows);
    return status;
}

static int64_t piece_holding(const rsf_grs_problem *problem, double x) {
    int64_t low = 0;
    for (int64_t high = problem->break_count - 1; high - low > 1;) {
        const int64_t middle = low + (high - low) / 2;
        *(problem->breaks[middle] <= x ? &low : &high) = middle;
    }
    return low;
}

/* Cancellation near a site spoils the algorithm without a sign of it, so each value is checked
 * against the piece's ratio. */
static rsf_status epsilon_value(const rsf_grs_problem *problem, const piece *at, double x,
                                double *value, int32_t *notes, rsf_error *error) {
    const number u = (x - at->start) / at->length;
    const newton_row merged = rsf_merge_rows(&at->breaks[0], &at->breaks[1]);
    const number found = rsf_epsilon_value(&merged, problem->denominator_degree, u);
    const number expected =
        rsf_polynomial_value(&at->result.p, u) / rsf_polynomial_value(&at->result.q, u);
    const number size =
        fabsl(expected) + fminl(fabsl(at->breaks[0].c[0]), fabsl(at->breaks[1].c[0]));
    const bool held = fabsl(found - expected) <= 1e-11L * size || !isfinite(x);
    if (!held && problem->strict)
        return refuse_piece(at, RSF_ERROR_BREAKDOWN, "the epsilon algorithm broke down at", u,
                            error);
    *value = !isfinite(x) ? NAN : (double)(held ? found : expected);
    if (notes)
        *notes = at->notes | (held ? 0 : RSF_GRS_FELL_BACK);
    return RSF_OK;
}

rsf_status rsf_fit_grs_epsilon(const rsf_grs_problem *problem, int64_t count, const double *x,
                               double *values, int32_t *notes, rsf_error *error) {
    if (count < 0)
        return FAIL(error, RSF_ERROR_ARGUMENT, "the count of points is negative");
    if (count && (!x || !values))
        return FAIL_NULL(error, "x or values");
    grs_data data;
    TRY(rsf_grs_read(&data, problem, error));
    piece at = {.index = -1};
    rsf_status status = RSF_OK;
    for (int64_t i = 0; !status && i < count; i++) {
        const int64_t index = piece_holding(&data.problem, x[i]);
        if (index != at.index) {
            at = piece_at(&data, index);
            status = make_piece(&data.problem, &at, error);
        }
        if (!status)
            status = epsilon_value(&data.problem, &at, x[i], values + i, notes ? notes + i : NULL,
                                   error);
    }
    free(data.rows);
    return status;
}

static rsf_grs_remainders find_remainders(const grs_data *data, int64_t index, bool exchanged) {
    const newton_row first = rsf_grs_row(data, index + exchanged, 0, 1);
    const newton_row second = rsf_grs_row(data, index + !exchanged, 0, 1);
    const newton_row next =
        rsf_grs_row(data, smaller(index + 2, data->problem.break_count - 1), 0, 1);
    const direct_piece direct = rsf_construct_direct(&first, &second, next.z);
    rsf_grs_remainders found = {0};
    for (int m = 0; m <= first.count; m++)
        found.denominator[m] = (double)direct.q[m];
    for (int m = 0; m < first.count; m++) {
        found.numerator[m] = (double)direct.p[m];
        found.left_remainder[m] = (double)direct.left[m];
        found.right_remainder[m] = (double)direct.right[m];
    }
    return found;
}

rsf_status rsf_fit_grs_remainders(const rsf_grs_problem *problem, int64_t piece_index,
                                  int32_t exchanged, rsf_grs_remainders *remainders,
                                  rsf_error *error) {
    REQUIRE(remainders, error);
    TRY(CHECK_SIZED(remainders, error));
    grs_data data;
    TRY(rsf_grs_read(&data, problem, error));
    const bool fits = piece_index >= 0 && piece_index < data.problem.break_count - 1 &&
                      data.problem.denominator_degree == data.problem.sites_per_break;
    if (fits) {
        const rsf_grs_remainders found = find_remainders(&data, piece_index, exchanged);
        WRITE_SIZED(remainders, found);
    }
    free(data.rows);
    return fits ? RSF_OK
                : FAIL(error, RSF_ERROR_ARGUMENT, "there is no such piece of type (k-1, k)");
}
