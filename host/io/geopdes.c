/* GeoPDEs' text format for NURBS patches. */
#include "io/file.h"
#include "io/words.h"

#include <strings.h>

static bool at_patch_line(rsf_words *words) {
    return rsf_words_remain(words) && !strncasecmp(words->at, "PATCH", 5);
}

bool rsf_looks_like_geopdes(const rsf_text *text) {
    rsf_words words = {text, text->start};
    rsf_words_remain(&words);
    if (rsf_line_of_counts(words.at, NULL, 0) < 2)
        return false;
    words.at = next_line(words.at);
    return at_patch_line(&words) || strcasestr(text->start, "nurbs mesh");
}

/* The file has a line for each coordinate, which is one more level of a foreign order. */
static rsf_status read_patch(rsf_words *words, int variables, int dim, int64_t position,
                             rsf_file *file, rsf_error *error) {
    rsf_sketch *sketch = rsf_file_sketch(file, RSF_FORM_RB, variables);
    sketch->desc.dim = dim;
    int64_t degree, counts[3], points = 1;
    for (int v = 0; v < variables; v++) {
        TRY(rsf_words_count(words, "a degree", 0, RSF_MAX_ORDER - 1, &degree, error));
        sketch->desc.order[v] = (int32_t)degree + 1;
    }
    for (int v = 0; v < variables; v++) {
        TRY(rsf_words_count(words, "a number of control points", 1, RSF_MAX_COEFS, &counts[v],
                            error));
        points = count_product(points, counts[v]);
    }
    for (int v = 0; v < variables; v++)
        TRY(rsf_words_numbers(words, "the knots", counts[v] + sketch->desc.order[v],
                              &sketch->knots[v], error));
    TRY(rsf_words_numbers(words, "the coordinates and weights", count_product(points, dim + 1),
                          &sketch->coefs, error));
    rsf_point_order stored = rsf_first_variable_fastest(rsf_sketch_desc(sketch));
    stored.count[stored.levels] = dim + 1;
    stored.stride[stored.levels++] = points;
    TRY(rsf_sketch_reorder(sketch, &sketch->coefs, &stored, 1, error));
    return rsf_file_add_numbered(file, position, error);
}

rsf_status rsf_read_geopdes(const rsf_text *text, rsf_file *file, rsf_error *error) {
    file->info.format = "GeoPDEs";
    rsf_words words = {text, text->start};
    rsf_words_remain(&words);
    /* Versions before 2.0 give one dimension for both the parameters and the space. */
    const int64_t given = rsf_line_of_counts(words.at, NULL, 0);
    const char *version = strcasestr(text->start, "nurbs mesh v.");
    const bool one_dimension = version && version < words.at ? version[13] < '2' : given == 2;
    int64_t variables, dim, patches = 1;
    TRY(rsf_words_count(&words, "the number of variables", 1, 3, &variables, error));
    dim = variables;
    if (!one_dimension)
        TRY(rsf_words_count(&words, "the dimension", 1, 3, &dim, error));
    if (one_dimension || given > 2)
        TRY(rsf_words_count(&words, "the number of patches", 1, INT32_MAX, &patches, error));
    words.at = line_end(words.at);
    for (int64_t position = 1; position <= patches; position++) {
        if (at_patch_line(&words))
            words.at = line_end(words.at);
        else if (patches > 1)
            return FAIL_AT(error, text, words.at,
                           "PATCH %" PRId64 " of %" PRId64 " should start here", position, patches);
        const rsf_status status =
            read_patch(&words, (int)variables, (int)dim, position, file, error);
        if (status)
            return FAIL_WITHIN(error, status, "patch %" PRId64, position);
    }
    if (at_patch_line(&words) || (*words.at && strchr("0123456789+-.", *words.at)))
        return FAIL_AT(error, text, words.at, "%s", "there is more here than the counts announce");
    return RSF_OK;
}
