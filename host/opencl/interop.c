/* The calls of rsform/opencl.h: the caller's queue and buffers. */
#include "common/counts.h"
#include "common/sized.h"
#include "opencl/launch.h"
#include "plan/plan.h"

rsf_status rsf_cl_context_create(cl_context cl, cl_command_queue queue,
                                 const rsf_context_options *options, rsf_context **context,
                                 rsf_error *error) {
    REQUIRE_OUTPUT(context, error);
    REQUIRE(cl, error);
    REQUIRE(queue, error);
    rsf_context_options given;
    TRY(READ_SIZED(given, options, error));
    given.backend = RSF_BACKEND_OPENCL;
    rsf_context *made;
    TRY(rsf_context_new(&given, &made, error));
    const rsf_status status = rsf_device_adopt(made->resources.device, cl, queue, error);
    if (status)
        rsf_context_destroy(made);
    else
        *context = made;
    return status;
}

static rsf_status require_opencl(const rsf_context *context, rsf_error *error) {
    if (context->backend != RSF_BACKEND_OPENCL)
        return FAIL(error, RSF_ERROR_ARGUMENT, "this call needs a context on the opencl back end");
    return RSF_OK;
}

rsf_status rsf_cl_context_get_queue(const rsf_context *context, cl_command_queue *queue,
                                    rsf_error *error) {
    REQUIRE_OUTPUT(queue, error);
    REQUIRE(context, error);
    TRY(require_opencl(context, error));
    *queue = context->resources.device->queue;
    return RSF_OK;
}

static rsf_status read_call(rsf_cl_call *given, const rsf_plan *plan, const rsf_cl_call *call,
                            rsf_error *error) {
    REQUIRE(call, error);
    TRY(READ_SIZED(*given, call, error));
    if (given->event)
        *given->event = NULL;
    if (given->wait_count < 0 || given->wait_count > INT32_MAX ||
        (given->wait_count && !given->wait_list))
        return FAIL(error, RSF_ERROR_ARGUMENT, "the wait list does not match its count");
    return require_opencl(plan->context, error);
}

/* A kernel that strays from its buffer would damage the caller's other data silently. The bytes
 * [reach[0], reach[1]) around the offset must lie within it. */
static rsf_status check_buffer(const rsf_plan *plan, const char *name, rsf_cl_buffer buffer,
                               int element, const int64_t reach[2], rsf_error *error) {
    if (!buffer.memory)
        return FAIL(error, RSF_ERROR_ARGUMENT, "the call has no `%s` buffer", name);
    size_t size;
    cl_context context;
    TRY_CL(error, clGetMemObjectInfo, buffer.memory, CL_MEM_SIZE, sizeof size, &size, NULL);
    TRY_CL(error, clGetMemObjectInfo, buffer.memory, CL_MEM_CONTEXT, sizeof(cl_context), &context,
           NULL);
    if (context != plan->context->resources.device->context)
        return FAIL(error, RSF_ERROR_ARGUMENT, "the `%s` buffer belongs to another cl_context",
                    name);
    if (buffer.offset % element)
        return FAIL(error, RSF_ERROR_ARGUMENT, "the `%s` offset is no multiple of %d", name,
                    element);
    if (buffer.offset < -reach[0] || buffer.offset > (int64_t)size - reach[1])
        return FAIL(error, RSF_ERROR_ARGUMENT,
                    "the `%s` buffer has %zu bytes, but the call reaches from %lld to %lld bytes "
                    "past its offset, %lld",
                    name, size, (long long)reach[0], (long long)reach[1], (long long)buffer.offset);
    return RSF_OK;
}

static void extend_reach(int64_t reach[2], const rsf_box *hull, int level, int64_t step) {
    const int64_t first = hull->first[level] * step, last = first + (hull->count[level] - 1) * step;
    reach[0] += smaller(first, last);
    reach[1] += larger(first, last);
}

static rsf_status find_inputs(const rsf_plan *plan, const rsf_job *job, const rsf_points *points,
                              const rsf_cl_call *call, rsf_device_arrays *arrays,
                              rsf_error *error) {
    const rsf_box hull = rsf_job_hull(job);
    const int element = real_bytes(job->parameter_type);
    arrays->parameters = call->parameters.memory;
    for (int v = 0; v < plan->model.packed.request.variables; v++) {
        arrays->even[v] = job->grid && !call->parameters.memory;
        if (arrays->even[v])
            continue;
        const int64_t across = points->variable_stride ? points->variable_stride : element;
        if (__builtin_add_overflow(call->parameters.offset,
                                   job->grid ? call->axis_offset[v] : v * across,
                                   &arrays->source[v]))
            return FAIL(error, RSF_ERROR_LIMIT, "the `parameters` offset overflows");
        int64_t reach[2] = {0, element};
        extend_reach(reach, &hull, 0, job->source[v].spline_step);
        extend_reach(reach, &hull, job_level(job, v), job->source[v].step);
        TRY(check_buffer(plan, "parameters", (rsf_cl_buffer){arrays->parameters, arrays->source[v]},
                         element, reach, error));
    }
    if (!job->indexed)
        return RSF_OK;
    int64_t reach[2] = {0, sizeof(int32_t)};
    extend_reach(reach, &hull, 1, job->spline_index_step);
    arrays->spline_indices = call->spline_indices;
    return check_buffer(plan, "spline_indices", call->spline_indices, sizeof(int32_t), reach,
                        error);
}

static rsf_status find_outputs(const rsf_plan *plan, const rsf_job *job, const rsf_cl_call *call,
                               rsf_device_arrays *arrays, rsf_error *error) {
    const rsf_request *request = &plan->model.packed.request;
    int64_t reach[2];
    rsf_job_result_reach(job, request, reach);
    arrays->results = call->results;
    TRY(check_buffer(plan, "results", call->results, real_bytes(request->precision), reach, error));
    if (request->basis) {
        const int64_t bytes = job->count * request->dim * (int64_t)sizeof(int64_t);
        arrays->basis_indices = call->indices;
        TRY(check_buffer(plan, "indices", call->indices, sizeof(int64_t), (int64_t[]){0, bytes},
                         error));
    }
    if (!call->counts.memory)
        return RSF_OK;
    arrays->counts = call->counts;
    return check_buffer(plan, "counts", call->counts, sizeof(cl_ulong),
                        (int64_t[]){0, sizeof(cl_ulong[4])}, error);
}

/* A call's commands go between these two. */
static rsf_status begin_commands(rsf_device *device, const rsf_cl_call *call, rsf_error *error) {
    TRY(rsf_device_lock(device, error));
    const rsf_status status =
        rsf_device_follow(device, (cl_uint)call->wait_count, call->wait_list, error);
    if (status)
        rsf_device_unlock(device);
    return status;
}

static rsf_status end_commands(rsf_device *device, const rsf_cl_call *call, rsf_status status,
                               rsf_error *error) {
    if (!status && call->event && !device->last)
        status = CL_CALL(error, clEnqueueMarkerWithWaitList, device->queue, 0, NULL, &device->last);
    if (!status && call->event)
        status = CL_CALL(error, clRetainEvent, device->last);
    if (!status && call->event)
        *call->event = device->last;
    rsf_device_unlock(device);
    return status;
}

static rsf_status enqueue(const rsf_plan *plan, rsf_job *job, const rsf_cl_call *call,
                          rsf_device_arrays *arrays, const rsf_cl_bound *bound,
                          const rsf_eval_options *options, rsf_error *error) {
    rsf_device *device = plan->context->resources.device;
    rsf_report *report;
    TRY(rsf_read_layout(job, plan, options, &report, error));
    if (job->count)
        TRY(find_outputs(plan, job, call, arrays, error));
    rsf_tally tally = {0};
    TRY(begin_commands(device, call, error));
    const rsf_status status =
        rsf_enqueue_job(plan->state[RSF_BACKEND_OPENCL], job, arrays, bound, &tally, false, error);
    rsf_write_report(report, plan, job->count, (rsf_choice){RSF_BACKEND_OPENCL, ""}, &tally);
    return end_commands(device, call, status, error);
}

rsf_status rsf_cl_eval(const rsf_plan *plan, const rsf_points *points, const rsf_cl_call *call,
                       const rsf_eval_options *options, rsf_error *error) {
    REQUIRE(plan, error);
    REQUIRE(points, error);
    rsf_cl_call given;
    rsf_points shape;
    TRY(read_call(&given, plan, call, error));
    TRY(READ_SIZED(shape, points, error));
    bool has_pointers = shape.parameters || shape.spline_indices;
    for (int v = 0; v < RSF_MAX_VARIABLES; v++)
        has_pointers |= shape.axis[v] != NULL;
    if (has_pointers)
        return FAIL(error, RSF_ERROR_ARGUMENT,
                    "points for a device call have no host pointers: bind them, or use buffers");
    rsf_job job;
    rsf_device_arrays arrays = {0};
    TRY(rsf_job_set_points(&job, &plan->model.packed, &shape, given.spline_indices.memory, error));
    if (job.count)
        TRY(find_inputs(plan, &job, &shape, &given, &arrays, error));
    return enqueue(plan, &job, &given, &arrays, NULL, options, error);
}

rsf_status rsf_cl_eval_bound(const rsf_binding *binding, const rsf_cl_call *call,
                             const rsf_eval_options *options, rsf_error *error) {
    REQUIRE(binding, error);
    rsf_cl_call given;
    TRY(read_call(&given, binding->plan, call, error));
    const rsf_cl_bound *bound = binding->bound;
    if (bound && !bound->table.memory)
        return FAIL(
            error, RSF_ERROR_UNAVAILABLE,
            "the bound points' basis values exceed the device's largest buffer: bind slabs");
    rsf_job job = binding->job;
    return enqueue(binding->plan, &job, &given, &(rsf_device_arrays){0}, bound, options, error);
}

rsf_status rsf_cl_plan_set_coefs(rsf_plan *plan, int64_t first_spline, int64_t count,
                                 const rsf_cl_call *call, rsf_error *error) {
    REQUIRE(plan, error);
    rsf_cl_call given;
    int64_t end;
    TRY(read_call(&given, plan, call, error));
    TRY(rsf_plan_coef_range(plan, first_spline, count, &end, error));
    const rsf_packed *packed = &plan->model.packed;
    const int real = real_bytes(packed->request.precision);
    TRY(check_buffer(plan, "coefs", given.coefs, real, (int64_t[]){0, count * real}, error));
    const rsf_cl_plan *state = plan->state[RSF_BACKEND_OPENCL];
    rsf_device *device = state->device;
    TRY(begin_commands(device, &given, error));
    cl_event event;
    const rsf_status status = CL_CALL(error, clEnqueueCopyBuffer, device->queue, given.coefs.memory,
                                      state->coefs, (size_t)given.coefs.offset,
                                      (size_t)(packed_patch(packed, first_spline)->coefs * real),
                                      (size_t)(count * real), AFTER_LAST(device), &event);
    if (!status) {
        rsf_device_advance(device, event);
        memset(plan->coefs_on_device_only + first_spline, true, (size_t)(end - first_spline));
    }
    return end_commands(device, &given, status, error);
}
