#include "plan/recipe.h"

#include "common/counts.h"
#include "common/error.h"
#include "plan/packed.h"

#include <float.h>
#include <math.h>

static int32_t *partial_at(const rsf_recipe *recipe, int index) {
    return recipe->words + (ptrdiff_t)index * PARTIAL_FIELDS;
}

static int binomial(int n, int k) {
    return count_partials(k, n - k);
}

/* The number of partials that sort before this one. */
static int rank_of(const rsf_request *request, const int32_t *orders) {
    int rank = 0, left = request->derivatives;
    for (int v = 0; v < request->variables; v++)
        for (int order = 0; order < orders[v]; order++)
            rank += count_partials(request->variables - 1 - v, left--);
    return rank;
}

/* Steps to the next orders within `bounds` and a total; false after the last. */
static bool advance(int32_t *orders, const int32_t *bounds, int variables, int total_bound) {
    int total = 0;
    for (int v = 0; v < variables; v++)
        total += orders[v];
    for (int v = variables - 1; v >= 0; v--) {
        if (total < total_bound && (!bounds || orders[v] < bounds[v])) {
            orders[v]++;
            return true;
        }
        total -= orders[v];
        orders[v] = 0;
    }
    return false;
}

static void describe_partial(int32_t *partial, const rsf_request *request, const int32_t *orders) {
    int32_t tail[RSF_MAX_VARIABLES] = {0};
    for (int v = 0; v < request->variables; v++) {
        if (partial[PARTIAL_TOTAL])
            tail[v] = orders[v];
        else
            partial[PARTIAL_LEAD] = orders[v];
        partial[PARTIAL_TOTAL] += partial[PARTIAL_ORDERS + v] = orders[v];
    }
    partial[PARTIAL_TAIL] = rank_of(request, tail);
}

/* One term C(a, b) D^b w D^(a-b) r for each 0 < b <= a. Returns how many. */
static int list_terms(int32_t *term, const rsf_request *request, const int32_t *a) {
    int32_t b[RSF_MAX_VARIABLES] = {0}, rest[RSF_MAX_VARIABLES];
    int count = 0;
    for (; advance(b, a, request->variables, request->derivatives); term += TERM_FIELDS, count++) {
        term[TERM_BINOMIAL] = 1;
        for (int v = 0; v < request->variables; v++) {
            rest[v] = a[v] - b[v];
            term[TERM_BINOMIAL] *= binomial(a[v], b[v]);
        }
        term[TERM_WEIGHT] = rank_of(request, b);
        term[TERM_QUOTIENT] = rank_of(request, rest);
    }
    return count;
}

static void list_partials(rsf_recipe *recipe, const rsf_request *request) {
    int32_t orders[RSF_MAX_VARIABLES] = {0};
    int terms = 0;
    for (int p = 0; p < recipe->partial_count; p++) {
        describe_partial(partial_at(recipe, p), request, orders);
        terms += list_terms(recipe->words + recipe->terms + (ptrdiff_t)terms * TERM_FIELDS, request,
                            orders);
        partial_at(recipe, p + 1)[PARTIAL_TERMS] = terms;
        advance(orders, NULL, request->variables, request->derivatives);
    }
}

/* The n-th derivative along d is the sum over |a| = n of n!/a! d^a D^a r. */
static double direction_weight(const int32_t *orders, const double *direction, int variables) {
    long double weight = 1;
    for (int v = 0, total = 0; v < variables; v++)
        for (int order = 1; order <= orders[v]; order++)
            weight *= (long double)direction[v] * ++total / order;
    return (double)weight;
}

static void add_part(rsf_recipe *recipe, int partial, double weight) {
    recipe->words[recipe->parts + recipe->part_count] = partial;
    recipe->part_weights[recipe->part_count++] = weight;
}

static void add_directional_parts(rsf_recipe *recipe, const rsf_request *request, int result) {
    /* NOLINTNEXTLINE(clang-analyzer-core.DivideZero): only requests with directions come here */
    const int total = 1 + (result - 1) / request->direction_count;
    const ptrdiff_t which = (result - 1) % request->direction_count;
    for (int p = 0; p < recipe->partial_count; p++) {
        const int32_t *partial = partial_at(recipe, p);
        if (partial[PARTIAL_TOTAL] != total)
            continue;
        add_part(recipe, p,
                 direction_weight(partial + PARTIAL_ORDERS,
                                  request->directions + which * request->variables,
                                  request->variables));
    }
}

static void list_results(rsf_recipe *recipe, const rsf_request *request) {
    for (int result = 0; result < request->partials; result++) {
        if (request->orders)
            add_part(recipe,
                     rank_of(request, request->orders + (ptrdiff_t)result * request->variables), 1);
        else if (result == 0)
            add_part(recipe, 0, 1);
        else
            add_directional_parts(recipe, request, result);
        recipe->words[recipe->results + result + 1] = recipe->part_count;
    }
}

static rsf_status check_weights(const rsf_recipe *recipe, rsf_precision precision,
                                rsf_error *error) {
    const double largest = precision == RSF_F32 ? FLT_MAX : DBL_MAX;
    for (int part = 0; part < recipe->part_count; part++)
        if (fabs(recipe->part_weights[part]) > largest)
            return FAIL(error, RSF_ERROR_LIMIT, "a power of a direction overflows this precision");
    return RSF_OK;
}

rsf_status rsf_recipe_init(rsf_recipe *recipe, const rsf_request *request, rsf_error *error) {
    const int partials = count_partials(request->variables, request->derivatives);
    /* Pairs (b, a - b) are the partials of twice as many variables. */
    const int terms = count_partials(2 * request->variables, request->derivatives) - partials;
    const int parts = request->direction_count ? 1 + request->direction_count * (partials - 1)
                                               : request->partials;
    *recipe = (rsf_recipe){.partial_count = partials, .terms = (partials + 1) * PARTIAL_FIELDS};
    recipe->results = recipe->terms + terms * TERM_FIELDS;
    recipe->parts = recipe->results + request->partials + 1;
    recipe->word_count = recipe->parts + parts;
    recipe->words = allocate(recipe->word_count, sizeof(int32_t));
    recipe->part_weights = allocate(parts, sizeof(double));
    if (!recipe->words || !recipe->part_weights)
        return FAIL_MEMORY(error);
    list_partials(recipe, request);
    list_results(recipe, request);
    return check_weights(recipe, request->precision, error);
}

void rsf_recipe_free(rsf_recipe *recipe) {
    free(recipe->words);
    free(recipe->part_weights);
}
