/* Gathering a box's parameters and spline indices, whatever their strides, into one block. */
#ifndef RSF_OPENCL_INPUTS_H
#define RSF_OPENCL_INPUTS_H

#include "opencl/launch.h"

int64_t rsf_input_bytes(const rsf_job *job, const rsf_packed *packed, const rsf_box *box);

/* Fills `block`, and makes `job` and `arrays` describe it as if it had been uploaded to `buffer`.
 * Any spline indices lead the block. */
void rsf_gather_inputs(rsf_job *job, const rsf_packed *packed, const rsf_box *box, char *block,
                       cl_mem buffer, rsf_device_arrays *arrays);

#endif
