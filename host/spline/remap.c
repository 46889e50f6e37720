#include "spline/remap.h"

#include "common/counts.h"
#include "common/error.h"
#include "common/forms.h"

rsf_status rsf_draft_start(rsf_draft *draft, const rsf_spline *spline, const char *action,
                           rsf_error *error) {
    REQUIRE(spline, error);
    const rsf_spline_desc *desc = rsf_spline_describe(spline);
    if (desc->form == RSF_FORM_ST)
        return FAIL(error, RSF_ERROR_ARGUMENT, "cannot %s a thin-plate spline", action);
    *draft = (rsf_draft){.desc = *desc};
    memcpy(draft->domain, desc->domain, (size_t)desc->variables * sizeof draft->domain[0]);
    draft->desc.domain = draft->domain[0];
    for (int v = 0; v < desc->variables; v++)
        draft->space[v] =
            (rsf_line_space){is_piecewise_power(desc->form), desc->order[v], desc->knot_count[v],
                             desc->knots[v], domain_low(desc, v)};
    return RSF_OK;
}

rsf_status rsf_check_variable(const rsf_spline *spline, int variable, rsf_error *error) {
    REQUIRE(spline, error);
    const int variables = rsf_spline_describe(spline)->variables;
    if (variable < 0 || variable >= variables)
        return FAIL(error, RSF_ERROR_ARGUMENT, "there is no variable %d among the spline's %d",
                    variable, variables);
    return RSF_OK;
}

static rsf_status map_lines(rsf_draft *draft, int variable, const rsf_line_space *to,
                            rsf_line_map *map, rsf_error *error) {
    const rsf_line_space *from = &draft->space[variable];
    const int64_t old_size = space_size(from), new_size = space_size(to);
    const int64_t lines = draft->desc.coef_count / old_size;
    if (count_product(lines, new_size) > RSF_MAX_COEFS)
        return FAIL(error, RSF_ERROR_LIMIT, "the result's coefficients are past the limit of %d",
                    RSF_MAX_COEFS);
    int64_t stride = stored_components(&draft->desc);
    for (int v = variable + 1; v < draft->desc.variables; v++)
        stride *= space_size(&draft->space[v]);
    double *coefs = allocate(lines * new_size, sizeof *coefs);
    long double *line = allocate(old_size + new_size, sizeof *line);
    if (!coefs || !line) {
        free(coefs);
        free(line);
        return FAIL_MEMORY(error);
    }
    for (int64_t l = 0; l < lines; l++) {
        const int64_t outer = l / stride, inner = l % stride;
        for (int64_t i = 0; i < old_size; i++)
            line[i] = draft->desc.coefs[(outer * old_size + i) * stride + inner];
        map(from, line, to, line + old_size);
        for (int64_t i = 0; i < new_size; i++)
            coefs[(outer * new_size + i) * stride + inner] = (double)line[old_size + i];
    }
    free(line);
    free(draft->owned_coefs);
    draft->desc.coefs = draft->owned_coefs = coefs;
    draft->desc.coef_count = lines * new_size;
    return RSF_OK;
}

rsf_status rsf_draft_map(rsf_draft *draft, int variable, bool powers, int order, double *knots,
                         int64_t knot_count, rsf_line_map *map, rsf_error *error) {
    if (!knots)
        return FAIL_MEMORY(error);
    draft->owned_knots[variable] = knots;
    const rsf_line_space to = {powers, order, knot_count, knots, draft->space[variable].low};
    TRY(map_lines(draft, variable, &to, map, error));
    draft->space[variable] = to;
    draft->desc.order[variable] = order;
    draft->desc.knots[variable] = knots;
    draft->desc.knot_count[variable] = knot_count;
    return RSF_OK;
}

rsf_status rsf_draft_finish(rsf_draft *draft, rsf_status status, rsf_spline **result,
                            rsf_error *error) {
    if (!status)
        status = rsf_spline_create(&draft->desc, result, error);
    for (int v = 0; v < RSF_MAX_VARIABLES; v++)
        free(draft->owned_knots[v]);
    free(draft->owned_coefs);
    return status;
}

int64_t rsf_space_span(const rsf_line_space *space, double x) {
    const double *t = space->knots;
    int64_t low = space->powers ? 0 : space->order - 1, high = space->knot_count - 1 - low;
    const double end = t[high];
    x = x > t[low] ? x : t[low];
    while (high - low > 1) {
        const int64_t middle = low + (high - low) / 2;
        if (t[middle] <= x && t[middle] < end)
            low = middle;
        else
            high = middle;
    }
    return low;
}

long double rsf_piece_value(const rsf_line_space *space, const long double *coefs, int64_t span,
                            double x) {
    const int order = space->order;
    const double *t = space->knots + span;
    long double work[RSF_MAX_ORDER + 1] = {0};
    if (space->powers) {
        for (int j = 0; j < order; j++)
            work[0] = work[0] * ((long double)x - t[0]) + coefs[span * order + j];
        return work[0];
    }
    memcpy(work, coefs + span + 1 - order, (size_t)order * sizeof *work);
    for (int left = order - 1; left > 0; left--)
        for (int j = 0; j < left; j++) {
            const long double start = t[j + 1 - left], end = t[j + 1];
            work[j] = ((end - x) * work[j] + (x - start) * work[j + 1]) / (end - start);
        }
    return work[0];
}
