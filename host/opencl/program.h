/* Specialised programs: built once, and kept in the context and on disk. */
#ifndef RSF_OPENCL_PROGRAM_H
#define RSF_OPENCL_PROGRAM_H

#include "opencl/device.h"

typedef enum { KERNEL_TABULATE, KERNEL_REDUCE, KERNEL_EVALUATE, KERNEL_COUNT } rsf_kernel_role;

struct rsf_program {
    rsf_program *next;
    rsf_kernel_style style;
    cl_program program;
    cl_kernel kernels[KERNEL_COUNT];
    size_t group_sizes[KERNEL_COUNT];
    char prologue[];
};

/* Needs the device's lock. The program lives as long as the device. */
rsf_status rsf_get_program(rsf_device *device, const rsf_packed *packed, int shape,
                           unsigned variant, rsf_tally *tally, const rsf_program **program,
                           rsf_error *error);

void rsf_programs_destroy(rsf_program *list);

#endif
