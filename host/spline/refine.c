/* Knot insertion and restriction: the same function on other knots. */
#include "common/counts.h"
#include "common/error.h"
#include "common/forms.h"
#include "spline/remap.h"

#include <math.h>

/* The Oslo algorithm: a new coefficient is the old piece's blossom at the new knots. */
static void refine_b_splines(const rsf_line_space *from, const long double *coefs,
                             const rsf_line_space *to, long double *result) {
    const int order = from->order;
    for (int64_t i = 0; i < space_size(to); i++) {
        const int64_t span = rsf_space_span(from, to->knots[i]);
        const double *t = from->knots + span;
        long double weights[RSF_MAX_ORDER] = {1};
        for (int degree = 1; degree < order; degree++)
            for (int j = degree - 1; j >= 0; j--) {
                const long double x = to->knots[i + degree], start = t[j + 1 - degree],
                                  end = t[j + 1];
                weights[j + 1] += (x - start) / (end - start) * weights[j];
                weights[j] *= (end - x) / (end - start);
            }
        result[i] = 0;
        for (int j = 0; j < order; j++)
            result[i] += weights[j] * coefs[span + 1 - order + j];
    }
}

/* Moves each piece's origin to its new left break, by Horner's scheme repeated. */
static void refine_powers(const rsf_line_space *from, const long double *coefs,
                          const rsf_line_space *to, long double *result) {
    const int order = from->order;
    for (int64_t piece = 0; piece + 1 < to->knot_count; piece++, result += order) {
        const int64_t span = rsf_space_span(from, to->knots[piece]);
        const long double shift = (long double)to->knots[piece] - from->knots[span];
        memcpy(result, coefs + span * order, (size_t)order * sizeof *result);
        for (int end = order; end > 1; end--)
            for (int j = 1; j < end; j++)
                result[j] += shift * result[j - 1];
    }
}

static rsf_status move_to_knots(rsf_draft *draft, int v, double *knots, int64_t count,
                                rsf_error *error) {
    const rsf_line_space *space = &draft->space[v];
    return rsf_draft_map(draft, v, space->powers, space->order, knots, count,
                         space->powers ? refine_powers : refine_b_splines, error);
}

static int full_multiplicity(const rsf_line_space *space) {
    return space->powers ? 1 : space->order;
}

static rsf_status check_within_knots(const rsf_spline_desc *desc, int v, const char *what, double x,
                                     rsf_error *error) {
    const double low = desc->knots[v][first_domain_knot(desc, v)];
    const double high = desc->knots[v][last_domain_knot(desc, v)];
    if (x >= low && x <= high)
        return RSF_OK;
    return FAIL(error, RSF_ERROR_ARGUMENT, "variable %d: %s, %.17g, is not within [%.17g, %.17g]",
                v, what, x, low, high);
}

/* Merges the old knots with the new ones, which lie sorted at the end of `knots`. */
static int64_t merge_knots(const rsf_line_space *space, double *knots, int64_t added) {
    const double *next = knots + space->knot_count, *end = next + added;
    const int full = full_multiplicity(space);
    int64_t count = 0;
    for (int64_t old = 0; old < space->knot_count || next < end;) {
        if (next == end || (old < space->knot_count && space->knots[old] <= *next))
            knots[count++] = space->knots[old++];
        else if (count >= full && knots[count - full] == *next)
            next++;
        else
            knots[count++] = *next++;
    }
    return count;
}

rsf_status rsf_spline_insert_knots(const rsf_spline *spline, int32_t variable, int64_t count,
                                   const double *knots, rsf_spline **result, rsf_error *error) {
    REQUIRE_OUTPUT(result, error);
    TRY(rsf_check_variable(spline, variable, error));
    if (count < 0 || count > RSF_MAX_COEFS)
        return FAIL(error, RSF_ERROR_LIMIT, "the number of knots is not within 0 and %d",
                    RSF_MAX_COEFS);
    if (count)
        REQUIRE(knots, error);
    rsf_draft draft;
    TRY(rsf_draft_start(&draft, spline, "insert knots into", error));
    for (int64_t i = 0; i < count; i++)
        TRY(check_within_knots(&draft.desc, variable, "a new knot", knots[i], error));
    const rsf_line_space *space = &draft.space[variable];
    double *merged = allocate(space->knot_count + count, sizeof *merged);
    if (!merged)
        return FAIL_MEMORY(error);
    for (int64_t i = 0; i < count; i++)
        merged[space->knot_count + i] = knots[i];
    qsort(merged + space->knot_count, (size_t)count, sizeof *merged, compare_doubles);
    const int64_t total = merge_knots(space, merged, count);
    return rsf_draft_finish(&draft, move_to_knots(&draft, variable, merged, total, error), result,
                            error);
}

static rsf_status restrict_variable(rsf_draft *draft, int v, const double ends[2],
                                    rsf_error *error) {
    const rsf_line_space *space = &draft->space[v];
    const int full = full_multiplicity(space);
    double *knots = allocate(space->knot_count + 2 * (int64_t)full, sizeof *knots);
    if (!knots)
        return FAIL_MEMORY(error);
    int64_t count = 0;
    while (count < full)
        knots[count++] = ends[0];
    for (int64_t i = 0; i < space->knot_count; i++)
        if (space->knots[i] > ends[0] && space->knots[i] < ends[1])
            knots[count++] = space->knots[i];
    for (int copy = 0; copy < full; copy++)
        knots[count++] = ends[1];
    return move_to_knots(draft, v, knots, count, error);
}

rsf_status rsf_spline_restrict(const rsf_spline *spline, const double *box, rsf_spline **result,
                               rsf_error *error) {
    REQUIRE_OUTPUT(result, error);
    REQUIRE(box, error);
    rsf_draft draft;
    TRY(rsf_draft_start(&draft, spline, "restrict", error));
    memcpy(draft.domain, box, (size_t)draft.desc.variables * sizeof draft.domain[0]);
    for (int v = 0; v < draft.desc.variables; v++) {
        TRY(check_within_knots(&draft.desc, v, "the box's left end", draft.domain[v][0], error));
        TRY(check_within_knots(&draft.desc, v, "the box's right end", draft.domain[v][1], error));
        if (draft.domain[v][0] >= draft.domain[v][1])
            return FAIL(error, RSF_ERROR_ARGUMENT, "variable %d: the box is empty", v);
    }
    rsf_status status = RSF_OK;
    for (int v = 0; !status && v < draft.desc.variables; v++)
        status = restrict_variable(&draft, v, draft.domain[v], error);
    return rsf_draft_finish(&draft, status, result, error);
}
