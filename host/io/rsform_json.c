/* rsform's own JSON format. */
#include "common/names.h"
#include "io/json.h"
#include "io/output.h"

enum { FORMAT_VERSION = 1 };

static rsf_status read_variables(const json_t *spline, rsf_sketch *sketch, rsf_error *error) {
    const char *key = is_b_form(sketch->desc.form) ? "knots" : "breaks";
    const json_t *orders = json_object_get(spline, "order"), *knots = json_object_get(spline, key);
    const size_t variables = json_array_size(orders);
    if (!variables || json_array_size(knots) != variables ||
        !json_is_array(json_array_get(knots, 0)))
        return FAIL(error, RSF_ERROR_FORMAT,
                    "\"order\" and \"%s\" need one entry for each variable, as in [3] and [[0, 0, "
                    "0, 1, 1, 1]]",
                    key);
    if (variables > RSF_MAX_VARIABLES)
        return FAIL(error, RSF_ERROR_LIMIT, "%zu variables are past the limit of %d", variables,
                    RSF_MAX_VARIABLES);
    sketch->desc.variables = (int32_t)variables;
    for (size_t v = 0; v < variables; v++) {
        rsf_json_shape shape;
        int32_t *order = &sketch->desc.order[v];
        rsf_status status = rsf_json_count(json_array_get(orders, v), "order", order, error);
        if (!status && (*order < 1 || *order > RSF_MAX_ORDER))
            status = FAIL(error, RSF_ERROR_LIMIT, "order %d is not within 1 and the limit of %d",
                          *order, RSF_MAX_ORDER);
        if (!status)
            status =
                rsf_json_numbers(json_array_get(knots, v), key, &sketch->knots[v], &shape, error);
        if (!status && shape.rank != 1)
            status = FAIL(error, RSF_ERROR_FORMAT, "the %s are no list of numbers", key);
        if (status)
            return FAIL_WITHIN(error, status, "variable %zu", v);
    }
    return RSF_OK;
}

/* The nesting that the knots and orders call for, without the components. */
static rsf_json_shape point_shape(const rsf_spline_desc *spline) {
    rsf_json_shape shape = {0};
    if (spline->form == RSF_FORM_ST)
        shape.extent[shape.rank++] = spline->center_count;
    for (int v = 0; v < spline->variables && spline->form != RSF_FORM_ST; v++) {
        if (is_piecewise_power(spline->form))
            shape.extent[shape.rank++] = spline->knot_count[v] - 1;
        shape.extent[shape.rank++] =
            is_b_form(spline->form) ? coefs_along(spline, v) : spline->order[v];
    }
    return shape;
}

static rsf_status refuse_extent(const rsf_spline_desc *spline, const char *key, int level,
                                int64_t found, int64_t expected, rsf_error *error) {
    if (spline->form == RSF_FORM_ST)
        return FAIL(error, RSF_ERROR_SPLINE, "\"%s\" has %" PRId64 " rows for %" PRId64 " centres",
                    key, found, expected);
    const int v = is_b_form(spline->form) ? level : level / 2;
    return FAIL(error, RSF_ERROR_SPLINE,
                "variable %d: %" PRId64 " %s and order %d call for %" PRId64
                " coefficients along level %d of \"%s\", but there are %" PRId64,
                v, spline->knot_count[v], is_b_form(spline->form) ? "knots" : "breaks",
                spline->order[v], expected, level, key, found);
}

/* Reads an array with an entry for each point; `*width` gets the number of components, if it has
 * them. */
static rsf_status read_points(const json_t *spline, const char *key, rsf_sketch *sketch,
                              rsf_numbers *list, int64_t *width, rsf_error *error) {
    rsf_json_shape found;
    TRY(rsf_json_numbers(json_object_get(spline, key), key, list, &found, error));
    const rsf_json_shape expected = point_shape(rsf_sketch_desc(sketch));
    if (found.rank != expected.rank + (width != NULL))
        return FAIL(error, RSF_ERROR_FORMAT, "\"%s\" is nested %d deep, but should be %d deep%s",
                    key, found.rank, expected.rank + (width != NULL),
                    width ? ", with the components innermost" : "");
    for (int level = 0; level < expected.rank; level++)
        if (found.extent[level] != expected.extent[level])
            return refuse_extent(&sketch->desc, key, level, found.extent[level],
                                 expected.extent[level], error);
    if (width)
        *width = smaller(found.extent[expected.rank], INT32_MAX);
    return RSF_OK;
}

static rsf_status read_matrix(const json_t *spline, const char *key, int64_t rows, int64_t columns,
                              rsf_numbers *list, rsf_error *error) {
    rsf_json_shape shape;
    TRY(rsf_json_numbers(json_object_get(spline, key), key, list, &shape, error));
    if (shape.rank != 2 || (rows && shape.extent[0] != rows) || shape.extent[1] != columns)
        return FAIL(error, RSF_ERROR_FORMAT,
                    "\"%s\" should be a list of %" PRId64 " row(s) of %" PRId64 " number(s) each",
                    key, rows ? rows : larger(shape.extent[0], 1), columns);
    return RSF_OK;
}

static rsf_status read_coefs(const json_t *spline, rsf_sketch *sketch, rsf_error *error) {
    const rsf_form form = sketch->desc.form;
    const bool cartesian = json_object_get(spline, "points") || json_object_get(spline, "weights");
    if (cartesian && (form != RSF_FORM_RB || json_object_get(spline, "coefs")))
        return FAIL(error, RSF_ERROR_FORMAT,
                    "\"points\" and \"weights\" are for the rB form, in place of \"coefs\"");
    int64_t width;
    TRY(read_points(spline, cartesian ? "points" : "coefs", sketch, &sketch->coefs, &width, error));
    sketch->desc.dim = (int32_t)width - (is_rational(form) && !cartesian);
    if (cartesian)
        return read_points(spline, "weights", sketch, &sketch->weights, NULL, error);
    return form == RSF_FORM_ST ? read_matrix(spline, "polynomial", 3, width, &sketch->coefs, error)
                               : RSF_OK;
}

static rsf_status read_options(const json_t *spline, rsf_sketch *sketch, rsf_error *error) {
    const int variables = sketch->desc.variables;
    const json_t *name = json_object_get(spline, "name"),
                 *outside = json_object_get(spline, "outside");
    if (name && !(sketch->desc.name = json_string_value(name)))
        return FAIL(error, RSF_ERROR_FORMAT, "\"name\" is no string");
    for (int v = 0; outside && v < variables; v++) {
        const bool each = json_array_size(outside) == (size_t)variables;
        const int rule = find_name(
            OUTSIDE_NAMES, json_string_value(each ? json_array_get(outside, (size_t)v) : outside));
        if (rule < 0)
            return FAIL(error, RSF_ERROR_FORMAT,
                        "\"outside\" should be extrapolate, clamp, periodic, nan, zero or "
                        "error, or a list with one of them for each variable");
        sketch->desc.outside[v] = (rsf_outside)rule;
    }
    sketch->has_domain = json_object_get(spline, "domain");
    if (!sketch->has_domain)
        return RSF_OK;
    sketch->spare.count = 0;
    TRY(read_matrix(spline, "domain", variables, 2, &sketch->spare, error));
    memcpy(sketch->domain, sketch->spare.values, (size_t)variables * sizeof sketch->domain[0]);
    return RSF_OK;
}

static rsf_status read_spline(json_t *spline, int64_t position, rsf_file *file, rsf_error *error) {
    static const char *const keys[] = {"form",   "order",   "knots",   "breaks",     "coefs",
                                       "points", "weights", "centers", "polynomial", "name",
                                       "domain", "outside", NULL};
    const int form = find_name(FORM_NAMES, json_string_value(json_object_get(spline, "form")));
    if (form < 0)
        return FAIL(error, RSF_ERROR_FORMAT, "\"form\" should be B, rB, pp, rp or st");
    rsf_sketch *sketch = rsf_file_sketch(file, (rsf_form)form, 2);
    TRY(form == RSF_FORM_ST ? read_matrix(spline, "centers", 0, 2, &sketch->centers, error)
                            : read_variables(spline, sketch, error));
    TRY(read_coefs(spline, sketch, error));
    TRY(read_options(spline, sketch, error));
    for (void *member = json_object_iter(spline); member;
         member = json_object_iter_next(spline, member))
        if (find_name(keys, json_object_iter_key(member)) < 0)
            rsf_file_leave_out(file, "unknown key(s) \"%s\"", json_object_iter_key(member));
    return rsf_file_add_numbered(file, position, error);
}

rsf_status rsf_read_rsform_json(json_t *root, rsf_file *file, rsf_error *error) {
    file->info.format = "rsform JSON";
    int32_t version;
    TRY(rsf_json_count(json_object_get(root, "rsform"), "rsform", &version, error));
    if (version != FORMAT_VERSION)
        return FAIL(error, RSF_ERROR_FORMAT,
                    "it is in format version %d, but rsform %s reads version %d", version,
                    rsf_version(), FORMAT_VERSION);
    const json_t *splines = json_object_get(root, "splines");
    if (!json_is_array(splines))
        return FAIL(error, RSF_ERROR_FORMAT, "\"splines\" is missing or no list");
    for (size_t i = 0; i < json_array_size(splines); i++) {
        const rsf_status status =
            read_spline(json_array_get(splines, i), (int64_t)i + 1, file, error);
        if (status)
            return FAIL_WITHIN(error, status, "spline %zu", i + 1);
    }
    return RSF_OK;
}

/* Python's reader, for one, would take "-0" for the integer 0. */
static void write_list(FILE *stream, const double *numbers, int64_t count) {
    fputc('[', stream);
    for (int64_t i = 0; i < count; i++) {
        char text[NUMBER_TEXT];
        rsf_format_number(text, numbers[i], RSF_F64);
        fprintf(stream, "%s%s", i ? ", " : "", strcmp(text, "-0") != 0 ? text : "-0.0");
    }
    fputc(']', stream);
}

/* One innermost list to a line. */
static void write_nest(FILE *stream, const char *key, const double *numbers, rsf_json_shape shape,
                       int64_t width) {
    fprintf(stream, ",\n   \"%s\":", key);
    int64_t index[MOST_NESTING] = {0};
    for (int open = shape.rank; true; numbers += width) {
        fprintf(stream, "\n    %*s%.*s", shape.rank - open, "", open, "[[[[[[[[[[[[[[");
        write_list(stream, numbers, width);
        for (open = 0; open < shape.rank &&
                       ++index[shape.rank - 1 - open] == shape.extent[shape.rank - 1 - open];
             open++) {
            index[shape.rank - 1 - open] = 0;
            fputc(']', stream);
        }
        if (open == shape.rank)
            return;
        fputc(',', stream);
    }
}

static void write_variables(FILE *stream, const rsf_spline_desc *spline) {
    for (int v = 0; v < spline->variables; v++)
        fprintf(stream, "%s%d", v ? ", " : ",\n   \"order\": [", spline->order[v]);
    fprintf(stream, "],\n   \"%s\":", is_b_form(spline->form) ? "knots" : "breaks");
    for (int v = 0; v < spline->variables; v++) {
        fputs(v ? ",\n     " : "\n    [", stream);
        write_list(stream, spline->knots[v], spline->knot_count[v]);
    }
    fputc(']', stream);
}

static rsf_status write_options(FILE *stream, const rsf_spline_desc *spline, rsf_error *error) {
    if (spline->name) {
        json_t *name = json_string(spline->name);
        if (!name)
            return FAIL(error, RSF_ERROR_ARGUMENT, "a spline's name is not UTF-8");
        fputs(", \"name\": ", stream);
        json_dumpf(name, stream, JSON_ENCODE_ANY);
        json_decref(name);
    }
    bool narrowed = spline->form == RSF_FORM_ST, has_rules = false;
    for (int v = 0; v < spline->variables; v++) {
        narrowed = narrowed ||
                   domain_low(spline, v) != spline->knots[v][first_domain_knot(spline, v)] ||
                   domain_high(spline, v) != spline->knots[v][last_domain_knot(spline, v)];
        has_rules |= spline->outside[v] != RSF_OUTSIDE_EXTRAPOLATE;
    }
    for (int v = 0; has_rules && v < spline->variables; v++)
        fprintf(stream, "%s\"%s\"%s", v ? ", " : ",\n   \"outside\": [",
                OUTSIDE_NAMES[spline->outside[v]], v + 1 == spline->variables ? "]" : "");
    if (narrowed)
        write_nest(stream, "domain", spline->domain, (rsf_json_shape){1, {spline->variables}}, 2);
    return RSF_OK;
}

rsf_status rsf_write_json(rsf_output *output, int64_t count, rsf_spline *const *splines,
                          rsf_error *error) {
    FILE *stream = output->stream;
    fprintf(stream, "{\"rsform\": %d, \"splines\": [", FORMAT_VERSION);
    for (int64_t i = 0; i < count; i++) {
        const rsf_spline_desc *spline = rsf_spline_describe(splines[i]);
        fprintf(stream, "%s\n  {\"form\": \"%s\"", i ? "," : "", FORM_NAMES[spline->form]);
        TRY(write_options(stream, spline, error));
        if (spline->form == RSF_FORM_ST) {
            write_nest(stream, "centers", spline->centers, point_shape(spline), 2);
            write_nest(stream, "polynomial", spline->coefs + spline->center_count * spline->dim,
                       (rsf_json_shape){1, {3}}, spline->dim);
        } else {
            write_variables(stream, spline);
        }
        write_nest(stream, "coefs", spline->coefs, point_shape(spline), stored_components(spline));
        fputc('}', stream);
    }
    fputs("]}\n", stream);
    return RSF_OK;
}
