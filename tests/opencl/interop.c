/* The caller's own context, out-of-order queue, buffers and events. */
#include "faults.h"
#include "support.h"

#include <rsform/opencl.h>

enum { ROOM = 1 << 14 };

typedef struct {
    cl_context cl;
    cl_command_queue queue;
    cl_mem buffer;
    rsf_context *context;
    rsf_spline *spline;
    rsf_plan *plan;
} solver;

static solver start_solver(void) {
    solver own = {.spline = random_spline((spline_kind){RSF_FORM_RB, 3, {4, 3}, 2, UNEVEN, 0})};
    cl_command_queue theirs;
    cl_device_id device;
    OK(rsf_cl_context_get_queue(target, &theirs, &last_error));
    assert_int_equal(
        clGetCommandQueueInfo(theirs, CL_QUEUE_DEVICE, sizeof(cl_device_id), &device, NULL),
        CL_SUCCESS);
    own.cl = clCreateContext(NULL, 1, &device, NULL, NULL, NULL);
    own.queue = clCreateCommandQueue(own.cl, device, CL_QUEUE_OUT_OF_ORDER_EXEC_MODE_ENABLE, NULL);
    own.queue = own.queue ? own.queue : clCreateCommandQueue(own.cl, device, 0, NULL);
    own.buffer = clCreateBuffer(own.cl, CL_MEM_COPY_HOST_PTR, ROOM, scratch(ROOM, 1), NULL);
    OK(rsf_cl_context_create(own.cl, own.queue, &target_options, &own.context, &last_error));
    own.plan = plan_on(own.context, 1, &own.spline, RSF_PLAN_OPTIONS(.derivatives = 1));
    return own;
}

static void stop_solver(const solver *own) {
    clFinish(own->queue);
    rsf_context_destroy(own->context);
    clReleaseMemObject(own->buffer);
    clReleaseCommandQueue(own->queue);
    clReleaseContext(own->cl);
}

/* Takes over the event. */
static const char *read_after(const solver *own, cl_event done) {
    char *copy = scratch(ROOM, 1);
    assert_int_equal(
        clEnqueueReadBuffer(own->queue, own->buffer, CL_TRUE, 0, ROOM, copy, 1, &done, NULL),
        CL_SUCCESS);
    clReleaseEvent(done);
    return copy;
}

TEST(a_call_returns_before_its_inputs_exist) {
    const solver own = start_solver();
    const rsf_points points = random_points(50, 2, -0.1, 1);
    const evaluated expected = evaluate(own.plan, points);
    cl_event gate = clCreateUserEvent(own.cl, NULL), written, done;
    assert_int_equal(clEnqueueWriteBuffer(own.queue, own.buffer, CL_FALSE, 40, 800,
                                          points.parameters, 1, &gate, &written),
                     CL_SUCCESS);
    OK(rsf_cl_eval(own.plan, &RSF_POINTS(.count = 50),
                   &RSF_CL_CALL(.parameters = {own.buffer, 40}, .results = {own.buffer, 1000},
                                .counts = {own.buffer, 8}, .wait_count = 1, .wait_list = &written,
                                .event = &done),
                   NULL, &last_error));
    cl_int progress;
    clGetEventInfo(done, CL_EVENT_COMMAND_EXECUTION_STATUS, sizeof progress, &progress, NULL);
    assert_true(progress > CL_RUNNING);
    clSetUserEventStatus(gate, CL_COMPLETE);
    const char *memory = read_after(&own, done);
    assert_memory_equal(memory + 1000, expected.raw, expected.bytes);
    assert_true(expected.report.outside > 0 &&
                ((const int64_t *)memory)[1] == expected.report.outside);
    assert_memory_equal(memory + 1000 + expected.bytes, scratch(64, 1), 64);
    clReleaseEvent(gate);
    clReleaseEvent(written);
    stop_solver(&own);
}

TEST(a_grid_takes_device_axes_and_strides) {
    const solver own = start_solver();
    const double *axes = uniforms(23, 0, 1);
    const evaluated expected =
        evaluate(own.plan, RSF_POINTS(.grid = 1, .axis_count = {3, 20}, .axis = {axes + 20, axes}));
    const int64_t size = (int64_t)real_size();
    cl_event done;
    assert_int_equal(
        clEnqueueWriteBuffer(own.queue, own.buffer, CL_TRUE, 16, 184, axes, 0, NULL, NULL),
        CL_SUCCESS);
    OK(rsf_cl_eval(own.plan, &GRID(3, 20),
                   &RSF_CL_CALL(.parameters = {own.buffer, 16}, .axis_offset = {160, 0},
                                .results = {own.buffer, 400}, .event = &done),
                   &RSF_EVAL_OPTIONS(.point_stride = size, .component_stride = 60 * size),
                   &last_error));
    const char *planar = read_after(&own, done) + 400;
    for (int64_t i = 0; i < 540; i++)
        CLOSE(real_at(planar, (i % 9 * 60 + i / 9) * size), expected.values[i], 0);
    stop_solver(&own);
}

TEST(bound_points_follow_coefficients_on_the_device) {
    const solver own = start_solver();
    const rsf_points grid = GRID(4, 11);
    const evaluated before = evaluate(own.plan, grid);
    const rsf_spline_desc *desc = rsf_spline_describe(own.spline);
    void *doubled = scratch(desc->coef_count, real_size());
    for (int64_t i = 0; i < desc->coef_count; i++)
        if (target_precision == RSF_F32)
            ((float *)doubled)[i] = (float)desc->coefs[i] * (i % 4 == 3 ? 1.0F : 2.0F);
        else
            ((double *)doubled)[i] = desc->coefs[i] * (i % 4 == 3 ? 1 : 2);
    assert_int_equal(clEnqueueWriteBuffer(own.queue, own.buffer, CL_TRUE, 8000,
                                          (size_t)desc->coef_count * real_size(), doubled, 0, NULL,
                                          NULL),
                     CL_SUCCESS);
    rsf_binding *binding;
    cl_event done;
    OK(rsf_binding_create(own.plan, &grid, &binding, &last_error));
    const long allocations = allocation_faults.calls;
    OK(rsf_cl_plan_set_coefs(own.plan, 0, desc->coef_count,
                             &RSF_CL_CALL(.coefs = {own.buffer, 8000}), &last_error));
    OK(rsf_cl_eval_bound(binding, &RSF_CL_CALL(.results = {own.buffer, 0}, .event = &done), NULL,
                         &last_error));
    assert_int_equal(allocation_faults.calls, allocations);
    rsf_binding_destroy(binding);
    const char *after = read_after(&own, done);
    for (int64_t i = 0; i < before.report.rows * 9; i++)
        CLOSE(real_at(after, i * (int64_t)real_size()), 2 * before.values[i], 0);
    REFUSED(rsf_validate(own.plan, &grid, after, NULL, 0, NULL, &last_error), RSF_ERROR_UNAVAILABLE,
            "device memory");
    stop_solver(&own);
}

TEST(a_call_may_not_reach_past_its_buffers) {
    const solver own = start_solver();
    const rsf_cl_buffer start = {own.buffer, 0}, end = {own.buffer, ROOM - 16};
    const rsf_points two = RSF_POINTS(.count = 2);
#define BAD_CALL(plan, words, ...)                                                                 \
    REFUSED(rsf_cl_eval(plan, &two, &RSF_CL_CALL(__VA_ARGS__), NULL, &last_error),                 \
            RSF_ERROR_ARGUMENT, words)
    BAD_CALL(own.plan, "`results` buffer has 16384 bytes", .parameters = start, .results = end);
    BAD_CALL(own.plan, "`parameters` buffer has", .parameters = end, .results = start);
    BAD_CALL(own.plan, "no `parameters` buffer", .results = start);
    BAD_CALL(own.plan, "no multiple", .parameters = start, .results = {own.buffer, 2});
    BAD_CALL(own.plan, "wait list", .parameters = start, .results = start, .wait_count = 1);
    BAD_CALL(PLAN(own.spline, .derivatives = 1), "another cl_context", .parameters = start,
             .results = start);
    stop_solver(&own);
}

TEST_MAIN(RUN(a_call_returns_before_its_inputs_exist), RUN(a_grid_takes_device_axes_and_strides),
          RUN(bound_points_follow_coefficients_on_the_device),
          RUN(a_call_may_not_reach_past_its_buffers))
