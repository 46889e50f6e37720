/* A plan's options, checked against its splines and in one canonical form. */
#ifndef RSF_PLAN_REQUEST_H
#define RSF_PLAN_REQUEST_H

#include <rsform/rsform.h>

#include <stdbool.h>

enum { MAX_QUANTITIES = 5 };

typedef struct {
    rsf_precision precision;
    rsf_side side;
    rsf_outside outside;
    bool basis;
    bool all_partials; /* up to `derivatives`, in their usual order */
    int variables;
    int dim;         /* of the function; for the basis, the number of functions */
    int derivatives; /* the highest total order that the results need */
    int partials;    /* the shape of one row of results */
    int components;
    int32_t *orders; /* [partials][variables], unless there are directions or quantities */
    int direction_count;
    double *directions;
    int quantity_count;
    rsf_quantity quantities[MAX_QUANTITIES];
} rsf_request;

rsf_status rsf_request_init(rsf_request *request, const rsf_plan_options *options,
                            const rsf_spline_desc *first_spline, rsf_error *error);
void rsf_request_free(rsf_request *request);

/* Refuses a spline whose results would not have the request's shape. */
rsf_status rsf_request_admit(const rsf_request *request, const rsf_spline_desc *first_spline,
                             const rsf_spline_desc *spline, rsf_error *error);

/* C(derivatives + variables, variables) */
static inline int count_partials(int variables, int derivatives) {
    int count = 1;
    for (int v = 1; v <= variables; v++)
        count = count * (derivatives + v) / v;
    return count;
}

static inline int real_bytes(rsf_precision precision) {
    return precision == RSF_F32 ? 4 : 8;
}

static inline int64_t request_columns(const rsf_request *request) {
    return (int64_t)request->partials * request->components;
}

static inline int64_t request_row_bytes(const rsf_request *request) {
    return request_columns(request) * real_bytes(request->precision);
}

/* Whether a quantity other than the point is asked for. */
static inline bool request_has_geometry(const rsf_request *request) {
    return request->quantity_count && request->derivatives;
}

/* The quantities as octal digits, the first one lowest, as kernels/geometry.h takes them. */
static inline int request_quantity_list(const rsf_request *request) {
    int list = 0;
    for (int q = 0; q < request->quantity_count; q++)
        list |= (int)request->quantities[q] << 3 * q;
    return list;
}

#endif
