#include "reference/row.h"

#include "common/forms.h"
#include "reference/quantities.h"

#include <float.h>
#include <math.h>

typedef struct {
    const rsf_site *site;
    const long double *values, *sizes; /* sizes may be NULL */
    long double roundoff;              /* the bound is this times the size */
} evaluation;

static long double roundoff_of(const rsf_site *site) {
    long double steps = 8.0L * site->request->derivatives + sqrtl(site->spline->center_count);
    for (int v = 0; v < site->spline->variables; v++)
        steps += 4 * site->spline->order[v];
    return fmaxl(64, steps) * (site->request->precision == RSF_F32 ? 0x1p-24L : 0x1p-53L);
}

static rsf_bounded partial_at(const evaluation *at, int place, int component) {
    const ptrdiff_t i = (ptrdiff_t)place * (at->site->request->dim + 1) + component;
    return (rsf_bounded){at->values[i], at->sizes ? at->roundoff * at->sizes[i] : 0};
}

static int place_of(const rsf_multi_indices *indices, const int32_t *orders) {
    int code = 0;
    for (int v = 0; v < indices->variables; v++)
        code = code * (indices->derivatives + 1) + orders[v];
    return indices->place_of_code[code];
}

static rsf_bounded directional(const evaluation *at, const double *direction, int order,
                               int component) {
    const rsf_multi_indices *indices = at->site->indices;
    rsf_bounded sum = {0, 0};
    for (int p = 0; p < indices->count; p++) {
        int total = 0;
        for (int v = 0; v < indices->variables; v++)
            total += indices->orders[p][v];
        if (total != order)
            continue;
        long double factor = 1;
        for (int v = 0; v < indices->variables; v++)
            for (int i = indices->orders[p][v]; i > 0; i--)
                factor = factor * total-- / i * direction[v];
        sum.value += factor * partial_at(at, p, component).value;
        sum.bound += fabsl(factor) * partial_at(at, p, component).bound;
    }
    return sum;
}

static rsf_bounded derivative_result(const evaluation *at, int result, int component) {
    const rsf_request *request = at->site->request;
    const ptrdiff_t variables = request->variables;
    if (request->orders)
        return partial_at(at, place_of(at->site->indices, request->orders + result * variables),
                          component);
    if (!result)
        return partial_at(at, 0, component);
    return directional(at,
                       request->directions + (result - 1) % request->direction_count * variables,
                       1 + (result - 1) / request->direction_count, component);
}

static void describe_piece(const rsf_site *site, int v, rsf_jet *jet) {
    jet->reach[v] = 1;
    if (site->spline->form == RSF_FORM_ST)
        return;
    const double *t = site->spline->knots[v] + site->at[v].span;
    const long double length = (long double)t[1] - t[0], x = site->at[v].x;
    jet->inward[v] = fabsl(x - t[0]) <= length / 256 ? 1 : fabsl(t[1] - x) <= length / 256 ? -1 : 0;
    long double slopes[RSF_MAX_ORDER], steepness = 0;
    rsf_reference_basis(site, v, 1, false, slopes);
    for (int j = 0; j < site->spline->order[v]; j++)
        steepness += fabsl(slopes[j]);
    if (steepness > 0)
        jet->reach[v] = is_b_form(site->spline->form) ? 2 / steepness : length;
}

/* The vector of a jet that holds a partial. */
static rsf_vector *jet_vector(rsf_jet *jet, const rsf_multi_indices *indices, int place) {
    int total = 0, variable = 0;
    for (int v = 0; v < indices->variables; v++) {
        total += indices->orders[place][v];
        variable += v * indices->orders[place][v];
    }
    return !total ? &jet->point : total == 1 ? &jet->first[variable] : &jet->second[variable];
}

/* Widens the bounds by what one perturbed input does to the quantities. */
static void add_sensitivity(const rsf_request *request, const rsf_jet *jet, rsf_bounded *row) {
    long double moved[MAX_QUANTITY_NUMBERS];
    rsf_reference_quantities(request, jet, moved);
    for (int c = 0; c < request->components; c++)
        if (!isnan(moved[c]) != !isnan(row[c].value))
            row[c].bound = INFINITY;
        else if (!isnan(moved[c]))
            row[c].bound += fabsl(moved[c] - row[c].value);
}

static void geometry_results(const evaluation *at, rsf_bounded *row) {
    const rsf_request *request = at->site->request;
    const rsf_multi_indices *indices = at->site->indices;
    rsf_jet jet = {0};
    for (int v = 0; v < request->variables && request->derivatives == 2; v++)
        describe_piece(at->site, v, &jet);
    for (int p = 0; p < indices->count; p++)
        for (int c = 0; c < request->dim; c++)
            jet_vector(&jet, indices, p)->x[c] = partial_at(at, p, c).value;
    long double numbers[MAX_QUANTITY_NUMBERS];
    rsf_reference_quantities(request, &jet, numbers);
    for (int c = 0; c < request->components; c++)
        row[c] =
            (rsf_bounded){numbers[c], isnan(numbers[c]) ? 0 : at->roundoff * fabsl(numbers[c])};
    for (int p = 0; p < indices->count && at->sizes; p++) {
        /* The quantities mix the components, so each takes the error of the largest. */
        long double bound = 0;
        for (int c = 0; c < request->dim; c++)
            bound = fmaxl(bound, partial_at(at, p, c).bound);
        for (int c = 0; c < request->dim; c++) {
            rsf_jet moved = jet;
            jet_vector(&moved, indices, p)->x[c] += bound;
            add_sensitivity(request, &moved, row);
        }
    }
}

void rsf_reference_results(const rsf_site *site, bool bounded, long double *work,
                           rsf_bounded *row) {
    const rsf_request *request = site->request;
    long double *sizes =
        bounded ? work + (ptrdiff_t)site->indices->count * (request->dim + 1) : NULL;
    const evaluation at = {site, work, sizes, bounded ? roundoff_of(site) : 0};
    rsf_reference_homogeneous(site, false, work);
    if (bounded)
        rsf_reference_homogeneous(site, true, sizes);
    const bool rational = is_rational(site->spline->form);
    const bool near_pole =
        bounded && rational && fabsl(work[request->dim]) <= 2 * at.roundoff * sizes[request->dim];
    if (rational)
        rsf_reference_divide(site, work, sizes);
    if (request_has_geometry(request))
        geometry_results(&at, row);
    else
        for (int p = 0, column = 0; p < request->partials; p++)
            for (int c = 0; c < request->components; c++)
                row[column++] = derivative_result(&at, p, c);
    const bool single = request->precision == RSF_F32;
    for (int64_t column = 0; column < request_columns(request) && bounded; column++) {
        const bool overflows = row[column].bound / at.roundoff > (single ? FLT_MAX : DBL_MAX);
        row[column].bound = near_pole || overflows
                                ? INFINITY
                                : fmaxl(row[column].bound, single ? FLT_MIN : DBL_MIN);
    }
}
