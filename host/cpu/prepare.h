/* What the engine works out once for a plan: its code, block sizes and scratch memory. */
#ifndef RSF_CPU_PREPARE_H
#define RSF_CPU_PREPARE_H

#include "cpu/grid.h"
#include "cpu/single.h"

static void find_column_sources(cpu_plan *plan) {
    const rsf_request *request = &plan->packed->request;
    const rsf_recipe *recipe = &plan->packed->recipe;
    const bool derives = request->direction_count || request_has_geometry(request);
    plan->derived = (ptrdiff_t)recipe->partial_count * (plan->dim + 1);
    plan->work_pitch = plan->derived + (derives ? plan->columns : 0);
    for (int column = 0; column < plan->columns; column++)
        plan->column_source[column] =
            derives ? (int32_t)plan->derived + column
                    : recipe->words[recipe->parts + column / plan->dim] * (plan->dim + 1) +
                          column % plan->dim;
}

static int vectors_within(int64_t budget, int64_t bytes_per_vector) {
    return (int)larger(1, smaller(BLOCK_VECTORS, budget / bytes_per_vector));
}

/* A thread is worth waking for some tens of microseconds of work. */
static int64_t grain_for(const rsf_packed *packed, bool grid) {
    enum { OPERATIONS_PER_GRAIN = 1 << 20 };
    int64_t operations = 1;
    for (int s = 0; s < packed->shape_count; s++)
        operations = larger(operations, rsf_operations_per_row(packed, s, grid));
    return round_up(1 + OPERATIONS_PER_GRAIN / operations, BLOCK_POINTS);
}

static int64_t claim_scratch(int64_t *used, int64_t bytes) {
    const int64_t offset = *used;
    *used = count_sum(offset, round_up(bytes, CACHE_LINE));
    return offset;
}

static void lay_out_scratch(cpu_plan *plan) {
    /* A block's sums and a batch's lines stay in the first-level cache, and a tile's table in the
     * second. A grid's block writes little at a time, so that its stores hide behind the next one's
     * arithmetic. */
    enum {
        WORK_BUDGET = 16 << 10,
        BATCH_BUDGET = 8 << 10,
        STORE_BUDGET = 3 << 10,
        TILE_BUDGET = 768 << 10
    };
    const rsf_packed *packed = plan->packed;
    const int last = plan->variables - 1;
    int64_t pitch[RSF_MAX_VARIABLES] = {0}, stride[RSF_MAX_VARIABLES] = {0}, used = 0;
    for (int s = 0; s < packed->shape_count; s++)
        for (int v = 0; v <= last; v++) {
            pitch[v] = larger(pitch[v], plan->shapes[s][true].variable[v].pitch);
            stride[v] = larger(stride[v], packed->shapes[s].largest_stride[v]);
        }
    const int64_t work_bytes = plan->work_pitch * VECTOR_BYTES;
    plan->scattered_vectors = vectors_within(WORK_BUDGET, work_bytes);
    plan->grid_vectors =
        (int)smaller(plan->scattered_vectors,
                     vectors_within(STORE_BUDGET, (int64_t)plan->columns * VECTOR_BYTES));
    plan->work = claim_scratch(&used, plan->scattered_vectors * work_bytes);
    for (int v = 0; v <= last; v++) {
        plan->table[v] = claim_scratch(&used, plan->scattered_vectors * pitch[v]);
        plan->level_sums[v] =
            claim_scratch(&used, v < last ? plan->scattered_vectors * work_bytes : 0);
    }
    plan->scattered_bytes = plan->indexed_bytes = used;
    plan->sort_keys = claim_scratch(&plan->indexed_bytes, sizeof(uint64_t[2][SORT_WINDOW]));

    const int64_t tile_vectors =
        round_up(1 + TILE_BUDGET / larger(pitch[last], 1), plan->grid_vectors);
    plan->tile_points = (int)tile_vectors * LANES;
    plan->tile = claim_scratch(&used, tile_vectors * pitch[last]);
    plan->runs = claim_scratch(&used, plan->tile_points * (int64_t)sizeof(coef_run));
    for (int v = 0; v < last; v++) {
        const int64_t bytes =
            plan->partials_of[v + 1] * slice_pitch(stride[v]) * (int64_t)sizeof(real);
        plan->batch_rows = v < last - 1 ? 1 : (int)larger(1, smaller(LANES, BATCH_BUDGET / bytes));
        plan->slice[v] = claim_scratch(&used, plan->batch_rows * bytes);
    }
    plan->grid_bytes = used;
}

static shape_code choose_shape_code(const rsf_request *request, const rsf_shape *shape,
                                    bool contracted) {
    /* With this many more terms, broadcasts would cost as much as fetching each lane's own. */
    enum { MOST_WIDENING = 7 };
    shape_code code = {.fused = choose_fused(request, shape->form),
                       .form = shape->form,
                       .components = shape->components};
    for (int v = 0; v < request->variables; v++) {
        const int extra = contracted && v == request->variables - 1 ? MOST_WIDENING : 0;
        code.variable[v] =
            choose_variable_code(request, shape->form, shape->order[v], shape->order[v] + extra);
    }
    return code;
}

/* `plan->packed` and `plan->column_source` are set. */
static void prepare_plan(cpu_plan *plan) {
    const rsf_packed *packed = plan->packed;
    const rsf_request *request = &packed->request;
    plan->variables = request->variables;
    plan->derivatives = request->derivatives;
    plan->dim = request->dim;
    plan->columns = (int)request_columns(request);
    plan->quantity_list = request_quantity_list(request);
    for (int variables = 0; variables <= plan->variables; variables++)
        plan->partials_of[variables] = count_partials(variables, plan->derivatives);
    for (int s = 0; s < packed->shape_count; s++)
        for (int contracted = 0; contracted < 2; contracted++)
            plan->shapes[s][contracted] =
                choose_shape_code(request, &packed->shapes[s], contracted);
    find_column_sources(plan);
    plan->single_points = suits_single_points(plan);
    plan->scattered_grain = grain_for(packed, false);
    plan->grid_grain = grain_for(packed, true);
    lay_out_scratch(plan);
}

#endif
