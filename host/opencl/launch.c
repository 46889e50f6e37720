#include "opencl/launch.h"

#include "opencl/box.h"
#include "opencl/source.h"

#include <kernels/launch.h>

enum { MOST_ITEMS = 1 << 30 };

rsf_status rsf_cl_upload_plan(rsf_cl_plan *plan, rsf_error *error) {
    const rsf_packed *packed = plan->packed;
    const rsf_device *device = plan->device;
    if (packed->request.precision == RSF_F64 && !device->facts.has_doubles)
        return FAIL(error, RSF_ERROR_UNAVAILABLE, "%s has no doubles: use f32, or another back end",
                    device->facts.name);
    const cl_mem_flags flags = CL_MEM_READ_ONLY | CL_MEM_COPY_HOST_PTR;
    if (!plan->tables)
        TRY(rsf_create_buffer(device, flags, packed->table_bytes, packed->tables, "the knot tables",
                              &plan->tables, error));
    if (!plan->coefs)
        TRY(rsf_create_buffer(device, flags,
                              packed->coef_count * real_bytes(packed->request.precision) +
                                  OVERRUN_BYTES,
                              packed->coefs, "the coefficients", &plan->coefs, error));
    return RSF_OK;
}

/* The launches for one shape's part of one box. */
typedef struct {
    rsf_cl_plan *plan;
    const rsf_job *job;
    rsf_device_arrays arrays;
    const rsf_basis_table *bound_table;
    rsf_tally *tally;
    bool timed;
    rsf_box box;
    const rsf_program *program;
    cl_mem basis_table;
    int64_t members;
    rsf_launch launch;
} launcher;

static rsf_status enqueue_kernel(launcher *work, rsf_kernel_role role, int64_t lines, int64_t runs,
                                 rsf_error *error) {
    rsf_device *device = work->plan->device;
    const rsf_device_arrays *arrays = &work->arrays;
    if (count_product(lines, runs) > INT32_MAX)
        return FAIL(error, RSF_ERROR_UNAVAILABLE, "the job needs too many work-items at once");
    work->launch.runs = (int32_t)runs;
    work->launch.items = (int32_t)(lines * runs);
    cl_kernel kernel = work->program->kernels[role];
    const cl_mem buffers[] = {work->plan->tables,     work->plan->coefs,
                              arrays->parameters,     arrays->spline_indices.memory,
                              arrays->results.memory, arrays->basis_indices.memory,
                              arrays->counts.memory,  work->basis_table,
                              device->slices.memory};
    const cl_uint buffer_count = sizeof buffers / sizeof(cl_mem);
    for (cl_uint i = 0; i < buffer_count; i++)
        TRY_CL(error, clSetKernelArg, kernel, i, sizeof(cl_mem), &buffers[i]);
    TRY_CL(error, clSetKernelArg, kernel, buffer_count, sizeof work->launch, &work->launch);
    const size_t group = work->program->group_sizes[role];
    const size_t items = (size_t)round_up(work->launch.items, (int64_t)group);
    cl_event event;
    TRY_CL(error, clEnqueueNDRangeKernel, device->queue, kernel, 1, NULL, &items, &group,
           AFTER_LAST(device), &event);
    rsf_device_advance(device, event);
    rsf_device_time(device, event, work->timed ? &work->tally->kernel_seconds : NULL);
    work->tally->launches++;
    return RSF_OK;
}

static int64_t runs_along(const launcher *work, int level) {
    const rsf_kernel_style *style = &work->program->style;
    return divide_up(work->box.first[level] % style->lanes + work->box.count[level],
                     (int64_t)style->lanes * style->run);
}

static void describe_rows(launcher *work) {
    const rsf_job *job = work->job;
    const rsf_request *request = &work->plan->packed->request;
    rsf_launch *launch = &work->launch;
    int64_t row_stride = 1;
    for (int level = job->levels - 1; level > 0; level--) {
        launch->level[level - 1] = (rsf_launch_level){
            work->box.first[level], work->box.count[level], job->stride[level], row_stride};
        row_stride *= job->extent[level];
    }
    launch->spline_result_stride = job->indexed ? 0 : job->stride[0];
    launch->spline_row_stride = job->indexed ? 0 : row_stride;
    launch->results = work->arrays.results.offset - job->origin;
    launch->partial_stride = job->partial_stride;
    launch->component_stride = job->component_stride;
    launch->basis_indices =
        work->arrays.basis_indices.offset -
        (request->basis ? job->first * request->dim * (int64_t)sizeof(int64_t) : 0);
}

static void describe_box(launcher *work) {
    const rsf_job *job = work->job;
    const rsf_packed *packed = work->plan->packed;
    const rsf_device_arrays *arrays = &work->arrays;
    work->launch = (rsf_launch){.axes = packed->axes,
                                .recipe = packed->recipe_words,
                                .part_weights = packed->part_weights,
                                .spline_indices = arrays->spline_indices.offset,
                                .spline_index_step = job->spline_index_step,
                                .counts = arrays->counts.memory ? arrays->counts.offset : -1,
                                .spline_count = packed->spline_count,
                                .float_parameters = job->parameter_type == RSF_F32};
    for (int v = 0; v < packed->request.variables; v++)
        work->launch.variable[v] = (rsf_launch_variable){
            arrays->source[v], job->source[v].step, job->source[v].spline_step,
            arrays->even[v] ? job->extent[v + 1] : 0, 0};
    describe_rows(work);
}

static void use_table(launcher *work, const rsf_basis_table *table) {
    work->basis_table = table->memory;
    work->launch.table_rows = table->rows;
    work->launch.columns_per_spline = table->columns_per_spline;
    for (int v = 0; v < work->plan->packed->request.variables; v++)
        work->launch.variable[v].column = table->column[v];
}

static unsigned variant_of(const rsf_job *job, bool tabulated) {
    return (job->grid ? VARIANT_GRID : 0U) | (job->indexed ? VARIANT_INDEXED : 0U) |
           (tabulated ? VARIANT_TABULATED : 0U);
}

static rsf_kernel_style style_of(const rsf_cl_plan *plan, const rsf_job *job, int shape) {
    return rsf_choose_style(&plan->device->facts, plan->packed, shape, variant_of(job, false));
}

rsf_basis_table rsf_lay_out_table(const rsf_cl_plan *plan, const rsf_job *job, const rsf_box *box) {
    const rsf_request *request = &plan->packed->request;
    rsf_basis_table table = {0};
    /* Splines of different shapes never share a block, whose size is theirs to choose. */
    int64_t block = 1;
    for (int s = 0; s < plan->packed->shape_count; s++) {
        table.rows =
            larger(table.rows, TABLE_BASIS + rsf_basis_rows(request, &plan->packed->shapes[s]));
        block = larger(block, TABLE_BLOCK(style_of(plan, job, s).lanes));
    }
    int64_t columns = 0;
    for (int v = 0; v < request->variables; v++) {
        const int64_t first = box->first[job_level(job, v)], start = first - first % block;
        table.column[v] = columns - start;
        columns += round_up(first + box->count[job_level(job, v)] - start, block);
    }
    table.columns_per_spline = job->indexed ? 0 : columns;
    for (int v = 0; v < request->variables; v++)
        table.column[v] -= box->first[0] * table.columns_per_spline;
    table.bytes = count_product(count_product(columns, box->count[0]),
                                table.rows * real_bytes(request->precision));
    return table;
}

static int32_t members_below(const rsf_packed *packed, const rsf_shape *shape, int64_t spline) {
    const int32_t *members = (const int32_t *)(packed->tables + shape->members);
    int32_t low = 0;
    for (int32_t high = shape->member_count; low < high;) {
        const int32_t middle = low + (high - low) / 2;
        if (members[middle] < spline)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* Finds the box's splines of this shape and, if there are any, their program. */
static rsf_status select_shape(launcher *work, int s, bool tabulated, rsf_error *error) {
    rsf_cl_plan *plan = work->plan;
    const rsf_shape *shape = &plan->packed->shapes[s];
    const int32_t first = members_below(plan->packed, shape, work->box.first[0]);
    work->members =
        work->job->indexed
            ? 1
            : members_below(plan->packed, shape, work->box.first[0] + work->box.count[0]) - first;
    work->launch.members = shape->members + first * (int64_t)sizeof(int32_t);
    work->launch.shape = s;
    const unsigned variant =
        variant_of(work->job, tabulated || style_of(plan, work->job, s).contracts_grid);
    if (work->members && !plan->programs[s][variant])
        TRY(rsf_get_program(plan->device, plan->packed, s, variant, work->tally,
                            &plan->programs[s][variant], error));
    work->program = plan->programs[s][variant];
    return RSF_OK;
}

static rsf_status tabulate(launcher *work, rsf_error *error) {
    for (int v = 0; v < work->plan->packed->request.variables; v++) {
        work->launch.which_variable = v;
        TRY(enqueue_kernel(work, KERNEL_TABULATE, work->members,
                           runs_along(work, job_level(work->job, v)), error));
    }
    return RSF_OK;
}

/* Where each variable's slices start, in reals; starts[variables - 1] is their end. */
static int64_t lay_out_slices(const rsf_packed *packed, int shape, const rsf_box *box,
                              int64_t members, int64_t *starts, int64_t *pitches) {
    enum { WIDEST_VECTOR = 8 };
    const rsf_request *request = &packed->request;
    const int last = request->variables - 1;
    starts[0] = 0;
    for (int64_t v = 0, lines = members; v < last; v++) {
        lines *= box->count[v + 1];
        pitches[v] = round_up(packed->shapes[shape].largest_stride[v], WIDEST_VECTOR);
        starts[v + 1] = count_sum(
            starts[v],
            count_product(lines, count_partials((int)v + 1, request->derivatives) * pitches[v]));
    }
    return count_sum(count_product(starts[last], real_bytes(request->precision)), OVERRUN_BYTES);
}

static rsf_status contract_grid(launcher *work, rsf_error *error) {
    rsf_device *device = work->plan->device;
    const rsf_packed *packed = work->plan->packed;
    const rsf_kernel_style *style = &work->program->style;
    rsf_launch *launch = &work->launch;
    int64_t starts[RSF_MAX_VARIABLES], pitches[RSF_MAX_VARIABLES], lines = work->members;
    const int64_t bytes = lay_out_slices(packed, launch->shape, &work->box, lines, starts, pitches);
    TRY(rsf_reserve_buffer(device, &device->slices, bytes, "a grid's slices", error));
    const int last = packed->request.variables - 1;
    for (int v = 0; v < last; v++) {
        lines *= work->box.count[v + 1];
        launch->which_variable = v;
        launch->to_slices = starts[v];
        launch->to_pitch = pitches[v];
        TRY(enqueue_kernel(work, KERNEL_REDUCE, lines,
                           divide_up(pitches[v], (int64_t)style->lanes * style->run), error));
        launch->from_slices = starts[v];
        launch->from_pitch = pitches[v];
    }
    return enqueue_kernel(work, KERNEL_EVALUATE, lines, runs_along(work, last + 1), error);
}

/* A group that shares a tile of centres must share a spline, so each gets a launch. */
static rsf_status evaluate_points(launcher *work, rsf_error *error) {
    const int last = work->job->levels - 1;
    const int64_t together = work->program->style.tiled ? 1 : work->members;
    const int64_t lines = together * (work->box.rows / work->box.count[0] / work->box.count[last]);
    for (int64_t member = 0; member < work->members; member += together) {
        TRY(enqueue_kernel(work, KERNEL_EVALUATE, lines, runs_along(work, last), error));
        work->launch.members += together * (int64_t)sizeof(int32_t);
    }
    return RSF_OK;
}

static rsf_status evaluate_shape(launcher *work, int shape, rsf_error *error) {
    TRY(select_shape(work, shape, work->bound_table, error));
    if (!work->members)
        return RSF_OK;
    if (work->bound_table)
        use_table(work, work->bound_table);
    if (!work->program->style.contracts_grid)
        return evaluate_points(work, error);
    if (!work->bound_table) {
        rsf_device *device = work->plan->device;
        rsf_basis_table table = rsf_lay_out_table(work->plan, work->job, &work->box);
        TRY(rsf_reserve_buffer(device, &device->basis_table, table.bytes, "a grid's basis values",
                               error));
        table.memory = device->basis_table.memory;
        use_table(work, &table);
        TRY(tabulate(work, error));
    }
    return contract_grid(work, error);
}

static int64_t scratch_bytes(const launcher *work, const rsf_box *box) {
    int64_t most = 0, starts[RSF_MAX_VARIABLES], pitches[RSF_MAX_VARIABLES];
    for (int s = 0; s < work->plan->packed->shape_count; s++)
        if (style_of(work->plan, work->job, s).contracts_grid)
            most = larger(
                most, lay_out_slices(work->plan->packed, s, box, box->count[0], starts, pitches));
    if (!most || work->bound_table)
        return most;
    return count_sum(most, rsf_lay_out_table(work->plan, work->job, box).bytes);
}

static rsf_box next_box(const launcher *work, int64_t row) {
    /* Smaller boxes would spend more on launching than they save in cache. */
    enum { WORTHWHILE_ROWS = 1 << 18 };
    const rsf_job *job = work->job;
    const rsf_job_limits *limits = &work->plan->device->limits;
    int64_t most = smaller(job->first + job->count - row, MOST_ITEMS);
    for (int s = 0; s < work->plan->packed->shape_count; s++)
        most = smaller(most, 1 + limits->launch_operations /
                                     rsf_operations_per_row(work->plan->packed, s, job->grid));
    rsf_box box = box_from(job, row, most);
    while (box.rows > 1 &&
           scratch_bytes(work, &box) > (box.rows > WORTHWHILE_ROWS ? limits->preferred_scratch_bytes
                                                                   : limits->largest_scratch_bytes))
        box = box_from(job, row, box.rows / 2);
    return box;
}

rsf_status rsf_enqueue_job(rsf_cl_plan *plan, const rsf_job *job, const rsf_device_arrays *arrays,
                           const rsf_cl_bound *bound, rsf_tally *tally, bool timed,
                           rsf_error *error) {
    launcher work = {.plan = plan, .job = job, .arrays = *arrays, .tally = tally, .timed = timed};
    if (bound) {
        work.bound_table = &bound->table;
        work.arrays.spline_indices =
            (rsf_cl_buffer){bound->spline_indices, -bound->first_index * job->spline_index_step};
    }
    for (int64_t row = job->first; row < job->first + job->count; row += work.box.rows) {
        work.box = next_box(&work, row);
        describe_box(&work);
        for (int shape = 0; shape < plan->packed->shape_count; shape++)
            TRY(evaluate_shape(&work, shape, error));
    }
    return RSF_OK;
}

rsf_status rsf_enqueue_tabulation(rsf_cl_plan *plan, const rsf_job *job, const rsf_box *box,
                                  const rsf_device_arrays *arrays, const rsf_basis_table *table,
                                  rsf_error *error) {
    rsf_tally unused = {0};
    launcher work = {.plan = plan, .job = job, .arrays = *arrays, .tally = &unused, .box = *box};
    describe_box(&work);
    use_table(&work, table);
    for (int shape = 0; shape < plan->packed->shape_count; shape++) {
        TRY(select_shape(&work, shape, true, error));
        if (work.members)
            TRY(tabulate(&work, error));
    }
    return RSF_OK;
}
