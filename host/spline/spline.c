/* The immutable, shared spline: one allocation that holds its description and its arrays. */
#include "common/counts.h"
#include "common/forms.h"
#include "common/sized.h"
#include "spline/check.h"

#include <math.h>
#include <stdatomic.h>

struct rsf_spline {
    atomic_long references;
    rsf_spline_desc desc;
    double domain[RSF_MAX_VARIABLES][2];
    double numbers[];
};

static double *append(double **cursor, const double *numbers, int64_t count) {
    double *start = *cursor;
    memcpy(start, numbers, (size_t)count * sizeof *numbers);
    *cursor += count;
    return start;
}

static double *append_weighted(double **cursor, const rsf_spline_desc *given) {
    double *start = *cursor;
    for (int64_t i = 0; i < given->coef_count / given->dim; i++) {
        for (int c = 0; c < given->dim; c++)
            *(*cursor)++ = given->weights[i] * given->coefs[i * given->dim + c];
        *(*cursor)++ = given->weights[i];
    }
    return start;
}

static void find_whole_domain(const rsf_spline_desc *desc, int v, double ends[2]) {
    if (desc->form != RSF_FORM_ST) {
        ends[0] = desc->knots[v][first_domain_knot(desc, v)];
        ends[1] = desc->knots[v][last_domain_knot(desc, v)];
        return;
    }
    ends[0] = ends[1] = desc->centers[v];
    for (int64_t i = 1; i < desc->center_count; i++) {
        ends[0] = fmin(ends[0], desc->centers[2 * i + v]);
        ends[1] = fmax(ends[1], desc->centers[2 * i + v]);
    }
}

static int64_t stored_coef_count(const rsf_spline_desc *given) {
    return given->coef_count + (given->weights ? given->coef_count / given->dim : 0);
}

static int64_t stored_number_count(const rsf_spline_desc *given) {
    int64_t count = stored_coef_count(given);
    for (int v = 0; v < given->variables; v++)
        count += given->form == RSF_FORM_ST ? given->center_count : given->knot_count[v];
    return count;
}

static void fill(rsf_spline *spline, const rsf_spline_desc *given) {
    rsf_spline_desc *desc = &spline->desc;
    *desc = RSF_SPLINE_DESC(.form = given->form, .variables = given->variables, .dim = given->dim,
                            .coef_count = stored_coef_count(given), .domain = spline->domain[0]);
    double *cursor = spline->numbers;
    desc->coefs = given->weights ? append_weighted(&cursor, given)
                                 : append(&cursor, given->coefs, given->coef_count);
    if (given->form == RSF_FORM_ST) {
        desc->center_count = given->center_count;
        desc->centers = append(&cursor, given->centers, 2 * given->center_count);
    }
    for (int v = 0; v < given->variables; v++) {
        if (given->form != RSF_FORM_ST) {
            desc->order[v] = given->order[v];
            desc->knot_count[v] = given->knot_count[v];
            desc->knots[v] = append(&cursor, given->knots[v], given->knot_count[v]);
        }
        desc->outside[v] = given->outside[v] ? given->outside[v] : RSF_OUTSIDE_EXTRAPOLATE;
        find_whole_domain(desc, v, spline->domain[v]);
    }
    if (given->domain)
        memcpy(spline->domain, given->domain, (size_t)given->variables * sizeof spline->domain[0]);
    if (given->name)
        desc->name = memcpy(cursor, given->name, strlen(given->name) + 1);
}

rsf_status rsf_spline_create(const rsf_spline_desc *desc, rsf_spline **spline, rsf_error *error) {
    REQUIRE_OUTPUT(spline, error);
    REQUIRE(desc, error);
    rsf_spline_desc given;
    TRY(READ_SIZED(given, desc, error));
    TRY(rsf_check_spline(&given, error));
    const size_t fixed = sizeof(rsf_spline) + (given.name ? strlen(given.name) + 1 : 0);
    rsf_spline *made =
        allocate((int64_t)fixed + stored_number_count(&given) * (int64_t)sizeof(double), 1);
    if (!made)
        return FAIL_MEMORY(error);
    atomic_init(&made->references, 1);
    fill(made, &given);
    if (given.weights && rsf_check_coefs(&made->desc, made->desc.coefs, error)) {
        free(made);
        return FAIL_WITHIN(error, RSF_ERROR_SPLINE, "%s", "a point times its weight overflows");
    }
    *spline = made;
    return RSF_OK;
}

void rsf_spline_destroy(rsf_spline *spline) {
    if (spline && atomic_fetch_sub(&spline->references, 1) == 1)
        free(spline);
}

rsf_spline *rsf_spline_share(const rsf_spline *spline) {
    rsf_spline *shared = (rsf_spline *)spline;
    if (shared)
        atomic_fetch_add(&shared->references, 1);
    return shared;
}

const rsf_spline_desc *rsf_spline_describe(const rsf_spline *spline) {
    return spline ? &spline->desc : NULL;
}
