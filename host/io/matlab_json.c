/* MATLAB's structs as jsonencode writes them. */
#include "io/json.h"
#include "io/matlab.h"

/* jsonencode nests an array with its first index outermost. */
static rsf_status read_field(void *source, const char *field, int cell, rsf_numbers *numbers,
                             rsf_error *error) {
    const json_t *value = json_object_get(source, field);
    rsf_numbers nested = {0};
    rsf_json_shape shape;
    const rsf_status status = rsf_json_numbers(
        cell < 0 ? value : json_array_get(value, (size_t)cell), field, &nested, &shape, error);
    double *ordered = status ? NULL : rsf_numbers_extend(numbers, nested.count);
    for (int64_t i = 0; ordered && i < nested.count; i++) {
        int64_t place = 0;
        for (int64_t level = 0, rest = i; level < shape.rank; rest /= shape.extent[level++])
            place = place * shape.extent[level] + rest % shape.extent[level];
        ordered[i] = nested.values[place];
    }
    free(nested.values);
    return status ? status : ordered ? RSF_OK : FAIL_MEMORY(error);
}

/* NOLINTNEXTLINE(misc-no-recursion): at most DEEPEST_SEARCH deep */
static rsf_status search(json_t *value, int depth, int64_t *position, rsf_file *file,
                         rsf_error *error) {
    const char *form = json_string_value(json_object_get(value, "form"));
    if (form && json_object_get(value, "coefs")) {
        char id[24];
        snprintf(id, sizeof id, "%" PRId64, ++*position);
        return rsf_read_matlab_struct(form, read_field, value, id, file, error);
    }
    if (depth == DEEPEST_SEARCH)
        return FAIL(error, RSF_ERROR_LIMIT, "values are nested past the limit of %d",
                    DEEPEST_SEARCH);
    for (size_t i = 0; i < json_array_size(value); i++)
        TRY(search(json_array_get(value, i), depth + 1, position, file, error));
    for (void *member = json_object_iter(value); member;
         member = json_object_iter_next(value, member))
        TRY(search(json_object_iter_value(member), depth + 1, position, file, error));
    return RSF_OK;
}

rsf_status rsf_read_matlab_json(json_t *root, rsf_file *file, rsf_error *error) {
    if (json_object_get(root, "form") && !json_object_get(root, "dim"))
        return FAIL(error, RSF_ERROR_FORMAT,
                    "a spline must be wrapped in {\"rsform\": 1, \"splines\": [...]}");
    int64_t position = 0;
    TRY(search(root, 0, &position, file, error));
    file->info.format = position ? "MATLAB JSON" : "JSON";
    for (void *member = json_object_iter(root); member && !position;
         member = json_object_iter_next(root, member))
        rsf_file_leave_out(file, "key \"%s\"", json_object_iter_key(member));
    return RSF_OK;
}
