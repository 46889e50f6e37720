/* rsform on the caller's own OpenCL context, queue and buffers.
 *
 * The calls that take an rsf_cl_call only enqueue: they do not wait for the device, and no data
 * pass through the host. Their commands follow the wait list, and each other, on an out-of-order
 * queue too. The first call of each kind compiles its kernels. They need a context whose back end
 * is RSF_BACKEND_OPENCL, and buffers of its cl_context. */
#ifndef RSFORM_OPENCL_H
#define RSFORM_OPENCL_H

#include <rsform/rsform.h>

#ifndef CL_TARGET_OPENCL_VERSION
#define CL_TARGET_OPENCL_VERSION 120
#endif
#ifdef __APPLE__
#include <OpenCL/opencl.h>
#else
#include <CL/cl.h>
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* A context that runs on `queue`, which belongs to `cl`. Both are retained. The options' `backend`
 * and `device` are not used. */
RSF_API rsf_status rsf_cl_context_create(cl_context cl, cl_command_queue queue,
                                         const rsf_context_options *options, rsf_context **context,
                                         rsf_error *error);

/* The queue that a context runs on, valid while the context lives. */
RSF_API rsf_status rsf_cl_context_get_queue(const rsf_context *context, cl_command_queue *queue,
                                            rsf_error *error);

/* A place in device memory. The offset is in bytes, and a multiple of the element's size. */
typedef struct rsf_cl_buffer {
    cl_mem memory;
    int64_t offset;
} rsf_cl_buffer;

/* Each buffer stands in for the host pointer of the same name. */
typedef struct rsf_cl_call {
    size_t size;
    rsf_cl_buffer parameters;               /* for a grid: all its axes, or none for even steps */
    int64_t axis_offset[RSF_MAX_VARIABLES]; /* of each axis, in bytes from `parameters` */
    rsf_cl_buffer spline_indices;
    rsf_cl_buffer results;
    rsf_cl_buffer indices; /* for a plan made with `basis` */
    rsf_cl_buffer coefs;
    /* Optional: four 64-bit counters that the call adds to. They count rows outside, rows with a
     * NaN, rows outside under RSF_OUTSIDE_ERROR, and bad spline indices. The last two cannot fail
     * a call that has already returned. */
    rsf_cl_buffer counts;
    int64_t wait_count;
    const cl_event *wait_list;
    cl_event *event; /* or NULL. Completes with the call's last command; the caller releases it */
} rsf_cl_call;
#define RSF_CL_CALL(...) ((rsf_cl_call){.size = sizeof(rsf_cl_call), __VA_ARGS__})

/* `points` gives counts, strides and the slab; its pointers are NULL. */
RSF_API rsf_status rsf_cl_eval(const rsf_plan *plan, const rsf_points *points,
                               const rsf_cl_call *call, const rsf_eval_options *options,
                               rsf_error *error);

RSF_API rsf_status rsf_cl_eval_bound(const rsf_binding *binding, const rsf_cl_call *call,
                                     const rsf_eval_options *options, rsf_error *error);

/* rsf_plan_set_coefs from `call->coefs`, whose numbers have the plan's precision and are not
 * checked. The host never sees them, so rsf_validate refuses the plan until rsf_plan_set_coefs
 * replaces those splines again. */
RSF_API rsf_status rsf_cl_plan_set_coefs(rsf_plan *plan, int64_t first_spline, int64_t count,
                                         const rsf_cl_call *call, rsf_error *error);

#ifdef __cplusplus
}
#endif

#endif
