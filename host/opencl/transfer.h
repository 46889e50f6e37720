/* Running a job whose arrays are in host memory. Needs the device's lock. */
#ifndef RSF_OPENCL_TRANSFER_H
#define RSF_OPENCL_TRANSFER_H

#include "opencl/launch.h"

rsf_status rsf_run_host_job(rsf_cl_plan *plan, const rsf_job *job, const rsf_cl_bound *bound,
                            rsf_tally *tally, rsf_error *error);

/* Makes the queues and the record that such jobs need, the first time. */
rsf_status rsf_staging_prepare(rsf_device *device, rsf_error *error);
void rsf_staging_destroy(rsf_device *device);

#endif
