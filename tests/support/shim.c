/* Stands between the library and OpenCL, to imitate poorer devices and to fail calls. RSFORM_SHIM
 * lists what to imitate:
 *
 *   gpu           a GPU, which gets the kernels meant for one
 *   processor     a CPU, likewise
 *   discrete      no unified memory
 *   no-doubles    and programs that mention one do not compile
 *   flush         denormals are flushed to zero
 *   group=N  local=BYTES  buffer=BYTES    limits, which are also enforced
 *   devices=N     the device appears N times; 0 means no platform
 */
#include "faults.h"

#include <rsform/opencl.h>

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

fault_counter opencl_faults;

static const char *setting(const char *word) {
    const char *settings = getenv("RSFORM_SHIM"), *found = settings ? strstr(settings, word) : NULL;
    return found ? found + strlen(word) : NULL;
}

static size_t limit(const char *word) {
    const char *value = setting(word);
    return value ? strtoul(value, NULL, 10) : SIZE_MAX;
}

#define REAL(name) (__extension__(__typeof__(name) *) dlsym(RTLD_NEXT, #name))

/* `made` is 1 if the call hands out an object, and -1 if it releases one. */
static cl_int account(cl_int code, int made) {
    opencl_faults.live += code == CL_SUCCESS ? made : 0;
    return code;
}

static void *refuse(cl_int *code, cl_int why) {
    if (code)
        *code = why;
    return NULL;
}

static void *hand_out(void *object) {
    opencl_faults.live += object != NULL;
    return object;
}

#define FAILING (should_fail(&opencl_faults))
#define CALL(name, made, ...)                                                                      \
    (FAILING ? CL_OUT_OF_RESOURCES : account(REAL(name)(__VA_ARGS__), made))
#define CREATE(name, ...)                                                                          \
    (FAILING ? refuse(errcode_ret, CL_OUT_OF_RESOURCES)                                            \
             : hand_out(REAL(name)(__VA_ARGS__, errcode_ret)))
#define WAITING cl_uint num_events_in_wait_list, const cl_event *event_wait_list, cl_event *event
#define ENQUEUE(name, ...)                                                                         \
    CALL(name, event != NULL, command_queue, __VA_ARGS__, num_events_in_wait_list,                 \
         event_wait_list, event)
#define ANSWERING size_t param_value_size, void *param_value, size_t *param_value_size_ret
#define ASK(name, ...)                                                                             \
    CALL(name, 0, __VA_ARGS__, param_name, param_value_size, param_value, param_value_size_ret)

#pragma GCC visibility push(default)

#define RELEASER(name, type, object)                                                               \
    cl_int name(type object) {                                                                     \
        return account(REAL(name)(object), -1);                                                    \
    }
RELEASER(clReleaseContext, cl_context, context)
RELEASER(clReleaseCommandQueue, cl_command_queue, command_queue)
RELEASER(clReleaseMemObject, cl_mem, memobj)
RELEASER(clReleaseProgram, cl_program, program)
RELEASER(clReleaseKernel, cl_kernel, kernel)
RELEASER(clReleaseEvent, cl_event, event)

#define SIMPLE_CALL(name, made, type, object)                                                      \
    cl_int name(type object) {                                                                     \
        return CALL(name, made, object);                                                           \
    }
SIMPLE_CALL(clRetainContext, 1, cl_context, context)
SIMPLE_CALL(clRetainCommandQueue, 1, cl_command_queue, command_queue)
SIMPLE_CALL(clRetainEvent, 1, cl_event, event)
SIMPLE_CALL(clFlush, 0, cl_command_queue, command_queue)

cl_int clGetPlatformIDs(cl_uint num_entries, cl_platform_id *platforms, cl_uint *num_platforms) {
    return limit("devices=") ? CALL(clGetPlatformIDs, 0, num_entries, platforms, num_platforms)
                             : -1001;
}

cl_int clGetDeviceIDs(cl_platform_id platform, cl_device_type device_type, cl_uint num_entries,
                      cl_device_id *devices, cl_uint *num_devices) {
    const cl_int code =
        CALL(clGetDeviceIDs, 0, platform, device_type, num_entries, devices, num_devices);
    while (!code && setting("devices=") && num_devices && *num_devices < limit("devices=") &&
           *num_devices < num_entries)
        devices[(*num_devices)++] = devices[0];
    return code;
}

static void lower(void *answer, size_t most) {
    if (*(size_t *)answer > most)
        *(size_t *)answer = most;
}

cl_int clGetDeviceInfo(cl_device_id device, cl_device_info param_name, ANSWERING) {
    const cl_int code = ASK(clGetDeviceInfo, device);
    if (code || !param_value)
        return code;
    if (param_name == CL_DEVICE_TYPE && (setting("gpu") || setting("processor")))
        *(cl_device_type *)param_value = setting("gpu") ? CL_DEVICE_TYPE_GPU : CL_DEVICE_TYPE_CPU;
    if ((param_name == CL_DEVICE_HOST_UNIFIED_MEMORY && setting("discrete")) ||
        (param_name == CL_DEVICE_DOUBLE_FP_CONFIG && setting("no-doubles")))
        memset(param_value, 0, param_value_size);
    if (param_name == CL_DEVICE_MAX_WORK_GROUP_SIZE)
        lower(param_value, limit("group="));
    if (param_name == CL_DEVICE_LOCAL_MEM_SIZE)
        lower(param_value, limit("local="));
    if (param_name == CL_DEVICE_MAX_MEM_ALLOC_SIZE)
        lower(param_value, limit("buffer="));
    return code;
}

cl_int clGetPlatformInfo(cl_platform_id platform, cl_platform_info param_name, ANSWERING) {
    return ASK(clGetPlatformInfo, platform);
}

cl_int clGetCommandQueueInfo(cl_command_queue command_queue, cl_command_queue_info param_name,
                             ANSWERING) {
    return ASK(clGetCommandQueueInfo, command_queue);
}

cl_int clGetMemObjectInfo(cl_mem memobj, cl_mem_info param_name, ANSWERING) {
    return ASK(clGetMemObjectInfo, memobj);
}

cl_int clGetEventInfo(cl_event event, cl_event_info param_name, ANSWERING) {
    return ASK(clGetEventInfo, event);
}

cl_int clGetEventProfilingInfo(cl_event event, cl_profiling_info param_name, ANSWERING) {
    return ASK(clGetEventProfilingInfo, event);
}

cl_int clGetProgramInfo(cl_program program, cl_program_info param_name, ANSWERING) {
    return ASK(clGetProgramInfo, program);
}

cl_int clGetKernelWorkGroupInfo(cl_kernel kernel, cl_device_id device,
                                cl_kernel_work_group_info param_name, ANSWERING) {
    return ASK(clGetKernelWorkGroupInfo, kernel, device);
}

cl_context clCreateContext(const cl_context_properties *properties, cl_uint num_devices,
                           const cl_device_id *devices,
                           void (*pfn_notify)(const char *, const void *, size_t, void *),
                           void *user_data, cl_int *errcode_ret) {
    return CREATE(clCreateContext, properties, num_devices, devices, pfn_notify, user_data);
}

cl_command_queue clCreateCommandQueue(cl_context context, cl_device_id device,
                                      cl_command_queue_properties properties, cl_int *errcode_ret) {
    return CREATE(clCreateCommandQueue, context, device, properties);
}

cl_mem clCreateBuffer(cl_context context, cl_mem_flags flags, size_t size, void *host_ptr,
                      cl_int *errcode_ret) {
    if (size > limit("buffer=") || (flags & CL_MEM_USE_HOST_PTR && setting("discrete")))
        return refuse(errcode_ret, CL_INVALID_BUFFER_SIZE);
    return CREATE(clCreateBuffer, context, flags, size, host_ptr);
}

cl_program clCreateProgramWithSource(cl_context context, cl_uint count, const char **strings,
                                     const size_t *lengths, cl_int *errcode_ret) {
    const char *parts[8] = {setting("no-doubles") ? "#pragma GCC poison double\n" : ""};
    if (lengths || count > 7)
        return refuse(errcode_ret, CL_INVALID_VALUE);
    memcpy(parts + 1, strings, count * sizeof *strings);
    return *parts[0] ? CREATE(clCreateProgramWithSource, context, count + 1, parts, NULL)
                     : CREATE(clCreateProgramWithSource, context, count, strings, NULL);
}

cl_program clCreateProgramWithBinary(cl_context context, cl_uint num_devices,
                                     const cl_device_id *device_list, const size_t *lengths,
                                     const unsigned char **binaries, cl_int *binary_status,
                                     cl_int *errcode_ret) {
    return CREATE(clCreateProgramWithBinary, context, num_devices, device_list, lengths, binaries,
                  binary_status);
}

cl_int clBuildProgram(cl_program program, cl_uint num_devices, const cl_device_id *device_list,
                      const char *options, void (*pfn_notify)(cl_program, void *),
                      void *user_data) {
    char all[256];
    snprintf(all, sizeof all, "%s%s", options ? options : "",
             setting("flush") ? " -cl-denorms-are-zero" : "");
    return CALL(clBuildProgram, 0, program, num_devices, device_list, all, pfn_notify, user_data);
}

cl_kernel clCreateKernel(cl_program program, const char *kernel_name, cl_int *errcode_ret) {
    return CREATE(clCreateKernel, program, kernel_name);
}

cl_int clSetKernelArg(cl_kernel kernel, cl_uint arg_index, size_t arg_size, const void *arg_value) {
    return CALL(clSetKernelArg, 0, kernel, arg_index, arg_size, arg_value);
}

cl_int clWaitForEvents(cl_uint num_events, const cl_event *event_list) {
    return CALL(clWaitForEvents, 0, num_events, event_list);
}

cl_int clEnqueueNDRangeKernel(cl_command_queue command_queue, cl_kernel kernel, cl_uint work_dim,
                              const size_t *global_work_offset, const size_t *global_work_size,
                              const size_t *local_work_size, WAITING) {
    cl_ulong local = 0;
    cl_device_id device = NULL;
    REAL(clGetCommandQueueInfo)(command_queue, CL_QUEUE_DEVICE, sizeof device, &device, NULL);
    REAL(clGetKernelWorkGroupInfo)
    (kernel, device, CL_KERNEL_LOCAL_MEM_SIZE, sizeof local, &local, NULL);
    if ((local_work_size && *local_work_size > limit("group=")) || local > limit("local="))
        return CL_INVALID_WORK_GROUP_SIZE;
    return ENQUEUE(clEnqueueNDRangeKernel, kernel, work_dim, global_work_offset, global_work_size,
                   local_work_size);
}

cl_int clEnqueueReadBuffer(cl_command_queue command_queue, cl_mem buffer, cl_bool blocking_read,
                           size_t offset, size_t size, void *ptr, WAITING) {
    return ENQUEUE(clEnqueueReadBuffer, buffer, blocking_read, offset, size, ptr);
}

cl_int clEnqueueWriteBuffer(cl_command_queue command_queue, cl_mem buffer, cl_bool blocking_write,
                            size_t offset, size_t size, const void *ptr, WAITING) {
    return ENQUEUE(clEnqueueWriteBuffer, buffer, blocking_write, offset, size, ptr);
}

cl_int clEnqueueCopyBuffer(cl_command_queue command_queue, cl_mem src_buffer, cl_mem dst_buffer,
                           size_t src_offset, size_t dst_offset, size_t size, WAITING) {
    return ENQUEUE(clEnqueueCopyBuffer, src_buffer, dst_buffer, src_offset, dst_offset, size);
}

void *clEnqueueMapBuffer(cl_command_queue command_queue, cl_mem buffer, cl_bool blocking_map,
                         cl_map_flags map_flags, size_t offset, size_t size, WAITING,
                         cl_int *errcode_ret) {
    if (FAILING)
        return refuse(errcode_ret, CL_OUT_OF_RESOURCES);
    void *mapped =
        REAL(clEnqueueMapBuffer)(command_queue, buffer, blocking_map, map_flags, offset, size,
                                 num_events_in_wait_list, event_wait_list, event, errcode_ret);
    opencl_faults.live += mapped && event;
    return mapped;
}

cl_int clEnqueueUnmapMemObject(cl_command_queue command_queue, cl_mem memobj, void *mapped_ptr,
                               WAITING) {
    return ENQUEUE(clEnqueueUnmapMemObject, memobj, mapped_ptr);
}

cl_int clEnqueueMarkerWithWaitList(cl_command_queue command_queue, WAITING) {
    return CALL(clEnqueueMarkerWithWaitList, event != NULL, command_queue, num_events_in_wait_list,
                event_wait_list, event);
}

#pragma GCC visibility pop
