/* One row of results from a site's partials, with the error bound of docs/accuracy.md. */
#ifndef RSF_REFERENCE_ROW_H
#define RSF_REFERENCE_ROW_H

#include "reference/partials.h"
#include "reference/reference.h"

/* `work` has room for two arrays [partial][dim + 1]. Without `bounded`, the bounds are zero. */
void rsf_reference_results(const rsf_site *site, bool bounded, long double *work, rsf_bounded *row);

#endif
