/* The JSON that NURBS-Python (geomdl) exports. */
#include "io/json.h"

static rsf_status read_variable(const json_t *item, int v, rsf_sketch *sketch, rsf_error *error) {
    static const char *const suffixes[] = {"_u", "_v", "_w"};
    const char *suffix = sketch->desc.variables == 1 ? "" : suffixes[v];
    char key[32];
    snprintf(key, sizeof key, "degree%s", suffix);
    TRY(rsf_json_count(json_object_get(item, key), key, &sketch->desc.order[v], error));
    sketch->desc.order[v]++;
    snprintf(key, sizeof key, "knotvector%s", suffix);
    TRY(rsf_json_numbers(json_object_get(item, key), key, &sketch->knots[v], NULL, error));
    snprintf(key, sizeof key, "size%s", suffix);
    const json_t *size = json_object_get(item, key);
    const int64_t count = sketch->knots[v].count - sketch->desc.order[v];
    if (count < 1 || (size && json_number_value(size) != (double)count))
        return FAIL(error, RSF_ERROR_SPLINE,
                    "variable %d: the knots, the degree and the size do not fit each other", v);
    return RSF_OK;
}

static rsf_status read_item(const json_t *item, size_t position, rsf_file *file, rsf_error *error) {
    const json_t *net = json_object_get(item, "control_points"),
                 *weights = json_object_get(net, "weights");
    const int variables = json_object_get(item, "degree_w")   ? 3
                          : json_object_get(item, "degree_u") ? 2
                                                              : 1;
    rsf_sketch *sketch =
        rsf_file_sketch(file, json_array_size(weights) ? RSF_FORM_RB : RSF_FORM_B, variables);
    rsf_point_order stored = {.levels = variables};
    for (int v = 0; v < variables; v++) {
        TRY(read_variable(item, v, sketch, error));
        stored.count[v] = coefs_along(rsf_sketch_desc(sketch), v);
    }
    /* v runs fastest, then u, then w. */
    stored.stride[0] = variables == 1 ? 1 : stored.count[1];
    stored.stride[1] = 1;
    stored.stride[2] = count_product(stored.count[0], stored.count[1]);
    rsf_json_shape shape;
    TRY(rsf_json_numbers(json_object_get(net, "points"), "points", &sketch->coefs, &shape, error));
    if (shape.rank != 2)
        return FAIL(error, RSF_ERROR_FORMAT, "\"points\" is no list of points");
    sketch->desc.dim = (int32_t)smaller(shape.extent[1], INT32_MAX);
    TRY(rsf_sketch_reorder(sketch, &sketch->coefs, &stored, shape.extent[1], error));
    if (json_array_size(weights)) {
        TRY(rsf_json_numbers(weights, "weights", &sketch->weights, NULL, error));
        TRY(rsf_sketch_reorder(sketch, &sketch->weights, &stored, 1, error));
    }
    if (json_object_get(item, "trims"))
        rsf_file_leave_out(file, NOTE_TRIMS);
    sketch->desc.name = json_string_value(json_object_get(item, "name"));
    return rsf_file_add_numbered(file, (int64_t)position, error);
}

rsf_status rsf_read_geomdl(json_t *root, rsf_file *file, rsf_error *error) {
    file->info.format = "geomdl JSON";
    const json_t *items = json_object_get(json_object_get(root, "shape"), "data");
    for (size_t i = 0; i < json_array_size(items); i++) {
        const rsf_status status = read_item(json_array_get(items, i), i + 1, file, error);
        if (status)
            return FAIL_WITHIN(error, status, "item %zu", i + 1);
    }
    return RSF_OK;
}
