/* Where the device shares the host's memory, kernels use the caller's arrays in place. Otherwise
 * parts of the job take turns in two slots of pinned memory, with a queue each for uploads and
 * downloads, so that one part's transfers overlap the other's kernels. */
#include "opencl/transfer.h"

#include "opencl/box.h"
#include "opencl/inputs.h"

/* A device buffer and the pinned host memory that mirrors it. */
typedef struct {
    rsf_scratch_buffer device;
    cl_mem pinned;
    char *host;
} mirror;

typedef struct {
    mirror inputs, outputs;
    cl_mem borrowed[3]; /* the caller's parameters, results and basis indices */
    rsf_job part;
    bool staged;
    cl_event done; /* NULL while the slot is free */
} slot;

struct rsf_staging {
    cl_command_queue upload, download;
    cl_mem counts;
    slot slots[2];
};

typedef struct {
    rsf_cl_plan *plan;
    rsf_device *device;
    const rsf_request *request;
    const rsf_cl_bound *bound;
    rsf_tally *tally;
} transfer;

static void unpin(const rsf_device *device, mirror *pair) {
    if (pair->host) {
        clEnqueueUnmapMemObject(device->staging->upload, pair->pinned, pair->host, 0, NULL, NULL);
        clFinish(device->staging->upload);
    }
    pair->host = NULL;
    release_buffer(&pair->pinned);
}

void rsf_staging_destroy(rsf_device *device) {
    rsf_staging *staging = device->staging;
    if (!staging)
        return;
    for (int i = 0; i < 4; i++) {
        mirror *pair = i % 2 ? &staging->slots[i / 2].inputs : &staging->slots[i / 2].outputs;
        unpin(device, pair);
        release_buffer(&pair->device.memory);
    }
    release_buffer(&staging->counts);
    if (staging->upload)
        clReleaseCommandQueue(staging->upload);
    if (staging->download)
        clReleaseCommandQueue(staging->download);
    free(staging);
}

static rsf_status ensure_queue(const rsf_device *device, cl_command_queue *queue,
                               rsf_error *error) {
    cl_int code = CL_SUCCESS;
    if (!*queue)
        *queue = clCreateCommandQueue(device->context, device->facts.id,
                                      device->profile ? CL_QUEUE_PROFILING_ENABLE : 0, &code);
    return cl_check(code, "clCreateCommandQueue", error);
}

rsf_status rsf_staging_prepare(rsf_device *device, rsf_error *error) {
    if (!device->staging)
        device->staging = allocate(1, sizeof(rsf_staging));
    if (!device->staging)
        return FAIL_MEMORY(error);
    TRY(ensure_queue(device, &device->staging->upload, error));
    TRY(ensure_queue(device, &device->staging->download, error));
    if (device->staging->counts)
        return RSF_OK;
    return rsf_create_buffer(device, CL_MEM_READ_WRITE, sizeof(cl_ulong[4]), NULL, "the counts",
                             &device->staging->counts, error);
}

static rsf_status reserve_mirror(const rsf_device *device, mirror *pair, int64_t bytes,
                                 rsf_error *error) {
    if (pair->host && pair->device.bytes >= bytes)
        return RSF_OK;
    unpin(device, pair);
    TRY(rsf_reserve_buffer(device, &pair->device, bytes, "one row's results", error));
    TRY(rsf_create_buffer(device, CL_MEM_READ_WRITE | CL_MEM_ALLOC_HOST_PTR, pair->device.bytes,
                          NULL, "one row's results", &pair->pinned, error));
    cl_int code;
    pair->host = clEnqueueMapBuffer(device->staging->upload, pair->pinned, CL_TRUE,
                                    CL_MAP_READ | CL_MAP_WRITE, 0, (size_t)pair->device.bytes, 0,
                                    NULL, NULL, &code);
    return cl_check(code, "clEnqueueMapBuffer", error);
}

static int64_t basis_index_bytes(const transfer *work, int64_t rows) {
    return work->request->basis ? rows * work->request->dim * (int64_t)sizeof(int64_t) : 0;
}

/* Basis indices lead the staged outputs, since they need the stricter alignment. */
static void unstage_outputs(const transfer *work, const rsf_job *part, const char *staged) {
    const rsf_request *request = work->request;
    if (request->basis)
        memcpy(part->basis_indices, staged, (size_t)basis_index_bytes(work, part->count));
    staged += basis_index_bytes(work, part->count);
    if (part->packed_results) {
        memcpy(part->results, staged, (size_t)(part->count * request_row_bytes(request)));
        return;
    }
    int64_t index[MAX_LEVELS];
    job_split_row(part, part->first, index);
    for (int64_t row = 0; row < part->count; row++, job_step(part, index, part->levels - 1)) {
        char *results = part->results + job_offset(part, index);
        for (int p = 0; p < request->partials; p++)
            for (int c = 0; c < request->components; c++, staged += real_bytes(request->precision))
                store_real(results + p * part->partial_stride + c * part->component_stride, 0,
                           load_real(staged, request->precision), request->precision);
    }
}

static void free_slot(slot *place) {
    release_event(&place->done);
    for (int i = 0; i < 3; i++)
        release_buffer(&place->borrowed[i]);
}

static rsf_status drain(const transfer *work, slot *place, rsf_error *error) {
    if (!place->done)
        return RSF_OK;
    TRY_CL(error, clWaitForEvents, 1, &place->done);
    if (place->staged)
        unstage_outputs(work, &place->part, place->outputs.host);
    free_slot(place);
    return RSF_OK;
}

typedef struct {
    char *start;
    int64_t bytes;
} host_range;

static host_range result_range(const transfer *work, const rsf_job *part) {
    int64_t reach[2];
    rsf_job_result_reach(part, work->request, reach);
    return (host_range){part->results + reach[0], reach[1] - reach[0]};
}

static bool shares_results(const transfer *work, const rsf_job *part) {
    const rsf_job_limits *limits = &work->device->limits;
    return (part->packed_results ? limits->shares_packed : limits->shares_strided) &&
           result_range(work, part).bytes <= work->device->facts.largest_buffer;
}

/* Empty unless the kernel can read the parameters in place. Buffers must not overlap, as they
 * would for parameters and results in one array of structs. */
static host_range shared_parameters(const transfer *work, const rsf_job *part, const rsf_box *box) {
    if (part->grid || part->indexed || !work->device->limits.shares_packed)
        return (host_range){NULL, 0};
    const rsf_source *first = &part->source[0], *last = &part->source[work->request->variables - 1];
    const int64_t across = last->start - first->start, along = first->step * (box->count[1] - 1);
    const host_range range = {(char *)first->start + box->first[1] * first->step +
                                  smaller(across, 0) + smaller(along, 0),
                              llabs(across) + llabs(along) + real_bytes(part->parameter_type)};
    const host_range results = result_range(work, part);
    const bool apart =
        (uintptr_t)range.start + (uintptr_t)range.bytes <= (uintptr_t)results.start ||
        (uintptr_t)results.start + (uintptr_t)results.bytes <= (uintptr_t)range.start;
    return apart && range.bytes <= work->device->facts.largest_buffer ? range
                                                                      : (host_range){NULL, 0};
}

static rsf_status borrow(const transfer *work, cl_mem_flags access, host_range range,
                         cl_mem *buffer, rsf_error *error) {
    return rsf_create_buffer(work->device, access | CL_MEM_USE_HOST_PTR, range.bytes, range.start,
                             "the caller's arrays", buffer, error);
}

static rsf_status send_inputs(const transfer *work, slot *place, const rsf_box *box,
                              rsf_job *on_device, rsf_device_arrays *arrays, rsf_error *error) {
    const host_range shared = shared_parameters(work, &place->part, box);
    if (shared.bytes) {
        TRY(borrow(work, CL_MEM_READ_ONLY, shared, &place->borrowed[0], error));
        arrays->parameters = place->borrowed[0];
        for (int v = 0; v < work->request->variables; v++)
            arrays->source[v] = place->part.source[v].start - shared.start;
        return RSF_OK;
    }
    const int64_t bytes = rsf_input_bytes(on_device, work->plan->packed, box);
    if (bytes)
        TRY(reserve_mirror(work->device, &place->inputs, bytes, error));
    rsf_gather_inputs(on_device, work->plan->packed, box, place->inputs.host,
                      place->inputs.device.memory, arrays);
    if (!bytes)
        return RSF_OK;
    cl_command_queue queue = work->device->staging->upload;
    cl_event sent;
    TRY_CL(error, clEnqueueWriteBuffer, queue, arrays->parameters, CL_FALSE, 0, (size_t)bytes,
           place->inputs.host, 0, NULL, &sent);
    rsf_status status = CL_CALL(error, clFlush, queue);
    rsf_device_time(work->device, sent, &work->tally->upload_seconds);
    if (!status)
        status = rsf_device_follow(work->device, 1, &sent, error);
    release_event(&sent);
    return status;
}

/* Mapping is what makes a kernel's writes to borrowed memory visible on the host. */
static rsf_status return_borrowed(const transfer *work, cl_mem buffer, int64_t bytes,
                                  rsf_error *error) {
    rsf_device *device = work->device;
    cl_int code;
    cl_event event;
    void *mapped = clEnqueueMapBuffer(device->queue, buffer, CL_FALSE, CL_MAP_READ, 0,
                                      (size_t)bytes, AFTER_LAST(device), &event, &code);
    TRY(cl_check(code, "clEnqueueMapBuffer", error));
    rsf_device_advance(device, event);
    rsf_device_time(device, event, &work->tally->download_seconds);
    TRY_CL(error, clEnqueueUnmapMemObject, device->queue, buffer, mapped, AFTER_LAST(device),
           &event);
    rsf_device_advance(device, event);
    return RSF_OK;
}

static rsf_status evaluate_in_place(const transfer *work, slot *place, const rsf_job *on_device,
                                    rsf_device_arrays *arrays, rsf_error *error) {
    const host_range results = result_range(work, &place->part);
    const host_range indices = {(char *)place->part.basis_indices,
                                basis_index_bytes(work, place->part.count)};
    TRY(borrow(work, CL_MEM_READ_WRITE, results, &place->borrowed[1], error));
    if (indices.bytes)
        TRY(borrow(work, CL_MEM_READ_WRITE, indices, &place->borrowed[2], error));
    arrays->results = (rsf_cl_buffer){place->borrowed[1], place->part.results - results.start};
    arrays->basis_indices.memory = place->borrowed[2];
    TRY(rsf_enqueue_job(work->plan, on_device, arrays, work->bound, work->tally, true, error));
    TRY(return_borrowed(work, place->borrowed[1], results.bytes, error));
    if (indices.bytes)
        TRY(return_borrowed(work, place->borrowed[2], indices.bytes, error));
    TRY_CL(error, clRetainEvent, work->device->last);
    place->done = work->device->last;
    return drain(work, place, error);
}

static rsf_status evaluate_staged(const transfer *work, slot *place, rsf_job *on_device,
                                  rsf_device_arrays *arrays, rsf_error *error) {
    rsf_device *device = work->device;
    const int64_t index_bytes = basis_index_bytes(work, on_device->count);
    const int64_t bytes = index_bytes + on_device->count * request_row_bytes(work->request);
    TRY(reserve_mirror(device, &place->outputs, bytes, error));
    TRY(rsf_job_set_layout(on_device, work->request, NULL, error));
    cl_mem outputs = place->outputs.device.memory;
    arrays->results = (rsf_cl_buffer){outputs, index_bytes};
    arrays->basis_indices.memory = index_bytes ? outputs : NULL;
    TRY(rsf_enqueue_job(work->plan, on_device, arrays, work->bound, work->tally, true, error));
    TRY_CL(error, clFlush, device->queue);
    TRY_CL(error, clEnqueueReadBuffer, device->staging->download, outputs, CL_FALSE, 0,
           (size_t)bytes, place->outputs.host, AFTER_LAST(device), &place->done);
    rsf_device_time(device, place->done, &work->tally->download_seconds);
    return CL_CALL(error, clFlush, device->staging->download);
}

/* Takes all that one buffer holds if nothing has to be staged, and else what a slot does. */
static rsf_box next_part(const transfer *work, const rsf_job *job, int64_t row, slot *place) {
    const int64_t row_bytes = larger(request_row_bytes(work->request) + basis_index_bytes(work, 1),
                                     (work->request->variables + 1) * (int64_t)sizeof(double));
    const int64_t left = job->first + job->count - row;
    const int64_t staging_bytes = work->device->limits.staging_bytes;
    rsf_box box = box_from(
        job, row, smaller(left, larger(1, work->device->facts.largest_buffer / row_bytes)));
    place->part = rsf_job_part(job, work->request, row, box.rows);
    const bool few_inputs = work->bound || shared_parameters(work, &place->part, &box).bytes ||
                            rsf_input_bytes(job, work->plan->packed, &box) <= staging_bytes;
    if (!few_inputs || !shares_results(work, &place->part)) {
        box = box_from(job, row, smaller(left, larger(1, staging_bytes / row_bytes)));
        place->part = rsf_job_part(job, work->request, row, box.rows);
    }
    place->staged = !shares_results(work, &place->part);
    return box;
}

static rsf_status run_parts(const transfer *work, const rsf_job *job, rsf_error *error) {
    slot *slots = work->device->staging->slots;
    int turn = 0;
    for (int64_t row = job->first; row < job->first + job->count;) {
        slot *place = &slots[turn];
        TRY(drain(work, place, error));
        const rsf_box box = next_part(work, job, row, place);
        rsf_job on_device = place->part;
        rsf_device_arrays arrays = {.counts = {work->device->staging->counts, 0}};
        if (!work->bound)
            TRY(send_inputs(work, place, &box, &on_device, &arrays, error));
        TRY(place->staged ? evaluate_staged(work, place, &on_device, &arrays, error)
                          : evaluate_in_place(work, place, &on_device, &arrays, error));
        turn ^= place->staged;
        row += box.rows;
    }
    TRY(drain(work, &slots[turn], error));
    return drain(work, &slots[!turn], error);
}

static rsf_status run_and_count(const transfer *work, const rsf_job *job, rsf_error *error) {
    static const cl_ulong zeros[4] = {0};
    rsf_device *device = work->device;
    cl_event event;
    TRY_CL(error, clEnqueueWriteBuffer, device->queue, device->staging->counts, CL_FALSE, 0,
           sizeof zeros, zeros, AFTER_LAST(device), &event);
    rsf_device_advance(device, event);
    TRY(run_parts(work, job, error));
    cl_ulong counts[4];
    TRY_CL(error, clEnqueueReadBuffer, device->queue, device->staging->counts, CL_TRUE, 0,
           sizeof counts, counts, AFTER_LAST(device), NULL);
    work->tally->outside += (int64_t)counts[0];
    work->tally->nan += (int64_t)counts[1];
    work->tally->refused += (int64_t)counts[2];
    work->tally->bad_indices += (int64_t)counts[3];
    return RSF_OK;
}

rsf_status rsf_run_host_job(rsf_cl_plan *plan, const rsf_job *job, const rsf_cl_bound *bound,
                            rsf_tally *tally, rsf_error *error) {
    rsf_device *device = plan->device;
    TRY(rsf_staging_prepare(device, error));
    const transfer work = {plan, device, &plan->packed->request, bound, tally};
    const rsf_status status = run_and_count(&work, job, error);
    if (status) {
        /* No command may outlive the call, since some write to the caller's memory. */
        clFinish(device->staging->upload);
        clFinish(device->queue);
        clFinish(device->staging->download);
        free_slot(&device->staging->slots[0]);
        free_slot(&device->staging->slots[1]);
    }
    rsf_device_collect_times(device);
    return status;
}
