/* Everything that is chosen by the kind of device. */
#ifndef RSF_OPENCL_QUIRKS_H
#define RSF_OPENCL_QUIRKS_H

#include "opencl/discover.h"
#include "plan/packed.h"

/* A shape has one program for each combination of these that its jobs need. */
enum { VARIANT_GRID = 1, VARIANT_INDEXED = 2, VARIANT_TABULATED = 4, VARIANT_COUNT = 8 };

/* How a program divides its work. */
typedef struct {
    int lanes;      /* points to a vector */
    int run;        /* vectors to a work-item */
    int group_size; /* work-items to a group, at most */
    int width;      /* components to a pass */
    int unrolled;   /* 0: no loops, 1: all but those over the outer variables, 2: all */
    bool contracts_grid;
    bool staged; /* results pass through local memory */
    bool tiled;  /* a thin plate's centres do */
} rsf_kernel_style;

rsf_kernel_style rsf_choose_style(const rsf_device_facts *facts, const rsf_packed *packed,
                                  int shape, unsigned variant);

/* How a job is cut up. */
typedef struct {
    int64_t launch_operations; /* keeps a launch far below any watchdog's limit */
    int64_t preferred_scratch_bytes, largest_scratch_bytes;
    int64_t staging_bytes;
    bool shares_packed, shares_strided; /* whether kernels use such host arrays in place */
} rsf_job_limits;

rsf_job_limits rsf_choose_limits(const rsf_device_facts *facts);

const char *rsf_build_options(const rsf_device_facts *facts);

#endif
