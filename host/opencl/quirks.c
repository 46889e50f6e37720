#include "opencl/quirks.h"

#include "common/counts.h"
#include "common/forms.h"

enum {
    CPU_LANES = 8,
    CPU_RUN = 512,
    GPU_GROUP = 128,
    SMALLEST_USEFUL_GROUP = 32,
    /* A fraction of what a compute unit has, so that several groups fit on it. */
    GPU_LOCAL_BYTES = 16 << 10,
    WIDEST_PASS = RSF_MAX_GEOMETRY_DIM,
    NARROW_PASS = 4,
};

/* Unrolling pays while the values fit in registers, and its compile time grows quickly. */
static int choose_unrolling(const rsf_packed *packed, const rsf_shape *shape, int width, bool cpu) {
    const rsf_request *request = &packed->request;
    const rsf_recipe *recipe = &packed->recipe;
    int64_t terms = 1, highest = 1;
    for (int v = 0; v < request->variables; v++) {
        terms *= shape->order[v];
        highest = larger(highest, shape->order[v]);
    }
    if (highest > 10 || request->derivatives > 4 || recipe->partial_count * (width + 1) > 100 ||
        recipe->part_count > 64)
        return 0;
    const int64_t sums = terms * (request->derivatives + 1) * (width + 1);
    return sums <= (cpu ? 64 : 4096) ? 2 : 1;
}

static void use_local_memory(rsf_kernel_style *style, const rsf_device_facts *facts,
                             const rsf_packed *packed, const rsf_shape *shape, unsigned variant) {
    const rsf_request *request = &packed->request;
    const int64_t budget = smaller(facts->local_bytes, GPU_LOCAL_BYTES) - 64;
    const int64_t real = real_bytes(request->precision);
    style->tiled = shape->form == RSF_FORM_ST && !(variant & VARIANT_INDEXED);
    const int64_t tile = style->tiled ? (4 + style->width) * real : 0;
    const int64_t stage = (request_columns(request) | 1) * real + 8;
    style->staged = request_columns(request) > 1 && style->width == request->dim &&
                    !request->basis && (tile + stage) * SMALLEST_USEFUL_GROUP <= budget;
    while (style->group_size > 1 &&
           (tile + (style->staged ? stage : 0)) * style->group_size > budget)
        style->group_size /= 2;
}

rsf_kernel_style rsf_choose_style(const rsf_device_facts *facts, const rsf_packed *packed,
                                  int shape_index, unsigned variant) {
    const rsf_request *request = &packed->request;
    const rsf_shape *shape = &packed->shapes[shape_index];
    const bool cpu = facts->kind == RSF_DEVICE_CPU;
    rsf_kernel_style style = {.lanes = 1, .run = 1, .group_size = 1};
    style.width = request->basis ? 1 : request->dim <= WIDEST_PASS ? request->dim : NARROW_PASS;
    style.unrolled = choose_unrolling(packed, shape, style.width, cpu);
    style.contracts_grid = (variant & VARIANT_GRID) && request->variables > 1 && !request->basis &&
                           shape->form != RSF_FORM_ST;
    if (cpu && !(variant & VARIANT_INDEXED)) {
        /* A group costs a CPU a call through its scheduler, so each has one long work-item. */
        style.run = CPU_RUN;
        style.lanes = style.unrolled && facts->has_doubles && !request->basis ? CPU_LANES : 1;
        return style;
    }
    style.group_size = (int)smaller(GPU_GROUP, facts->largest_group);
    if (!cpu)
        use_local_memory(&style, facts, packed, shape, variant);
    return style;
}

rsf_job_limits rsf_choose_limits(const rsf_device_facts *facts) {
    const bool cpu = facts->kind == RSF_DEVICE_CPU;
    const int64_t largest_scratch = smaller(facts->largest_buffer, 256 << 20);
    return (rsf_job_limits){
        .launch_operations = cpu ? INT64_C(1) << 36 : INT64_C(1) << 32,
        /* A CPU wants a grid's slices to stay in its last cache between two kernels, but each
         * further launch has to wake its threads. */
        .preferred_scratch_bytes = smaller(largest_scratch, cpu ? 16 << 20 : 64 << 20),
        .largest_scratch_bytes = largest_scratch,
        .staging_bytes = smaller(facts->largest_buffer, 16 << 20),
        .shares_packed = facts->unified_memory,
        /* A GPU's driver may copy a buffer back whole, over the caller's data in the gaps. */
        .shares_strided = facts->unified_memory && cpu};
}

/* Some drivers print warnings on the process's standard error, hence -w. */
const char *rsf_build_options(const rsf_device_facts *facts) {
    return facts->divides_exactly ? "-cl-std=CL1.2 -w -cl-fp32-correctly-rounded-divide-sqrt"
                                  : "-cl-std=CL1.2 -w";
}
