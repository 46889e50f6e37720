/* The OpenCL back end's table. */
#include "common/counts.h"
#include "opencl/inputs.h"
#include "opencl/transfer.h"

static void destroy(void *state) {
    rsf_cl_plan *plan = state;
    if (rsf_device_is_ours(plan->device)) {
        release_buffer(&plan->tables);
        release_buffer(&plan->coefs);
    }
    free(plan);
}

/* Takes the device's lock, if it succeeds. */
static rsf_status lock_uploaded(rsf_cl_plan *plan, rsf_error *error) {
    TRY(rsf_device_lock(plan->device, error));
    const rsf_status status = rsf_cl_upload_plan(plan, error);
    if (status)
        rsf_device_unlock(plan->device);
    return status;
}

static rsf_status create(const rsf_resources *resources, const rsf_model *model, void **state,
                         rsf_error *error) {
    rsf_cl_plan *plan =
        allocate(1, sizeof *plan + (size_t)model->packed.shape_count * sizeof plan->programs[0]);
    if (!plan)
        return FAIL_MEMORY(error);
    plan->device = resources->device;
    plan->packed = &model->packed;
    *state = plan;
    if (plan->device->automatic)
        return RSF_OK;
    TRY(lock_uploaded(plan, error));
    rsf_device_unlock(plan->device);
    return RSF_OK;
}

static const char *device_name(const void *state) {
    return ((const rsf_cl_plan *)state)->device->facts.name;
}

static rsf_status run(void *state, const rsf_job *job, const void *object, rsf_tally *tally,
                      rsf_error *error) {
    rsf_cl_plan *plan = state;
    const rsf_cl_bound *bound = object;
    TRY(lock_uploaded(plan, error));
    const rsf_status status =
        rsf_run_host_job(plan, job, bound && bound->table.memory ? bound : NULL, tally, error);
    rsf_device_unlock(plan->device);
    return status;
}

static void unbind(void *object) {
    rsf_cl_bound *bound = object;
    if (rsf_device_is_ours(bound->device)) {
        release_buffer(&bound->table.memory);
        release_buffer(&bound->spline_indices);
    }
    free(bound);
}

static rsf_status tabulate_bound(rsf_cl_plan *plan, rsf_job job, const rsf_box *hull, char *block,
                                 rsf_cl_bound *bound, rsf_error *error) {
    rsf_device *device = plan->device;
    const int64_t bytes = rsf_input_bytes(&job, plan->packed, hull);
    cl_mem inputs = NULL;
    TRY(rsf_create_buffer(device, CL_MEM_READ_WRITE, bound->table.bytes, NULL, "bound points",
                          &bound->table.memory, error));
    TRY(rsf_create_buffer(device, CL_MEM_READ_ONLY, bytes, NULL, "bound points", &inputs, error));
    rsf_device_arrays arrays = {0};
    rsf_gather_inputs(&job, plan->packed, hull, block, inputs, &arrays);
    rsf_status status = bytes ? CL_CALL(error, clEnqueueWriteBuffer, device->queue, inputs, CL_TRUE,
                                        0, (size_t)bytes, block, 0, NULL, NULL)
                              : RSF_OK;
    if (!status)
        status = rsf_enqueue_tabulation(plan, &job, hull, &arrays, &bound->table, error);
    if (!status)
        status = CL_CALL(error, clWaitForEvents, 1, &device->last);
    bound->first_index = hull->first[1];
    if (job.indexed)
        bound->spline_indices = inputs;
    else
        release_buffer(&inputs);
    return status;
}

static rsf_status fill_bound(rsf_cl_plan *plan, const rsf_job *job, rsf_cl_bound *bound,
                             rsf_error *error) {
    const rsf_box hull = rsf_job_hull(job);
    bound->table = rsf_lay_out_table(plan, job, &hull);
    if (bound->table.bytes > plan->device->facts.largest_buffer)
        return RSF_OK;
    char *block = allocate(rsf_input_bytes(job, plan->packed, &hull), 1);
    if (!block)
        return FAIL_MEMORY(error);
    const rsf_status status = tabulate_bound(plan, *job, &hull, block, bound, error);
    free(block);
    return status;
}

static rsf_status bind(void *state, const rsf_job *job, void **object, rsf_error *error) {
    rsf_cl_plan *plan = state;
    rsf_cl_bound *bound = allocate(1, sizeof *bound);
    if (!bound)
        return FAIL_MEMORY(error);
    bound->device = plan->device;
    rsf_status status = lock_uploaded(plan, error);
    if (!status) {
        status = rsf_staging_prepare(plan->device, error);
        if (!status)
            status = fill_bound(plan, job, bound, error);
        rsf_device_unlock(plan->device);
    }
    if (status)
        unbind(bound);
    else
        *object = bound;
    return status;
}

static rsf_status refresh(void *state, int64_t first, int64_t count, rsf_error *error) {
    rsf_cl_plan *plan = state;
    rsf_device *device = plan->device;
    if (!plan->coefs)
        return RSF_OK;
    const size_t real = (size_t)real_bytes(plan->packed->request.precision);
    TRY(rsf_device_lock(device, error));
    const rsf_status status =
        CL_CALL(error, clEnqueueWriteBuffer, device->queue, plan->coefs, CL_TRUE,
                (size_t)first * real, (size_t)count * real,
                (char *)plan->packed->coefs + (size_t)first * real, AFTER_LAST(device), NULL);
    rsf_device_unlock(device);
    return status;
}

const rsf_backend_table rsf_opencl_backend = {create, destroy, device_name, run,
                                              bind,   unbind,  refresh};
