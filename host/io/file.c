#include "io/file.h"

rsf_sketch *rsf_file_sketch(rsf_file *file, rsf_form form, int variables) {
    rsf_sketch *sketch = &file->sketch;
    sketch->desc = RSF_SPLINE_DESC(.form = form, .variables = variables);
    for (int v = 0; v < RSF_MAX_VARIABLES; v++)
        sketch->knots[v].count = 0;
    sketch->coefs.count = sketch->weights.count = sketch->centers.count = 0;
    sketch->has_domain = false;
    return sketch;
}

const rsf_spline_desc *rsf_sketch_desc(rsf_sketch *sketch) {
    rsf_spline_desc *desc = &sketch->desc;
    for (int v = 0; v < RSF_MAX_VARIABLES; v++) {
        desc->knots[v] = sketch->knots[v].values;
        desc->knot_count[v] = sketch->knots[v].count;
    }
    desc->coefs = sketch->coefs.values;
    desc->coef_count = sketch->coefs.count;
    desc->weights = sketch->weights.count ? sketch->weights.values : NULL;
    desc->centers = sketch->centers.values;
    desc->center_count = sketch->centers.count / 2;
    desc->domain = sketch->has_domain ? sketch->domain[0] : NULL;
    return desc;
}

static rsf_status make_room(rsf_file *file, rsf_error *error) {
    const int64_t needed = file->info.count + 1;
    rsf_spline **splines =
        grow_array(file->splines, &file->spline_capacity, needed, sizeof(rsf_spline *));
    if (!splines)
        return FAIL_MEMORY(error);
    file->info.splines = file->splines = splines;
    char **ids = grow_array(file->ids, &file->id_capacity, needed, sizeof *ids);
    if (!ids)
        return FAIL_MEMORY(error);
    file->info.ids = (const char *const *)(file->ids = ids);
    return RSF_OK;
}

rsf_status rsf_file_add(rsf_file *file, const char *id, rsf_error *error) {
    const rsf_spline_desc *desc = rsf_sketch_desc(&file->sketch);
    const int64_t weights = file->sketch.weights.count;
    if (weights && count_product(weights, desc->dim) != desc->coef_count)
        return FAIL(error, RSF_ERROR_SPLINE, "there are %" PRId64 " weights for %" PRId64 " points",
                    weights, desc->coef_count / larger(desc->dim, 1));
    TRY(make_room(file, error));
    rsf_spline *spline;
    TRY(rsf_spline_create(desc, &spline, error));
    char *kept_id = allocate((int64_t)strlen(id) + 1, 1);
    if (!kept_id) {
        rsf_spline_destroy(spline);
        return FAIL_MEMORY(error);
    }
    file->ids[file->info.count] = memcpy(kept_id, id, strlen(id) + 1);
    file->splines[file->info.count++] = spline;
    return RSF_OK;
}

rsf_status rsf_file_add_numbered(rsf_file *file, int64_t id, rsf_error *error) {
    char text[24];
    snprintf(text, sizeof text, "%" PRId64, id);
    return rsf_file_add(file, text, error);
}

void rsf_file_leave_out(rsf_file *file, const char *format, ...) {
    char what[NOTE_TEXT];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(what, sizeof what, format, arguments);
    va_end(arguments);
    int64_t note = 0;
    while (note < file->info.note_count && note < MOST_NOTES - 1 &&
           strcmp(file->left_out[note].what, what) != 0)
        note++;
    if (note == file->info.note_count) {
        snprintf(file->left_out[note].what, NOTE_TEXT, "%s",
                 note < MOST_NOTES - 1 ? what : "other item(s)");
        file->info.note_count++;
    }
    file->left_out[note].count++;
}

rsf_point_order rsf_first_variable_fastest(const rsf_spline_desc *spline) {
    rsf_point_order order = {0};
    for (int64_t v = 0, stride = 1; v < spline->variables; v++) {
        const int64_t powers = is_piecewise_power(spline->form) ? larger(spline->order[v], 1) : 1;
        const int64_t counts[2] = {larger(coefs_along(spline, (int)v) / powers, 0), powers};
        for (int part = 0; part < 2; part++) {
            order.count[order.levels] = counts[part];
            order.stride[order.levels++] = stride;
            stride = count_product(stride, counts[part]);
        }
    }
    return order;
}

int64_t rsf_foreign_place(const rsf_point_order *order, int64_t point) {
    int64_t place = 0;
    for (int level = order->levels - 1; level >= 0; level--) {
        place += point % order->count[level] * order->stride[level];
        point /= order->count[level];
    }
    return place;
}

rsf_status rsf_sketch_reorder(rsf_sketch *sketch, rsf_numbers *list, const rsf_point_order *order,
                              int64_t width, rsf_error *error) {
    int64_t points = 1;
    for (int level = 0; level < order->levels; level++)
        points = count_product(points, order->count[level]);
    if (count_product(points, width) != list->count)
        return FAIL(error, RSF_ERROR_SPLINE,
                    "the knots and orders call for %" PRId64 " x %" PRId64
                    " numbers, but there are %" PRId64,
                    points, width, list->count);
    sketch->spare.count = 0;
    double *ordered = rsf_numbers_extend(&sketch->spare, list->count);
    if (!ordered)
        return FAIL_MEMORY(error);
    for (int64_t point = 0; point < points && width; point++)
        memcpy(ordered + point * width, list->values + rsf_foreign_place(order, point) * width,
               (size_t)width * sizeof *ordered);
    const rsf_numbers spent = *list;
    *list = sketch->spare;
    sketch->spare = spent;
    return RSF_OK;
}

const rsf_file_info *rsf_file_describe(const rsf_file *file) {
    return file ? &file->info : NULL;
}

void rsf_file_destroy(rsf_file *file) {
    if (!file)
        return;
    for (int64_t i = 0; i < file->info.count; i++) {
        rsf_spline_destroy(file->splines[i]);
        free(file->ids[i]);
    }
    for (int v = 0; v < RSF_MAX_VARIABLES; v++)
        free(file->sketch.knots[v].values);
    free(file->sketch.coefs.values);
    free(file->sketch.weights.values);
    free(file->sketch.centers.values);
    free(file->sketch.spare.values);
    free(file->splines);
    free(file->ids);
    free(file);
}
