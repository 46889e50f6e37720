/* Finding OpenCL devices and asking what they can do. */
#ifndef RSF_OPENCL_DISCOVER_H
#define RSF_OPENCL_DISCOVER_H

#include "opencl/api.h"

#include <stdbool.h>

typedef struct {
    cl_device_id id;
    cl_platform_id platform;
    char name[256], platform_name[256], driver[256];
    rsf_device_kind kind;
    bool has_doubles, has_float_fma, divides_exactly, unified_memory, little_endian;
    int compute_units;
    int64_t memory_bytes, largest_buffer, local_bytes, largest_group;
} rsf_device_facts;

rsf_status rsf_query_device(cl_device_id id, rsf_device_facts *facts, rsf_error *error);

/* `selector` and `turn` are those of rsf_context_options. Without a selector, `gpu_only` says
 * whether a device that is no GPU will do. */
rsf_status rsf_select_device(const char *selector, int64_t turn, bool gpu_only,
                             rsf_device_facts *facts, rsf_error *error);

#endif
