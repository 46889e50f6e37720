/* Tan and Zhu's constructions of one piece from the rows of its two breaks. A breakdown shows as a
 * result that is not finite or does not interpolate, so the caller checks every one. */
#ifndef RSF_FIT_CONSTRUCTIONS_H
#define RSF_FIT_CONSTRUCTIONS_H

#include "fit/newton.h"

/* The one denominator degree that a method gives with k sites to a break, or -1 if it has a choice;
 * `*highest` is the largest that it can give. */
int rsf_method_degree(rsf_grs_method method, int k, int *highest);

ratio rsf_construct(rsf_grs_method method, const newton_row *left, const newton_row *right,
                    int denominator_degree);

/* Coefficients in the Newton bases that rsf_grs_remainders describes. */
typedef struct {
    number p[RSF_MAX_GRS_SITES], q[MOST_SITES], left[RSF_MAX_GRS_SITES], right[RSF_MAX_GRS_SITES];
} direct_piece;

/* `next_sites` follow those of `right` in the basis phi. */
direct_piece rsf_construct_direct(const newton_row *left, const newton_row *right,
                                  const number *next_sites);

/* The value at x of the interpolant of all 2k sites, by the epsilon algorithm. */
number rsf_epsilon_value(const newton_row *merged, int denominator_degree, number x);

#endif
