/* Coefficients in the plan's precision. */
#ifndef RSF_PLAN_PACK_COEFS_H
#define RSF_PLAN_PACK_COEFS_H

#include "plan/packed.h"

/* Fails if finite `coefs`, laid out as those of `spline`, are beyond the precision's range. */
rsf_status rsf_coefs_check_range(const rsf_spline_desc *spline, const double *coefs,
                                 rsf_precision precision, rsf_error *error);

void rsf_coefs_pack(rsf_packed *packed, int64_t index, const rsf_spline_desc *spline,
                    const double *coefs);

#endif
