/* The CPU back end for one instruction set and precision. The build compiles this file for each,
 * with its flags, SINGLE, and ENGINE as the name of the table. */
#include "common/error.h"
#include "cpu/bound.h"
#include "cpu/prepare.h"

static void destroy(void *state) {
    cpu_plan *plan = state;
    free(plan->column_source);
    free(plan);
}

static rsf_status create(const rsf_resources *resources, const rsf_model *model, void **state,
                         rsf_error *error) {
    const rsf_packed *packed = &model->packed;
    cpu_plan *plan =
        allocate(1, sizeof *plan + (size_t)packed->shape_count * sizeof plan->shapes[0]);
    if (!plan)
        return FAIL_MEMORY(error);
    plan->object.engine = &ENGINE;
    plan->packed = packed;
    plan->pool = resources->pool;
    plan->column_source = allocate(request_columns(&packed->request), sizeof(int32_t));
    if (!plan->column_source) {
        destroy(plan);
        return FAIL_MEMORY(error);
    }
    prepare_plan(plan);
    *state = plan;
    return RSF_OK;
}

static const char *device_name(const void *state) {
    (void)state;
    return ISA_NAME;
}

typedef struct {
    const cpu_plan *plan;
    const rsf_job *job;
    bound_points *bound;
    rsf_tally *tally;
} call;

/* The items are bound blocks if there are any, else rows. */
static void run_items(void *argument, int64_t first, int64_t count, void *scratch) {
    const call *work = argument;
    const rsf_job *job = work->job;
    const rsf_request *request = &work->plan->packed->request;
    const bool packed_rows = job->component_stride == sizeof(real) &&
                             job->partial_stride == job->component_stride * request->components &&
                             job->stride[job->levels - 1] == request_row_bytes(request);
    task self = {work->plan, job, scratch, packed_rows, {0}};
    const unsigned float_mode = enter_default_float_mode();
    if (work->bound && work->bound->block_count)
        evaluate_bound_blocks(&self, work->bound->blocks + first, count);
    else if (job->grid)
        evaluate_grid(&self, work->bound ? work->bound->axes : NULL, job->first + first, count);
    else
        walk_rows(&self, job->first + first, count, evaluate_block, NULL);
    restore_float_mode(float_mode);
    tally_merge(work->tally, &self.tally);
}

static rsf_pool_work describe_work(call *work) {
    const cpu_plan *plan = work->plan;
    const rsf_job *job = work->job;
    rsf_pool_work items = {run_items, work, job->count, plan->scattered_grain,
                           job->indexed ? plan->indexed_bytes : plan->scattered_bytes};
    if (binds_axes(plan, job))
        items.scratch_bytes = plan->grid_bytes;
    if (contracts_grid(plan, job, plan->shapes[0]))
        items.grain = plan->grid_grain;
    if (work->bound && work->bound->block_count) {
        items.items = work->bound->block_count;
        items.grain = divide_up(items.grain, (int64_t)plan->scattered_vectors * LANES);
    }
    return items;
}

static rsf_status run(void *state, const rsf_job *job, const void *bound, rsf_tally *tally,
                      rsf_error *error) {
    if (!bound && evaluate_single_point(state, job))
        return RSF_OK;
    call work = {state, job, (bound_points *)bound, tally};
    const rsf_pool_work items = describe_work(&work);
    return rsf_pool_run(work.plan->pool, &items, error);
}

static void unbind(void *object) {
    bound_points *bound = object;
    free(bound->axes);
    free(bound->blocks);
    free(bound->tables);
    free(bound);
}

static void bind_on_one_thread(void *argument, int64_t first, int64_t count, void *scratch) {
    (void)first, (void)count;
    const call *work = argument;
    task self = {work->plan, work->job, scratch, false, {0}};
    const unsigned float_mode = enter_default_float_mode();
    bind_rows(&self, work->bound);
    restore_float_mode(float_mode);
}

static void do_nothing(void *argument, int64_t first, int64_t count, void *scratch) {
    (void)argument, (void)first, (void)count, (void)scratch;
}

static rsf_status fill_bound(call *work, rsf_error *error) {
    bound_points *bound = work->bound;
    rsf_pool *pool = work->plan->pool;
    const rsf_pool_work pass = {bind_on_one_thread, work, 1, 1, work->plan->indexed_bytes};
    TRY(rsf_pool_run(pool, &pass, error));
    bound->axes = allocate(work->job->extent[0], sizeof *bound->axes);
    bound->blocks = allocate(bound->block_count, sizeof *bound->blocks);
    bound->tables = allocate_aligned(bound->table_bytes);
    if (!bound->axes || !bound->blocks || !bound->tables)
        return FAIL_MEMORY(error);
    TRY(rsf_pool_run(pool, &pass, error));
    /* Starts the threads and sizes their scratch now, so that no evaluation has to. */
    rsf_pool_work rehearsal = describe_work(work);
    rehearsal.task = do_nothing;
    return rsf_pool_run(pool, &rehearsal, error);
}

static rsf_status bind(void *state, const rsf_job *job, void **bound, rsf_error *error) {
    call work = {state, job, allocate(1, sizeof(bound_points)), NULL};
    if (!work.bound)
        return FAIL_MEMORY(error);
    work.bound->object.engine = &ENGINE;
    const rsf_status status = fill_bound(&work, error);
    if (status)
        unbind(work.bound);
    else
        *bound = work.bound;
    return status;
}

const rsf_backend_table ENGINE = {create, destroy, device_name, run, bind, unbind, NULL};
