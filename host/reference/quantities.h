/* Geometric quantities from a point's partials, as docs/results.md defines them. */
#ifndef RSF_REFERENCE_QUANTITIES_H
#define RSF_REFERENCE_QUANTITIES_H

#include "plan/request.h"

enum { MAX_QUANTITY_NUMBERS = 3 * RSF_MAX_GEOMETRY_DIM + 3 };

typedef struct {
    long double x[RSF_MAX_GEOMETRY_DIM];
} rsf_vector;

typedef struct {
    rsf_vector point, first[RSF_MAX_VARIABLES];
    rsf_vector second[3];  /* fuu, fuv, fvv */
    long double reach[2];  /* the change of a parameter over which the basis changes fully */
    long double inward[2]; /* 1 at its piece's left end, -1 at the right end, else 0 */
} rsf_jet;

void rsf_reference_quantities(const rsf_request *request, const rsf_jet *jet, long double *numbers);

#endif
