/* What the plan layer knows of a context's OpenCL device. disabled.c stands in for all of this
 * folder when OpenCL is switched off. */
#ifndef RSF_OPENCL_ENTRY_H
#define RSF_OPENCL_ENTRY_H

#include "plan/backend.h"

/* Remembers the options and does not touch OpenCL. NULL if out of memory. */
rsf_device *rsf_device_create(const rsf_context_options *options);
void rsf_device_destroy(rsf_device *device);

/* Finds and opens the device, the first time; later calls repeat the outcome. */
rsf_status rsf_device_open(rsf_device *device, rsf_error *error);

/* Why AUTO cannot use the device for this precision, or NULL if it can. Opens it. */
const char *rsf_device_obstacle(rsf_device *device, rsf_precision precision, bool *unified_memory);

#endif
