/* OpenCL's own calls, and their failures as messages. */
#ifndef RSF_OPENCL_API_H
#define RSF_OPENCL_API_H

#include "common/error.h"

#include <rsform/opencl.h>

static inline const char *cl_error_hint(cl_int code) {
    switch (code) {
    case CL_DEVICE_NOT_AVAILABLE:
        return " (the device is not available)";
    case CL_MEM_OBJECT_ALLOCATION_FAILURE:
    case CL_OUT_OF_RESOURCES:
        return " (the device is out of memory or resources)";
    case CL_OUT_OF_HOST_MEMORY:
        return " (the driver is out of host memory)";
    case CL_INVALID_CONTEXT:
        return " (an object belongs to another context)";
    case CL_INVALID_MEM_OBJECT:
        return " (a buffer is invalid)";
    case CL_INVALID_EVENT_WAIT_LIST:
        return " (the wait list is invalid)";
    default:
        return "";
    }
}

static inline rsf_status cl_check(cl_int code, const char *what, rsf_error *error) {
    if (code == CL_SUCCESS)
        return RSF_OK;
    return FAIL(error, RSF_ERROR_DEVICE, "%s failed with OpenCL error %d%s", what, code,
                cl_error_hint(code));
}

#define CL_CALL(error, function, ...) cl_check(function(__VA_ARGS__), #function, error)
#define TRY_CL(error, function, ...) TRY(CL_CALL(error, function, __VA_ARGS__))

static inline void release_buffer(cl_mem *buffer) {
    if (*buffer)
        clReleaseMemObject(*buffer);
    *buffer = NULL;
}

static inline void release_event(cl_event *event) {
    if (*event)
        clReleaseEvent(*event);
    *event = NULL;
}

#endif
