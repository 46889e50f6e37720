#ifndef RSF_SPLINE_CHECK_H
#define RSF_SPLINE_CHECK_H

#include <rsform/rsform.h>

/* Refuses a malformed description, naming the variable, the index and the cause. */
rsf_status rsf_check_spline(const rsf_spline_desc *desc, rsf_error *error);

/* Refuses `coefs`, laid out as those of `desc`, if one is not finite. */
rsf_status rsf_check_coefs(const rsf_spline_desc *desc, const double *coefs, rsf_error *error);

#endif
