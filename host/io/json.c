#include "io/json.h"

#include <ctype.h>
#include <math.h>

/* Writes the text with null for each number that is not finite. It grows by a third at most. */
static void replace_non_finite(const char *from, char *to) {
    while (*from) {
        const char *end = from + 1;
        double value = 0;
        if (*from == '"') {
            while (*end && *end != '"')
                end += *end == '\\' && end[1] ? 2 : 1;
            end += *end != 0;
        } else if (isalnum((unsigned char)*from) || *from == '-') {
            while (isalnum((unsigned char)*end) || (*end && strchr("+-.", *end)))
                end++;
            rsf_parse_number(from, end, '.', &value);
        }
        to = isfinite(value) ? mempcpy(to, from, (size_t)(end - from)) : stpcpy(to, "null");
        from = end;
    }
}

rsf_status rsf_json_parse(const rsf_text *text, json_t **root, rsf_error *error) {
    const size_t flags = JSON_REJECT_DUPLICATES | JSON_DECODE_INT_AS_REAL;
    json_error_t failure;
    *root = json_loadb(text->start, (size_t)text->size, flags, &failure);
    if (*root)
        return RSF_OK;
    char *patched = allocate(text->size + text->size / 3 + 8, 1);
    if (!patched)
        return FAIL_MEMORY(error);
    replace_non_finite(text->start, patched);
    *root = json_loads(patched, flags, &failure);
    free(patched);
    if (*root)
        return RSF_OK;
    if (!*failure.text)
        return FAIL_MEMORY(error);
    return FAIL(error, RSF_ERROR_FORMAT, "line %d, column %d: %s", failure.line, failure.column,
                failure.text);
}

typedef struct {
    const char *name;
    rsf_json_shape shape;
    int64_t index[MOST_NESTING];
    rsf_numbers *numbers;
} flattening;

static rsf_status refuse_entry(const flattening *work, int depth, const json_t *value,
                               rsf_error *error) {
    char place[MOST_NESTING * 24] = "";
    for (int i = 0; i < depth; i++)
        snprintf(place + strlen(place), sizeof place - strlen(place), "[%" PRId64 "]",
                 work->index[i]);
    if (depth == work->shape.rank)
        return FAIL(error, RSF_ERROR_FORMAT, "%s%s is no number", work->name, place);
    return FAIL(error, RSF_ERROR_FORMAT,
                "%s%s has %zu entries, but the first of its kind has %" PRId64, work->name, place,
                json_array_size(value), work->shape.extent[depth]);
}

/* NOLINTNEXTLINE(misc-no-recursion): at most MOST_NESTING deep */
static rsf_status flatten(flattening *work, int depth, const json_t *value, rsf_error *error) {
    if (depth == work->shape.rank && (json_is_number(value) || json_is_null(value)))
        return rsf_numbers_add(work->numbers, json_is_null(value) ? NAN : json_number_value(value),
                               error);
    if (depth == work->shape.rank || !json_is_array(value) ||
        (int64_t)json_array_size(value) != work->shape.extent[depth])
        return refuse_entry(work, depth, value, error);
    for (int64_t *i = &work->index[depth]; *i < work->shape.extent[depth]; ++*i)
        TRY(flatten(work, depth + 1, json_array_get(value, (size_t)*i), error));
    work->index[depth] = 0;
    return RSF_OK;
}

rsf_status rsf_json_numbers(const json_t *value, const char *name, rsf_numbers *numbers,
                            rsf_json_shape *shape, rsf_error *error) {
    if (!value)
        return FAIL(error, RSF_ERROR_FORMAT, "\"%s\" is missing", name);
    flattening work = {.name = name, .numbers = numbers};
    for (const json_t *first = value; json_is_array(first) && work.shape.rank < MOST_NESTING;
         first = json_array_get(first, 0))
        work.shape.extent[work.shape.rank++] = (int64_t)json_array_size(first);
    if (shape)
        *shape = work.shape;
    return flatten(&work, 0, value, error);
}

rsf_status rsf_json_count(const json_t *value, const char *name, int32_t *count, rsf_error *error) {
    const double number = json_number_value(value);
    if (!json_is_number(value) || number != floor(number) || number < 0)
        return FAIL(error, RSF_ERROR_FORMAT, "\"%s\" is missing or no whole number", name);
    if (number >= INT32_MAX)
        return FAIL(error, RSF_ERROR_LIMIT, "\"%s\" is %g, far past its limit", name, number);
    *count = (int32_t)number;
    return RSF_OK;
}

rsf_status rsf_read_any_json(const rsf_text *text, rsf_file *file, rsf_error *error) {
    json_t *root;
    TRY(rsf_json_parse(text, &root, error));
    /* Ours without its version gets our message about that; MATLAB's structs all have a dim. */
    const json_t *splines = json_object_get(root, "splines");
    const bool ours =
        json_object_get(root, "rsform") ||
        (json_is_array(splines) && !json_object_get(json_array_get(splines, 0), "dim"));
    const bool geomdl = json_object_get(json_object_get(root, "shape"), "data");
    const rsf_status status = (ours     ? rsf_read_rsform_json
                               : geomdl ? rsf_read_geomdl
                                        : rsf_read_matlab_json)(root, file, error);
    json_decref(root);
    return status;
}
