/* A time loop that stays on the device. Each step, our own kernel inflates a sphere's control
 * points, rsform evaluates points and normals on a bound grid, and a second kernel of ours adds up
 * the flux of the position through the surface. The host waits once, at the end. */
#include <rsform/opencl.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { STEPS = 50, SIDE = 128, POINTS = SIDE * SIDE };

static const char *source =
    "__kernel void inflate(__global float4 *coefs) {\n"
    "    coefs[get_global_id(0)].xyz *= 1.01f;\n"
    "}\n"
    "__kernel void add_flux(__global const float *surface, __global float *flux) {\n"
    "    const size_t i = get_global_id(0);\n"
    "    flux[i] += dot(vload3(2 * i, surface), vload3(2 * i + 1, surface));\n"
    "}\n";

static rsf_error error;

static void check(int failed, const char *message) {
    if (failed) {
        fprintf(stderr, "%s\n", message);
        exit(1);
    }
}

static cl_mem buffer_of(cl_context cl, size_t floats, float *content) {
    cl_mem buffer = clCreateBuffer(cl, content ? CL_MEM_COPY_HOST_PTR : CL_MEM_READ_WRITE,
                                   floats * sizeof(float), content, NULL);
    check(!buffer, "no buffer");
    return buffer;
}

int main(void) {
    /* The solver's own OpenCL. */
    cl_platform_id platform;
    cl_device_id device = NULL;
    check(clGetPlatformIDs(1, &platform, NULL) ||
              clGetDeviceIDs(platform, CL_DEVICE_TYPE_ALL, 1, &device, NULL),
          "no OpenCL device");
    cl_context cl = clCreateContext(NULL, 1, &device, NULL, NULL, NULL);
    cl_command_queue queue = clCreateCommandQueue(cl, device, 0, NULL);
    cl_program program = clCreateProgramWithSource(cl, 1, &source, NULL, NULL);
    check(clBuildProgram(program, 0, NULL, NULL, NULL, NULL), "the kernels do not build");
    cl_kernel inflate = clCreateKernel(program, "inflate", NULL),
              add_flux = clCreateKernel(program, "add_flux", NULL);

    const rsf_quantity wanted[] = {RSF_QUANTITY_POINT, RSF_QUANTITY_NORMAL};
    rsf_context *context;
    rsf_spline *sphere;
    rsf_plan *plan;
    rsf_binding *grid;
    check(rsf_cl_context_create(cl, queue, NULL, &context, &error) ||
              rsf_spline_sphere(1, NULL, &sphere, &error) ||
              rsf_plan_create(context, sphere,
                              &RSF_PLAN_OPTIONS(.precision = RSF_F32, .quantity_count = 2,
                                                .quantities = wanted),
                              &plan, &error) ||
              rsf_binding_create(plan, &RSF_POINTS(.grid = 1, .axis_count = {SIDE, SIDE}), &grid,
                                 &error),
          error.message);

    static float start[POINTS], flux[POINTS];
    const rsf_spline_desc *shape = rsf_spline_describe(sphere);
    for (int64_t i = 0; i < shape->coef_count; i++)
        start[i] = (float)shape->coefs[i];
    cl_mem coefs = buffer_of(cl, (size_t)shape->coef_count, start),
           surface = buffer_of(cl, (size_t)6 * POINTS, NULL), sums = buffer_of(cl, POINTS, flux);
    check(clSetKernelArg(inflate, 0, sizeof(cl_mem), &coefs) ||
              clSetKernelArg(add_flux, 0, sizeof(cl_mem), &surface) ||
              clSetKernelArg(add_flux, 1, sizeof(cl_mem), &sums),
          "bad kernel arguments");

    /* This queue is in order. On one that is not, pass events: see rsf_cl_call. */
    const size_t control_points = (size_t)shape->coef_count / 4, points = POINTS;
    for (int step = 0; step < STEPS; step++) {
        check(clEnqueueNDRangeKernel(queue, inflate, 1, NULL, &control_points, NULL, 0, NULL, NULL),
              "inflate failed");
        check(rsf_cl_plan_set_coefs(plan, 0, shape->coef_count, &RSF_CL_CALL(.coefs = {coefs, 0}),
                                    &error) ||
                  rsf_cl_eval_bound(grid, &RSF_CL_CALL(.results = {surface, 0}), NULL, &error),
              error.message);
        check(clEnqueueNDRangeKernel(queue, add_flux, 1, NULL, &points, NULL, 0, NULL, NULL),
              "add_flux failed");
    }
    check(clEnqueueReadBuffer(queue, sums, CL_TRUE, 0, sizeof flux, flux, 0, NULL, NULL),
          "reading failed");

    /* On a sphere, position . normal is the radius, at the poles too. */
    const double exact = 1.01 * (pow(1.01, STEPS) - 1) / 0.01;
    int wrong = 0;
    for (int i = 0; i < POINTS; i++)
        wrong += !(fabs(flux[i] - exact) < 1e-4 * exact);
    printf("flux %.3f, exactly %.3f; wrong at %d of %d points\n", flux[0], exact, wrong, POINTS);

    rsf_binding_destroy(grid);
    rsf_plan_destroy(plan);
    rsf_spline_destroy(sphere);
    rsf_context_destroy(context);
    return wrong != 0;
}
