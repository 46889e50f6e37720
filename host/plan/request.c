#include "plan/request.h"

#include "common/counts.h"
#include "common/error.h"
#include "common/forms.h"

#include <math.h>

static rsf_status check_settings(const rsf_plan_options *options, rsf_error *error) {
    if ((unsigned)options->precision > RSF_F32)
        return FAIL(error, RSF_ERROR_ARGUMENT, "%d is no precision", (int)options->precision);
    if ((unsigned)options->side > RSF_SIDE_LEFT)
        return FAIL(error, RSF_ERROR_ARGUMENT, "%d is no side", (int)options->side);
    if ((unsigned)options->outside > RSF_OUTSIDE_ERROR)
        return FAIL(error, RSF_ERROR_ARGUMENT, "%d is no outside rule", (int)options->outside);
    if (options->derivatives < 0 || options->partial_count < 0 || options->direction_count < 0 ||
        options->quantity_count < 0)
        return FAIL(error, RSF_ERROR_ARGUMENT,
                    "the derivative order, or a count of partials, directions or quantities, is "
                    "negative");
    const int kinds = (options->derivatives || options->direction_count) +
                      (options->partial_count > 0) + (options->quantity_count > 0);
    if (kinds > 1)
        return FAIL(error, RSF_ERROR_ARGUMENT,
                    "ask for derivatives, chosen partials or quantities, not for two of them");
    if (options->basis && options->quantity_count)
        return FAIL(error, RSF_ERROR_ARGUMENT, "the basis has no geometric quantities");
    return RSF_OK;
}

static rsf_status set_derivatives(rsf_request *request, int64_t derivatives, rsf_error *error) {
    if (derivatives > RSF_MAX_DERIVATIVES)
        return FAIL(error, RSF_ERROR_LIMIT, "derivative order %lld is past the limit of %d",
                    (long long)derivatives, RSF_MAX_DERIVATIVES);
    const int partials = count_partials(request->variables, (int)derivatives);
    if (partials > RSF_MAX_PARTIALS)
        return FAIL(error, RSF_ERROR_LIMIT,
                    "derivative order %d in %d variables has %d partials, past the limit of %d",
                    (int)derivatives, request->variables, partials, RSF_MAX_PARTIALS);
    request->derivatives = (int)derivatives;
    return RSF_OK;
}

static rsf_status set_partial_count(rsf_request *request, int64_t count, rsf_error *error) {
    if (count > RSF_MAX_PARTIALS)
        return FAIL(error, RSF_ERROR_LIMIT, "%lld partials are past the limit of %d",
                    (long long)count, RSF_MAX_PARTIALS);
    request->partials = (int)count;
    return RSF_OK;
}

/* Steps through f, fu, fv, fuu, fuv, fvv, ... */
static void next_partial(int32_t *orders, int variables) {
    const int32_t last = orders[variables - 1];
    orders[variables - 1] = 0;
    int v = variables - 2;
    while (v >= 0 && !orders[v])
        v--;
    if (v >= 0)
        orders[v]--;
    orders[v + 1] = last + 1;
}

static rsf_status ask_all_partials(rsf_request *request, int derivatives, rsf_error *error) {
    TRY(set_derivatives(request, derivatives, error));
    const ptrdiff_t variables = request->variables;
    request->all_partials = true;
    request->partials = count_partials(request->variables, derivatives);
    request->orders = allocate(request->partials * variables, sizeof(int32_t));
    if (!request->orders)
        return FAIL_MEMORY(error);
    for (int p = 1; p < request->partials; p++) {
        int32_t *orders = request->orders + p * variables;
        memcpy(orders, orders - variables, (size_t)variables * sizeof *orders);
        next_partial(orders, request->variables);
    }
    return RSF_OK;
}

static rsf_status ask_chosen_partials(rsf_request *request, const rsf_plan_options *options,
                                      rsf_error *error) {
    REQUIRE(options->partials, error);
    TRY(set_partial_count(request, options->partial_count, error));
    request->orders = allocate((int64_t)request->partials * request->variables, sizeof(int32_t));
    if (!request->orders)
        return FAIL_MEMORY(error);
    int64_t highest = 0;
    for (int p = 0, at = 0; p < request->partials; p++) {
        int64_t total = 0;
        for (int v = 0; v < request->variables; v++, at++) {
            if (options->partials[at] < 0)
                return FAIL(error, RSF_ERROR_ARGUMENT, "partial %d has a negative order", p);
            total += request->orders[at] = options->partials[at];
        }
        highest = larger(highest, total);
    }
    return set_derivatives(request, highest, error);
}

static rsf_status ask_directions(rsf_request *request, const rsf_plan_options *options,
                                 rsf_error *error) {
    REQUIRE(options->directions, error);
    if (!options->derivatives)
        return FAIL(error, RSF_ERROR_ARGUMENT, "directions need a derivative order of 1 or more");
    TRY(set_derivatives(request, options->derivatives, error));
    TRY(set_partial_count(request, 1 + (int64_t)options->direction_count * options->derivatives,
                          error));
    const int numbers = options->direction_count * request->variables;
    request->direction_count = options->direction_count;
    request->directions = allocate(numbers, sizeof(double));
    if (!request->directions)
        return FAIL_MEMORY(error);
    for (int i = 0; i < numbers; i++) {
        request->directions[i] = options->directions[i];
        if (!isfinite(options->directions[i]))
            return FAIL(error, RSF_ERROR_ARGUMENT, "direction %d is not finite",
                        i / request->variables);
    }
    return RSF_OK;
}

/* A unit vector takes second derivatives too, for its limit where the first ones vanish. */
static rsf_status add_quantity(rsf_request *request, rsf_quantity quantity, rsf_error *error) {
    const int variables = request->variables, dim = request->dim;
    const bool bends = (variables == 1 && dim >= 2) || (variables == 2 && dim == 3);
    const struct {
        const char *name, *needs;
        bool defined;
        int numbers, derivatives;
    } kinds[] = {
        {"point", "", true, dim, 0},
        {"tangent", "a curve", variables == 1, dim, 2},
        {"normal", "a curve in 2-D or more, or a surface in 3-D", bends, dim, 2},
        {"curvature", "a curve in 2-D or more, or a surface in 3-D", bends, variables, 2},
        {"measure", "at least as many components as variables", dim >= variables, 1, 1},
    };
    if (quantity < RSF_QUANTITY_POINT || quantity > RSF_QUANTITY_MEASURE)
        return FAIL(error, RSF_ERROR_ARGUMENT, "%d is no quantity", (int)quantity);
    const unsigned kind = quantity - RSF_QUANTITY_POINT;
    for (int q = 0; q < request->quantity_count; q++)
        if (request->quantities[q] == quantity)
            return FAIL(error, RSF_ERROR_ARGUMENT, "%s is asked for twice", kinds[kind].name);
    if (!kinds[kind].defined)
        return FAIL(error, RSF_ERROR_ARGUMENT,
                    "%s needs %s, but this spline has %d variable(s) and %d component(s)",
                    kinds[kind].name, kinds[kind].needs, variables, dim);
    if (kinds[kind].derivatives && dim > RSF_MAX_GEOMETRY_DIM)
        return FAIL(error, RSF_ERROR_LIMIT, "%s of %d components is past the limit of %d",
                    kinds[kind].name, dim, RSF_MAX_GEOMETRY_DIM);
    request->quantities[request->quantity_count++] = quantity;
    request->components += kinds[kind].numbers;
    request->derivatives = (int)larger(request->derivatives, kinds[kind].derivatives);
    return RSF_OK;
}

static rsf_status ask_quantities(rsf_request *request, const rsf_plan_options *options,
                                 rsf_error *error) {
    REQUIRE(options->quantities, error);
    request->partials = 1;
    request->components = 0;
    for (int q = 0; q < options->quantity_count; q++)
        TRY(add_quantity(request, options->quantities[q], error));
    return RSF_OK;
}

static int64_t count_basis_functions(const rsf_spline_desc *spline) {
    int64_t count = 1;
    for (int v = 0; v < spline->variables; v++)
        count *= spline->order[v];
    return count;
}

rsf_status rsf_request_init(rsf_request *request, const rsf_plan_options *options,
                            const rsf_spline_desc *first_spline, rsf_error *error) {
    TRY(check_settings(options, error));
    const int64_t dim = options->basis ? count_basis_functions(first_spline) : first_spline->dim;
    if (dim > RSF_MAX_DIM)
        return FAIL(error, RSF_ERROR_LIMIT, "%lld basis functions a point are past the limit of %d",
                    (long long)dim, RSF_MAX_DIM);
    *request = (rsf_request){.precision = options->precision,
                             .side = options->side,
                             .outside = options->outside,
                             .basis = options->basis != 0,
                             .variables = first_spline->variables,
                             .dim = (int)dim,
                             .components = (int)dim};
    if (options->quantity_count)
        return ask_quantities(request, options, error);
    if (options->direction_count)
        return ask_directions(request, options, error);
    if (options->partial_count)
        return ask_chosen_partials(request, options, error);
    return ask_all_partials(request, options->derivatives, error);
}

void rsf_request_free(rsf_request *request) {
    free(request->orders);
    free(request->directions);
}

rsf_status rsf_request_admit(const rsf_request *request, const rsf_spline_desc *first_spline,
                             const rsf_spline_desc *spline, rsf_error *error) {
    if (spline->variables != first_spline->variables || spline->dim != first_spline->dim)
        return FAIL(error, RSF_ERROR_ARGUMENT,
                    "it has %d variable(s) and %d component(s), but the first has %d and %d",
                    spline->variables, spline->dim, first_spline->variables, first_spline->dim);
    if (request->basis && !is_b_form(spline->form))
        return FAIL(error, RSF_ERROR_ARGUMENT, "only the B and rB forms have a B-spline basis");
    if (request->basis && count_basis_functions(spline) != request->dim)
        return FAIL(error, RSF_ERROR_ARGUMENT,
                    "it has %lld basis functions a point, but the first has %d",
                    (long long)count_basis_functions(spline), request->dim);
    return RSF_OK;
}
