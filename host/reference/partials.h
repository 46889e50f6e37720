/* The partial derivatives of one spline at one point, and the sizes that bound their errors. */
#ifndef RSF_REFERENCE_PARTIALS_H
#define RSF_REFERENCE_PARTIALS_H

#include "plan/request.h"

/* All multi-indices up to a total order. Each is also a number in base derivatives + 1, its code,
 * so that the code of a - b is the difference of theirs. */
typedef struct {
    int variables, derivatives, count;
    int orders[RSF_MAX_PARTIALS][RSF_MAX_VARIABLES];
    int code[RSF_MAX_PARTIALS];
    int *place_of_code;
} rsf_multi_indices;

/* A parameter after the outside rule, with its piece [knots[span], knots[span + 1]]. */
typedef struct {
    double x;
    int64_t span;
} rsf_located;

typedef struct {
    const rsf_multi_indices *indices;
    const rsf_request *request;
    const rsf_spline_desc *spline;
    const double *coefs;
    rsf_located at[RSF_MAX_VARIABLES];
} rsf_site;

/* Fills [partial][dim + 1] with those of [s; w]. With `sizes`, every sign is dropped. */
void rsf_reference_homogeneous(const rsf_site *site, bool sizes, long double *partials);

/* Turns those into the partials of s / w, and their sizes, which may be NULL, likewise. */
void rsf_reference_divide(const rsf_site *site, long double *partials, long double *sizes);

/* The `order` basis functions of one variable on the site's piece, differentiated. */
void rsf_reference_basis(const rsf_site *site, int variable, int derivative, bool sizes,
                         long double *basis);

/* The storage index of the control point of a site's term, counted with the last variable
 * fastest. */
int64_t rsf_reference_control_point(const rsf_site *site, int64_t term);

#endif
