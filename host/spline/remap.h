/* Changing a tensor spline along one variable. Each line of coefficients along it is a scalar
 * spline of that variable, and they all go through the same map, in long double. */
#ifndef RSF_SPLINE_REMAP_H
#define RSF_SPLINE_REMAP_H

#include <rsform/rsform.h>

#include <stdbool.h>

/* One variable's knots or breaks. */
typedef struct {
    bool powers; /* pp, not B */
    int order;
    int64_t knot_count;
    const double *knots;
    double low; /* the domain's left end */
} rsf_line_space;

typedef void rsf_line_map(const rsf_line_space *from, const long double *coefs,
                          const rsf_line_space *to, long double *result);

/* A spline between two maps, in which some variables may be of one form and some of the other. */
typedef struct {
    rsf_spline_desc desc;
    rsf_line_space space[RSF_MAX_VARIABLES];
    double domain[RSF_MAX_VARIABLES][2];
    double *owned_knots[RSF_MAX_VARIABLES], *owned_coefs;
} rsf_draft;

/* Refuses a thin plate; `action` completes "cannot ...". */
rsf_status rsf_draft_start(rsf_draft *draft, const rsf_spline *spline, const char *action,
                           rsf_error *error);

/* Takes over `knots`, which were allocated or are NULL for want of memory. */
rsf_status rsf_draft_map(rsf_draft *draft, int variable, bool powers, int order, double *knots,
                         int64_t knot_count, rsf_line_map *map, rsf_error *error);

/* Makes the spline unless `status` is a failure, and frees the draft. */
rsf_status rsf_draft_finish(rsf_draft *draft, rsf_status status, rsf_spline **result,
                            rsf_error *error);

rsf_status rsf_check_variable(const rsf_spline *spline, int variable, rsf_error *error);

static inline int64_t space_size(const rsf_line_space *space) {
    return space->powers ? (space->knot_count - 1) * space->order
                         : space->knot_count - space->order;
}

/* The nonempty span of the domain that holds x, or the nearest one. */
int64_t rsf_space_span(const rsf_line_space *space, double x);

/* The value at x of a line's piece on that span. */
long double rsf_piece_value(const rsf_line_space *space, const long double *coefs, int64_t span,
                            double x);

#endif
