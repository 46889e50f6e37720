/* A generalized rational spline problem, checked, and as one Newton row for each break. */
#ifndef RSF_FIT_GRS_DATA_H
#define RSF_FIT_GRS_DATA_H

#include "fit/newton.h"

typedef struct {
    number c[RSF_MAX_GRS_SITES];
    /* What one unit of relative rounding in the data may do to each entry. */
    number noise[RSF_MAX_GRS_SITES];
} break_row;

typedef struct {
    rsf_grs_problem problem;
    break_row *rows;
} grs_data;

/* On success, the caller frees `rows`. */
rsf_status rsf_grs_read(grs_data *data, const rsf_grs_problem *problem, rsf_error *error);

/* A break's row in the variable (x - origin) / unit. */
newton_row rsf_grs_row(const grs_data *data, int64_t which, number origin, number unit);

/* Whether rounding of the data may cost a piece half its digits. */
bool rsf_grs_is_clustered(const grs_data *data, int64_t piece);

#endif
