/* Plain scalar evaluation in long double. It reads the splines as they were given and shares no
 * arithmetic and no tables with the other back ends: that is what makes it a check on them. */
#ifndef RSF_REFERENCE_REFERENCE_H
#define RSF_REFERENCE_REFERENCE_H

#include "plan/backend.h"

/* The state that rsf_reference_backend creates. */
typedef struct rsf_reference rsf_reference;

typedef struct {
    long double value;
    long double bound; /* on the error in the plan's precision; infinite if none can be given */
} rsf_bounded;

int64_t rsf_reference_scratch_bytes(const rsf_reference *reference);

/* One row of a job, [partials][components], somewhere in `scratch`. */
const rsf_bounded *rsf_reference_row(const rsf_reference *reference, const rsf_job *job,
                                     const int64_t index[MAX_LEVELS], void *scratch);

#endif
