#include "opencl/device.h"

#include "common/counts.h"
#include "opencl/disk_cache.h"
#include "opencl/program.h"
#include "opencl/transfer.h"

#include <unistd.h>

#define FORKED "OpenCL cannot be used in a forked child"

rsf_device *rsf_device_create(const rsf_context_options *options) {
    const char *selector = options->device ? options->device : "";
    rsf_device *device = allocate(1, sizeof *device + strlen(selector) + 1);
    if (!device)
        return NULL;
    device->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    device->selector = *selector ? memcpy(device + 1, selector, strlen(selector) + 1) : NULL;
    device->automatic = options->backend == RSF_BACKEND_AUTO;
    device->turn = options->device_turn;
    device->profile = options->profile;
    rsf_cache_directory(device->cache_directory, sizeof device->cache_directory,
                        options->cache_directory);
    return device;
}

bool rsf_device_is_ours(const rsf_device *device) {
    return !device->owner || device->owner == getpid();
}

void rsf_device_destroy(rsf_device *device) {
    if (device && rsf_device_is_ours(device)) {
        rsf_staging_destroy(device);
        rsf_programs_destroy(device->programs);
        release_buffer(&device->basis_table.memory);
        release_buffer(&device->slices.memory);
        release_event(&device->last);
        if (device->queue)
            clReleaseCommandQueue(device->queue);
        if (device->context)
            clReleaseContext(device->context);
    }
    free(device);
}

static rsf_status accept_facts(rsf_device *device, rsf_error *error) {
    if (!device->facts.little_endian)
        return FAIL(error, RSF_ERROR_UNAVAILABLE, "%s is big-endian", device->facts.name);
    device->limits = rsf_choose_limits(&device->facts);
    return RSF_OK;
}

static rsf_status open_selected(rsf_device *device, rsf_error *error) {
    TRY(rsf_select_device(device->selector, device->turn, device->automatic, &device->facts,
                          error));
    if (device->automatic && device->facts.kind != RSF_DEVICE_GPU)
        return FAIL(error, RSF_ERROR_UNAVAILABLE, "%s is no GPU", device->facts.name);
    TRY(accept_facts(device, error));
    const cl_context_properties properties[] = {CL_CONTEXT_PLATFORM,
                                                (cl_context_properties)device->facts.platform, 0};
    cl_int code;
    device->context = clCreateContext(properties, 1, &device->facts.id, NULL, NULL, &code);
    TRY(cl_check(code, "clCreateContext", error));
    device->queue = clCreateCommandQueue(device->context, device->facts.id,
                                         device->profile ? CL_QUEUE_PROFILING_ENABLE : 0, &code);
    return cl_check(code, "clCreateCommandQueue", error);
}

rsf_status rsf_device_open(rsf_device *device, rsf_error *error) {
    if (!rsf_device_is_ours(device))
        return FAIL(error, RSF_ERROR_UNAVAILABLE, FORKED);
    device->owner = getpid();
    pthread_mutex_lock(&device->lock);
    if (!device->tried_to_open)
        open_selected(device, &device->failure);
    device->tried_to_open = true;
    pthread_mutex_unlock(&device->lock);
    const rsf_status status = device->failure.status;
    return status ? FAIL(error, status, "%s", device->failure.message) : RSF_OK;
}

rsf_status rsf_device_adopt(rsf_device *device, cl_context context, cl_command_queue queue,
                            rsf_error *error) {
    cl_context of_queue;
    cl_device_id id;
    TRY_CL(error, clGetCommandQueueInfo, queue, CL_QUEUE_CONTEXT, sizeof(cl_context), &of_queue,
           NULL);
    TRY_CL(error, clGetCommandQueueInfo, queue, CL_QUEUE_DEVICE, sizeof(cl_device_id), &id, NULL);
    if (of_queue != context)
        return FAIL(error, RSF_ERROR_ARGUMENT, "the queue belongs to another cl_context");
    TRY(rsf_query_device(id, &device->facts, error));
    TRY(accept_facts(device, error));
    device->owner = getpid();
    device->tried_to_open = true;
    TRY_CL(error, clRetainContext, context);
    device->context = context;
    TRY_CL(error, clRetainCommandQueue, queue);
    device->queue = queue;
    return RSF_OK;
}

const char *rsf_device_obstacle(rsf_device *device, rsf_precision precision, bool *unified_memory) {
    if (!rsf_device_is_ours(device))
        return FORKED;
    if (rsf_device_open(device, NULL))
        return device->failure.message;
    *unified_memory = device->facts.unified_memory;
    return precision == RSF_F64 && !device->facts.has_doubles ? "the GPU has no doubles" : NULL;
}

rsf_status rsf_device_lock(rsf_device *device, rsf_error *error) {
    if (!rsf_device_is_ours(device))
        return FAIL(error, RSF_ERROR_UNAVAILABLE, FORKED);
    pthread_mutex_lock(&device->lock);
    /* A command that failed would otherwise fail all that follow it. */
    cl_int state = CL_RUNNING;
    if (device->last)
        clGetEventInfo(device->last, CL_EVENT_COMMAND_EXECUTION_STATUS, sizeof state, &state, NULL);
    if (state <= CL_COMPLETE)
        release_event(&device->last);
    return RSF_OK;
}

void rsf_device_unlock(rsf_device *device) {
    pthread_mutex_unlock(&device->lock);
}

void rsf_device_advance(rsf_device *device, cl_event event) {
    release_event(&device->last);
    device->last = event;
}

rsf_status rsf_device_follow(rsf_device *device, cl_uint count, const cl_event *events,
                             rsf_error *error) {
    if (!count)
        return RSF_OK;
    cl_event both[2] = {NULL, device->last}, joined;
    TRY_CL(error, clEnqueueMarkerWithWaitList, device->queue, count, events, &both[0]);
    const rsf_status status =
        CL_CALL(error, clEnqueueMarkerWithWaitList, device->queue, both[1] ? 2 : 1, both, &joined);
    release_event(&both[0]);
    if (!status)
        rsf_device_advance(device, joined);
    return status;
}

void rsf_device_time(rsf_device *device, cl_event event, double *seconds) {
    if (!device->profile || !seconds)
        return;
    if (device->timed_count == TIMED_EVENTS)
        rsf_device_collect_times(device);
    if (clRetainEvent(event) == CL_SUCCESS)
        device->timed[device->timed_count++] = (rsf_timed_event){event, seconds};
}

static bool event_time(cl_event event, cl_profiling_info which, cl_ulong *nanoseconds) {
    return clGetEventProfilingInfo(event, which, sizeof *nanoseconds, nanoseconds, NULL) ==
           CL_SUCCESS;
}

void rsf_device_collect_times(rsf_device *device) {
    for (int i = 0; i < device->timed_count; i++) {
        rsf_timed_event *timed = &device->timed[i];
        cl_ulong start, end;
        if (clWaitForEvents(1, &timed->event) == CL_SUCCESS &&
            event_time(timed->event, CL_PROFILING_COMMAND_START, &start) &&
            event_time(timed->event, CL_PROFILING_COMMAND_END, &end))
            *timed->seconds += 1e-9 * (double)(end - start);
        release_event(&timed->event);
    }
    device->timed_count = 0;
}

rsf_status rsf_create_buffer(const rsf_device *device, cl_mem_flags flags, int64_t bytes,
                             void *host, const char *what, cl_mem *buffer, rsf_error *error) {
    if (bytes > device->facts.largest_buffer)
        return FAIL(error, RSF_ERROR_UNAVAILABLE,
                    "%s need %lld bytes, but a buffer on %s holds at most %lld", what,
                    (long long)bytes, device->facts.name, (long long)device->facts.largest_buffer);
    cl_int code;
    *buffer = clCreateBuffer(device->context, flags, (size_t)larger(bytes, 1), host, &code);
    return cl_check(code, "clCreateBuffer", error);
}

/* Commands that still use the old buffer keep it alive. */
rsf_status rsf_reserve_buffer(const rsf_device *device, rsf_scratch_buffer *buffer, int64_t bytes,
                              const char *what, rsf_error *error) {
    if (buffer->memory && buffer->bytes >= bytes)
        return RSF_OK;
    release_buffer(&buffer->memory);
    buffer->bytes = bytes;
    return rsf_create_buffer(device, CL_MEM_READ_WRITE, bytes, NULL, what, &buffer->memory, error);
}
