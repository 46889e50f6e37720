/* The span search and basis tables of one variable. */
#ifndef RSF_PLAN_PACK_AXIS_H
#define RSF_PLAN_PACK_AXIS_H

#include "plan/packed.h"

/* Fills `axis`, giving its tables room from `*bytes` on. */
void rsf_axis_lay_out(rsf_axis *axis, const rsf_spline_desc *spline, int variable,
                      const rsf_request *request, int64_t *bytes);

/* Fails if the spans are beyond the range of the precision. */
rsf_status rsf_axis_fill(const rsf_axis *axis, char *tables, const rsf_spline_desc *spline,
                         int variable, const rsf_request *request, rsf_error *error);

/* Room for `size` bytes in the tables. Returns its offset. */
int64_t rsf_claim_table(int64_t *bytes, int64_t size);

#endif
