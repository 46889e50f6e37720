/* The OpenCL back end of a build without OpenCL: it says so. */
#include "common/counts.h"
#include "common/error.h"
#include "opencl/entry.h"

#define REASON "this build of rsform has OpenCL switched off"

rsf_device *rsf_device_create(const rsf_context_options *options) {
    (void)options;
    return allocate(1, 1);
}

void rsf_device_destroy(rsf_device *device) {
    free(device);
}

rsf_status rsf_device_open(rsf_device *device, rsf_error *error) {
    (void)device;
    return FAIL(error, RSF_ERROR_UNAVAILABLE, REASON);
}

const char *rsf_device_obstacle(rsf_device *device, rsf_precision precision, bool *unified_memory) {
    (void)device, (void)precision;
    *unified_memory = false;
    return REASON;
}

rsf_status rsf_list_devices(rsf_device_visitor visit, void *user, rsf_error *error) {
    (void)visit, (void)user;
    return rsf_device_open(NULL, error);
}

/* AUTO makes plans on both of its back ends, but never runs one that has an obstacle. */
static rsf_status create(const rsf_resources *resources, const rsf_model *model, void **state,
                         rsf_error *error) {
    (void)resources, (void)model, (void)error;
    *state = NULL;
    return RSF_OK;
}

const rsf_backend_table rsf_opencl_backend = {.create = create};
