/* Packs a plan's splines into two blocks: the tables, which are fixed, and the coefficients. */
#include "common/counts.h"
#include "common/error.h"
#include "common/forms.h"
#include "plan/pack_axis.h"
#include "plan/pack_coefs.h"

#include <math.h>

/* Patches and axes are worked out before the tables that they lead can be allocated. */
typedef struct {
    rsf_patch *patches;
    rsf_axis *axes;
    int64_t shape_capacity;
} draft;

static rsf_shape *find_shape(rsf_packed *packed, draft *work, const rsf_spline_desc *spline) {
    for (int s = packed->shape_count - 1; s >= 0; s--)
        if (packed->shapes[s].form == spline->form &&
            !memcmp(packed->shapes[s].order, spline->order, sizeof spline->order))
            return &packed->shapes[s];
    rsf_shape *shapes =
        grow_array(packed->shapes, &work->shape_capacity, packed->shape_count + 1, sizeof *shapes);
    if (!shapes)
        return NULL;
    packed->shapes = shapes;
    rsf_shape *shape = &shapes[packed->shape_count++];
    *shape = (rsf_shape){.form = spline->form, .components = stored_components(spline)};
    memcpy(shape->order, spline->order, sizeof spline->order);
    return shape;
}

static rsf_status lay_out_spline(rsf_packed *packed, draft *work, int64_t index,
                                 const rsf_spline_desc *spline, rsf_error *error) {
    const rsf_request *request = &packed->request;
    rsf_shape *shape = find_shape(packed, work, spline);
    if (!shape)
        return FAIL_MEMORY(error);
    shape->member_count++;
    shape->most_centers = (int32_t)larger(shape->most_centers, spline->center_count);
    work->patches[index] = (rsf_patch){
        .coefs = packed->coef_count,
        .centers = rsf_claim_table(&packed->table_bytes,
                                   4 * spline->center_count * real_bytes(request->precision)),
        .coef_count = (int32_t)spline->coef_count,
        .center_count = (int32_t)spline->center_count,
        .shape = (int32_t)(shape - packed->shapes)};
    packed->coef_count += spline->coef_count;
    for (int v = 0; v < request->variables; v++) {
        rsf_axis *axis = &work->axes[index * request->variables + v];
        rsf_axis_lay_out(axis, spline, v, request, &packed->table_bytes);
        shape->largest_stride[v] = (int32_t)larger(shape->largest_stride[v], axis->stride);
    }
    return RSF_OK;
}

static rsf_status lay_out(rsf_packed *packed, draft *work, rsf_spline *const *splines,
                          rsf_error *error) {
    const int64_t count = packed->spline_count, real = real_bytes(packed->request.precision);
    const int64_t axis_bytes = count * packed->request.variables * (int64_t)sizeof(rsf_axis);
    int64_t *bytes = &packed->table_bytes;
    *bytes = count * (int64_t)sizeof(rsf_patch);
    packed->axes = rsf_claim_table(bytes, axis_bytes);
    packed->recipe_words = rsf_claim_table(bytes, 4 * (int64_t)packed->recipe.word_count);
    packed->part_weights = rsf_claim_table(bytes, packed->recipe.part_count * real);
    for (int64_t i = 0; i < count; i++)
        TRY(lay_out_spline(packed, work, i, rsf_spline_describe(splines[i]), error));
    for (int s = 0; s < packed->shape_count; s++)
        packed->shapes[s].members =
            rsf_claim_table(bytes, 4 * (int64_t)packed->shapes[s].member_count);
    rsf_claim_table(bytes, OVERRUN_BYTES);

    packed->tables = allocate_aligned(*bytes);
    packed->coefs = allocate_aligned(packed->coef_count * real + OVERRUN_BYTES);
    if (!packed->tables || !packed->coefs)
        return FAIL_MEMORY(error);
    memset(packed->tables, 0, (size_t)*bytes);
    memset((char *)packed->coefs + packed->coef_count * real, 0, OVERRUN_BYTES);
    memcpy(packed->tables, work->patches, (size_t)count * sizeof(rsf_patch));
    memcpy(packed->tables + packed->axes, work->axes, (size_t)axis_bytes);
    return RSF_OK;
}

/* In f32 a centre is kept relative to the first, as two floats, so that differences from nearby
 * points keep float precision however far from the origin both lie. */
static rsf_status fill_centers(rsf_packed *packed, int64_t index, const rsf_spline_desc *spline,
                               rsf_error *error) {
    void *centers = packed->tables + packed_patch(packed, index)->centers;
    const rsf_precision precision = packed->request.precision;
    for (int64_t i = 0; i < spline->center_count; i++)
        for (int v = 0; v < 2; v++) {
            const double place = spline->centers[2 * i + v];
            const double relative = place - spline->centers[v];
            if (fabs(relative) > (precision == RSF_F32 ? 0x1p56 : 0x1p500))
                return FAIL(error, RSF_ERROR_LIMIT,
                            "centre %lld is too far from the first for this precision",
                            (long long)i);
            const double high = precision == RSF_F32 ? (float)relative : place;
            store_real(centers, 4 * i + v, high, precision);
            store_real(centers, 4 * i + 2 + v, precision == RSF_F32 ? relative - high : 0,
                       precision);
        }
    return RSF_OK;
}

static rsf_status fill_spline(rsf_packed *packed, int64_t index, const rsf_spline_desc *spline,
                              rsf_error *error) {
    for (int v = 0; v < spline->variables; v++)
        TRY(rsf_axis_fill(packed_axes(packed, index) + v, packed->tables, spline, v,
                          &packed->request, error));
    TRY(fill_centers(packed, index, spline, error));
    TRY(rsf_coefs_check_range(spline, spline->coefs, packed->request.precision, error));
    rsf_coefs_pack(packed, index, spline, spline->coefs);
    return RSF_OK;
}

static void fill_members(rsf_packed *packed) {
    for (int s = 0; s < packed->shape_count; s++)
        packed->shapes[s].member_count = 0;
    for (int32_t i = 0; i < packed->spline_count; i++) {
        rsf_shape *shape = &packed->shapes[packed_patch(packed, i)->shape];
        ((int32_t *)(packed->tables + shape->members))[shape->member_count++] = i;
    }
}

static void fill_recipe(rsf_packed *packed) {
    const rsf_recipe *recipe = &packed->recipe;
    memcpy(packed->tables + packed->recipe_words, recipe->words,
           (size_t)recipe->word_count * sizeof *recipe->words);
    for (int part = 0; part < recipe->part_count; part++)
        store_real(packed->tables + packed->part_weights, part, recipe->part_weights[part],
                   packed->request.precision);
}

rsf_status rsf_pack(rsf_packed *packed, int32_t count, rsf_spline *const *splines,
                    rsf_error *error) {
    packed->spline_count = count;
    TRY(rsf_recipe_init(&packed->recipe, &packed->request, error));
    draft work = {allocate(count, sizeof(rsf_patch)),
                  allocate((int64_t)count * packed->request.variables, sizeof(rsf_axis)), 0};
    rsf_status status =
        work.patches && work.axes ? lay_out(packed, &work, splines, error) : FAIL_MEMORY(error);
    free(work.patches);
    free(work.axes);
    TRY(status);
    fill_members(packed);
    fill_recipe(packed);
    for (int32_t i = 0; i < count; i++) {
        status = fill_spline(packed, i, rsf_spline_describe(splines[i]), error);
        if (status)
            return count > 1 ? FAIL_WITHIN(error, status, "spline %d", i) : status;
    }
    return RSF_OK;
}

void rsf_packed_free(rsf_packed *packed) {
    rsf_request_free(&packed->request);
    rsf_recipe_free(&packed->recipe);
    free(packed->shapes);
    free(packed->tables);
    free(packed->coefs);
}

int64_t rsf_operations_per_row(const rsf_packed *packed, int shape_index, bool grid) {
    const rsf_request *request = &packed->request;
    const rsf_shape *shape = &packed->shapes[shape_index];
    const int64_t partials = packed->recipe.partial_count, held = request->dim + 1;
    const int64_t leibniz_terms = (packed->recipe.results - packed->recipe.terms) / TERM_FIELDS;
    const int64_t finishing = (4 * partials + leibniz_terms) * held;
    if (shape->form == RSF_FORM_ST)
        return finishing + shape->most_centers * (30 + partials * held);
    if (grid && request->variables > 1)
        return finishing + shape->order[request->variables - 1] * partials * held;
    int64_t terms = 1, basis = 0;
    for (int v = 0; v < request->variables; v++) {
        terms *= shape->order[v];
        basis += 40 + shape->order[v] * shape->order[v] * (request->derivatives + 3);
    }
    return finishing + basis + (request->basis ? 0 : terms * held * (request->derivatives + 4));
}
