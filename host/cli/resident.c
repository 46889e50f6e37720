/* Timing with the points and the results left in device memory. */
#include "cli/contender.h"

#ifdef RSFORM_HAS_OPENCL
#include "common/clock.h"

#include <rsform/opencl.h>

static cl_mem make_buffer(cl_command_queue queue, int64_t bytes) {
    cl_context context;
    if (clGetCommandQueueInfo(queue, CL_QUEUE_CONTEXT, sizeof(cl_context), &context, NULL))
        return NULL;
    return clCreateBuffer(context, CL_MEM_READ_WRITE, (size_t)bytes, NULL, NULL);
}

/* Moves the points' arrays into the call's buffer. */
static bool upload_points(cl_command_queue queue, int variables, rsf_points *points,
                          rsf_cl_call *call) {
    const void *arrays[RSF_MAX_VARIABLES] = {points->parameters};
    int64_t sizes[RSF_MAX_VARIABLES] = {points->count * variables * (int64_t)sizeof(double)},
            total = 0;
    for (int v = 0; v < variables; v++) {
        if (points->axis[v]) {
            arrays[v] = points->axis[v];
            sizes[v] = points->axis_count[v] * (int64_t)sizeof(double);
        }
        call->axis_offset[v] = total;
        total += sizes[v];
        points->axis[v] = NULL;
    }
    points->parameters = NULL;
    if (total && !(call->parameters.memory = make_buffer(queue, total)))
        return false;
    for (int v = 0; v < variables; v++)
        if (sizes[v] && clEnqueueWriteBuffer(queue, call->parameters.memory, CL_TRUE,
                                             (size_t)call->axis_offset[v], (size_t)sizes[v],
                                             arrays[v], 0, NULL, NULL))
            return false;
    return true;
}

void time_on_device(contender *entry, const evaluation *job) {
    cl_command_queue queue;
    if (rsf_cl_context_get_queue(entry->context, &queue, NULL))
        return;
    rsf_points points = entry->points;
    rsf_cl_call call =
        RSF_CL_CALL(.results = {make_buffer(queue, points.row_count * job->info.point_bytes), 0});
    bool works = call.results.memory && upload_points(queue, job->info.variables, &points, &call);
    double samples[ROUNDS] = {0};
    for (int round = -1; works && round < ROUNDS; round++) {
        const double start = seconds_now();
        works = !rsf_cl_eval(entry->plan, &points, &call, NULL, NULL) && !clFinish(queue);
        samples[larger(round, 0)] = seconds_now() - start;
    }
    entry->resident_seconds = works ? summarise(samples).median : 0;
    if (call.results.memory)
        clReleaseMemObject(call.results.memory);
    if (call.parameters.memory)
        clReleaseMemObject(call.parameters.memory);
}
#else
void time_on_device(contender *entry, const evaluation *job) {
    (void)entry, (void)job;
}
#endif
