/* The reference back end: outside rules, the search for the piece, and the loop over rows. */
#include "reference/reference.h"

#include "common/counts.h"
#include "common/error.h"
#include "common/forms.h"
#include "reference/row.h"

#include <math.h>

struct rsf_reference {
    const rsf_model *model;
    rsf_pool *pool;
    rsf_multi_indices indices;
};

static void destroy(void *state) {
    rsf_reference *reference = state;
    free(reference->indices.place_of_code);
    free(reference);
}

static rsf_status create(const rsf_resources *resources, const rsf_model *model, void **state,
                         rsf_error *error) {
    const rsf_request *request = &model->packed.request;
    const int base = request->derivatives + 1;
    int codes = 1;
    for (int v = 0; v < request->variables; v++)
        codes *= base;
    rsf_reference *reference = allocate(1, sizeof *reference);
    if (!reference)
        return FAIL_MEMORY(error);
    reference->model = model;
    reference->pool = resources->pool;
    rsf_multi_indices *indices = &reference->indices;
    indices->variables = request->variables;
    indices->derivatives = request->derivatives;
    indices->place_of_code = allocate(codes, sizeof(int));
    if (!indices->place_of_code) {
        destroy(reference);
        return FAIL_MEMORY(error);
    }
    for (int code = 0; code < codes; code++) {
        int orders[RSF_MAX_VARIABLES] = {0}, total = 0;
        for (int v = request->variables - 1, rest = code; v >= 0; v--, rest /= base)
            total += orders[v] = rest % base;
        if (total >= base)
            continue;
        memcpy(indices->orders[indices->count], orders, sizeof orders);
        indices->code[indices->count] = code;
        indices->place_of_code[code] = indices->count++;
    }
    *state = reference;
    return RSF_OK;
}

/* In double, since the wrapped parameter is itself defined as a double. */
static double wrap(double x, double low, double high, rsf_side side) {
    const double period = high - low;
    double offset = fmod(fmod(x, period) - fmod(low, period), period);
    if (offset < 0 || (offset == 0 && side == RSF_SIDE_LEFT))
        offset += period;
    return fmin(low + offset, high);
}

static unsigned apply_outside_rule(const rsf_site *site, int v, double *x) {
    const double low = domain_low(site->spline, v), high = domain_high(site->spline, v);
    if (!isfinite(*x)) {
        *x = low;
        return POINT_NAN;
    }
    if (site->spline->form == RSF_FORM_ST || (low <= *x && *x <= high))
        return 0;
    const rsf_request *request = site->request;
    const rsf_outside rule = request->outside ? request->outside : site->spline->outside[v];
    if (rule == RSF_OUTSIDE_PERIODIC)
        *x = wrap(*x, low, high, request->side);
    else if (rule != RSF_OUTSIDE_EXTRAPOLATE)
        *x = *x < low ? low : high;
    return POINT_OUTSIDE | (rule == RSF_OUTSIDE_ZERO    ? POINT_ZERO
                            : rule == RSF_OUTSIDE_NAN   ? POINT_NAN
                            : rule == RSF_OUTSIDE_ERROR ? POINT_NAN | POINT_REFUSED
                                                        : 0);
}

static int64_t find_span(const rsf_site *site, int v, double x) {
    const rsf_spline_desc *spline = site->spline;
    const double *t = spline->knots[v];
    int64_t first = first_domain_knot(spline, v), last = last_domain_knot(spline, v);
    x = fmin(fmax(x, t[first]), t[last]);
    bool from_left = site->request->side == RSF_SIDE_LEFT;
    if (x == t[first] || x == t[last])
        from_left = x == t[last];
    else if (x == domain_low(spline, v) || x == domain_high(spline, v))
        from_left = x == domain_high(spline, v);
    while (last - first > 1) {
        const int64_t middle = first + (last - first) / 2;
        if (from_left ? t[middle] < x : t[middle] <= x)
            first = middle;
        else
            last = middle;
    }
    return first;
}

static unsigned locate(const rsf_reference *reference, const rsf_job *job, const int64_t *index,
                       rsf_site *site) {
    const rsf_packed *packed = &reference->model->packed;
    const int64_t spline = job_spline(job, index);
    *site = (rsf_site){.indices = &reference->indices, .request = &packed->request};
    if (spline < 0 || spline >= packed->spline_count)
        return POINT_NAN | POINT_BAD_INDEX;
    site->spline = rsf_spline_describe(reference->model->splines[spline]);
    site->coefs = reference->model->coefs + packed_patch(packed, spline)->coefs;
    unsigned status = 0;
    for (int v = 0; v < packed->request.variables; v++) {
        site->at[v].x = job_parameter(job, packed, spline, v, index[job_level(job, v)]);
        status |= apply_outside_rule(site, v, &site->at[v].x);
        if (site->spline->form != RSF_FORM_ST)
            site->at[v].span = find_span(site, v, site->at[v].x);
    }
    return status;
}

int64_t rsf_reference_scratch_bytes(const rsf_reference *reference) {
    const rsf_request *request = &reference->model->packed.request;
    return request_columns(request) * (int64_t)sizeof(rsf_bounded) +
           (int64_t)(2 * sizeof(long double)) * reference->indices.count * (request->dim + 1);
}

static const rsf_bounded *evaluate(const rsf_site *site, unsigned status, bool bounded,
                                   void *scratch) {
    rsf_bounded *row = scratch;
    const int64_t columns = request_columns(site->request);
    if (status & (POINT_NAN | POINT_ZERO))
        for (int64_t column = 0; column < columns; column++)
            row[column] = (rsf_bounded){status & POINT_NAN ? NAN : 0, 0};
    else
        rsf_reference_results(site, bounded, (long double *)(row + columns), row);
    return row;
}

const rsf_bounded *rsf_reference_row(const rsf_reference *reference, const rsf_job *job,
                                     const int64_t index[MAX_LEVELS], void *scratch) {
    rsf_site site;
    const unsigned status = locate(reference, job, index, &site);
    return evaluate(&site, status, true, scratch);
}

/* Returns whether the row has a NaN. */
static bool store_row(const rsf_job *job, const rsf_request *request, const rsf_bounded *row,
                      char *results) {
    bool has_nan = false;
    for (int p = 0; p < request->partials; p++)
        for (int c = 0; c < request->components; c++, row++) {
            has_nan |= isnan(row->value) != 0;
            store_real(results + p * job->partial_stride + c * job->component_stride, 0,
                       isnan(row->value) ? NAN : (double)row->value, request->precision);
        }
    return has_nan;
}

typedef struct {
    const rsf_reference *reference;
    const rsf_job *job;
    rsf_tally *tally;
} call;

static void run_rows(void *argument, int64_t first, int64_t count, void *scratch) {
    const call *work = argument;
    const rsf_job *job = work->job;
    rsf_tally tally = {0};
    int64_t index[MAX_LEVELS] = {0};
    job_split_row(job, job->first + first, index);
    for (int64_t row = first; row < first + count; row++) {
        rsf_site site;
        const unsigned status = locate(work->reference, job, index, &site);
        tally_status(&tally, status);
        tally.nan += store_row(job, site.request, evaluate(&site, status, false, scratch),
                               job->results + job_offset(job, index));
        for (int term = 0; job->basis_indices && term < site.request->dim; term++)
            job->basis_indices[row * site.request->dim + term] =
                site.spline ? rsf_reference_control_point(&site, term) : term;
        job_step(job, index, job->levels - 1);
    }
    tally_merge(work->tally, &tally);
}

static rsf_status run(void *state, const rsf_job *job, const void *bound, rsf_tally *tally,
                      rsf_error *error) {
    enum { GRAIN = 256 };
    (void)bound;
    call work = {state, job, tally};
    const rsf_pool_work rows = {run_rows, &work, job->count, GRAIN,
                                rsf_reference_scratch_bytes(state)};
    return rsf_pool_run(work.reference->pool, &rows, error);
}

static const char *device_name(const void *state) {
    (void)state;
    return "long double";
}

const rsf_backend_table rsf_reference_backend = {
    .create = create, .destroy = destroy, .device_name = device_name, .run = run};
