/* STEP: B-spline curves and surfaces, as plain or complex instances. */
#include "io/file.h"
#include "io/part21.h"

#include <math.h>
#include <strings.h>

bool rsf_looks_like_step(const rsf_text *text) {
    return !strncasecmp(rsf_part21_skip(text->start), "ISO-10303-21", 12);
}

typedef enum { NO_KNOTS, GIVEN_KNOTS, BEZIER, UNIFORM, QUASI_UNIFORM } knot_kind;

/* Where an instance's attributes start; NULL for those that it lacks. In a plain instance they
 * follow each other. */
typedef struct {
    int variables;
    knot_kind kind;
    bool plain;
    const char *name, *points, *knots, *weights;
} spline_parts;

static bool is_one_of(const char *keyword, const char *list) {
    const size_t length = strlen(keyword);
    for (const char *at = list; length && (at = strstr(at, keyword)); at++)
        if (at[-1] == ' ' && at[length] == ' ')
            return true;
    return false;
}

static void note_other_entity(const char *keyword, rsf_file *file) {
    if (is_one_of(keyword, " ADVANCED_FACE FACE_SURFACE TRIMMED_CURVE CURVE_BOUNDED_SURFACE "
                           "RECTANGULAR_TRIMMED_SURFACE "))
        rsf_file_leave_out(file, NOTE_TRIMS);
    else if (is_one_of(keyword, " ITEM_DEFINED_TRANSFORMATION MAPPED_ITEM "))
        rsf_file_leave_out(file, NOTE_PLACEMENTS);
    else if (is_one_of(
                 keyword,
                 " PLANE CYLINDRICAL_SURFACE CONICAL_SURFACE SPHERICAL_SURFACE TOROIDAL_SURFACE "
                 "DEGENERATE_TOROIDAL_SURFACE SURFACE_OF_REVOLUTION SURFACE_OF_LINEAR_EXTRUSION "
                 "OFFSET_SURFACE "))
        rsf_file_leave_out(file, "surface(s) of the kind %s", keyword);
    else if (is_one_of(keyword, " LINE CIRCLE ELLIPSE PARABOLA HYPERBOLA POLYLINE "))
        rsf_file_leave_out(file, NOTE_CURVES);
}

/* Records one entity of an instance, whose attributes start at `at`, if it is part of a spline. */
static void take_entity(const char *keyword, const char *at, spline_parts *parts) {
    const struct {
        const char *before, *after;
        knot_kind kind;
        const char **attributes;
    } entities[] = {{"B_SPLINE_", "", NO_KNOTS, &parts->points},
                    {"RATIONAL_B_SPLINE_", "", NO_KNOTS, &parts->weights},
                    {"B_SPLINE_", "_WITH_KNOTS", GIVEN_KNOTS, &parts->knots},
                    {"BEZIER_", "", BEZIER, NULL},
                    {"UNIFORM_", "", UNIFORM, NULL},
                    {"QUASI_UNIFORM_", "", QUASI_UNIFORM, NULL}};
    if (!strcmp(keyword, "REPRESENTATION_ITEM"))
        parts->name = at;
    for (int i = 0; i < COUNT_OF(entities); i++) {
        if (strncmp(keyword, entities[i].before, strlen(entities[i].before)) != 0)
            continue;
        const char *rest = keyword + strlen(entities[i].before);
        const int variables = !strncmp(rest, "CURVE", 5) ? 1 : !strncmp(rest, "SURFACE", 7) ? 2 : 0;
        if (!variables || strcmp(rest + (variables == 1 ? 5 : 7), entities[i].after) != 0)
            continue;
        parts->variables = variables;
        parts->kind = entities[i].kind ? entities[i].kind : parts->kind;
        if (parts->plain)
            parts->name = at;
        else if (entities[i].attributes)
            *entities[i].attributes = at;
    }
}

static spline_parts find_parts(rsf_cursor cursor, rsf_file *file) {
    spline_parts parts = {.plain = !rsf_cursor_take(&cursor, '(')};
    for (char keyword[KEYWORD_TEXT];;) {
        rsf_cursor_keyword(&cursor, keyword);
        if (!*keyword || !strcmp(keyword, "CARTESIAN_POINT") || !rsf_cursor_take(&cursor, '('))
            return parts;
        take_entity(keyword, cursor.at, &parts);
        note_other_entity(keyword, file);
        if (parts.plain)
            return parts;
        do
            rsf_cursor_skip_value(&cursor);
        while (rsf_cursor_take(&cursor, ','));
        rsf_cursor_take(&cursor, ')');
    }
}

typedef rsf_status item_reader(rsf_cursor *cursor, void *user, rsf_error *error);

static rsf_status read_list(rsf_cursor *cursor, item_reader *read, void *user, int64_t *count,
                            rsf_error *error) {
    TRY(rsf_cursor_expect(cursor, '(', error));
    *count = 0;
    do {
        TRY(read(cursor, user, error));
        ++*count;
    } while (rsf_cursor_take(cursor, ','));
    return rsf_cursor_expect(cursor, ')', error);
}

static rsf_status read_number(rsf_cursor *cursor, void *numbers, rsf_error *error) {
    double value;
    TRY(rsf_cursor_number(cursor, &value, error));
    return rsf_numbers_add(numbers, value, error);
}

static rsf_status read_point(rsf_cursor *cursor, void *user, rsf_error *error) {
    rsf_sketch *sketch = user;
    rsf_cursor point;
    char keyword[KEYWORD_TEXT];
    TRY(rsf_cursor_follow(cursor, &point, error));
    rsf_cursor_keyword(&point, keyword);
    if (strcmp(keyword, "CARTESIAN_POINT") != 0)
        return FAIL_AT(error, cursor->file->text, cursor->at, "%s",
                       "a control point is no CARTESIAN_POINT");
    TRY(rsf_cursor_expect(&point, '(', error));
    rsf_cursor_skip_value(&point);
    TRY(rsf_cursor_expect(&point, ',', error));
    int64_t dim;
    TRY(read_list(&point, read_number, &sketch->coefs, &dim, error));
    if (dim > 3 || (sketch->desc.dim && dim != sketch->desc.dim))
        return FAIL_AT(error, cursor->file->text, point.at,
                       "a control point has %" PRId64 " coordinates, unlike the rest", dim);
    sketch->desc.dim = (int32_t)dim;
    return RSF_OK;
}

/* A list for a curve, and a list of equally long lists for a surface. */
typedef struct {
    item_reader *read;
    void *user;
    int64_t counts[2];
} net;

static rsf_status read_row(rsf_cursor *cursor, void *user, rsf_error *error) {
    net *shape = user;
    int64_t count;
    TRY(read_list(cursor, shape->read, shape->user, &count, error));
    if (shape->counts[1] && count != shape->counts[1])
        return FAIL_AT(error, cursor->file->text, cursor->at,
                       "a row has %" PRId64 " entries, not %" PRId64, count, shape->counts[1]);
    shape->counts[1] = count;
    return RSF_OK;
}

static rsf_status read_net(rsf_cursor *cursor, int variables, net *shape, rsf_error *error) {
    return read_list(cursor, variables == 1 ? shape->read : read_row,
                     variables == 1 ? shape->user : shape, &shape->counts[0], error);
}

/* Reads the degrees and points, and passes over the flags that follow them. */
static rsf_status read_control_net(rsf_cursor *cursor, rsf_sketch *sketch, net *points,
                                   rsf_error *error) {
    const int variables = sketch->desc.variables;
    for (int v = 0; v < variables; v++) {
        double degree;
        TRY(rsf_cursor_number(cursor, &degree, error));
        if (!(degree >= 0 && degree < RSF_MAX_ORDER) || degree != floor(degree))
            return FAIL(error, RSF_ERROR_LIMIT,
                        "order %g is no whole number within the limit of %d", degree + 1,
                        RSF_MAX_ORDER);
        sketch->desc.order[v] = (int32_t)degree + 1;
        TRY(rsf_cursor_expect(cursor, ',', error));
    }
    TRY(read_net(cursor, variables, points, error));
    for (int flag = 0; flag < 2 + variables; flag++) {
        TRY(rsf_cursor_expect(cursor, ',', error));
        rsf_cursor_skip_value(cursor);
    }
    rsf_cursor_take(cursor, ',');
    return RSF_OK;
}

/* The list holds the multiplicities and then the distinct knots, and gets the knots in full. */
static rsf_status expand_knots(rsf_sketch *sketch, int v, int64_t distinct, int64_t expected,
                               rsf_error *error) {
    rsf_numbers *list = &sketch->knots[v];
    if (list->count != 2 * distinct)
        return FAIL(error, RSF_ERROR_FORMAT,
                    "variable %d has %" PRId64 " multiplicities for %" PRId64 " knots", v, distinct,
                    list->count - distinct);
    double total = 0;
    for (int64_t i = 0; i < distinct; i++)
        total += list->values[i] >= 1 && list->values[i] == floor(list->values[i]) ? list->values[i]
                                                                                   : NAN;
    if (total != (double)expected)
        return FAIL(error, RSF_ERROR_FORMAT,
                    "variable %d needs %" PRId64 " knots, but its multiplicities add up to %g", v,
                    expected, total);
    double *knots = rsf_numbers_extend(list, expected), *next = knots;
    if (!knots)
        return FAIL_MEMORY(error);
    for (int64_t i = 0; i < distinct; i++)
        for (int64_t copies = (int64_t)list->values[i]; copies; copies--)
            *next++ = list->values[distinct + i];
    memmove(list->values, knots, (size_t)expected * sizeof *knots);
    list->count = expected;
    return RSF_OK;
}

static rsf_status read_knots(rsf_cursor *cursor, rsf_sketch *sketch, const int64_t *counts,
                             rsf_error *error) {
    const int variables = sketch->desc.variables;
    int64_t lengths[4] = {0};
    for (int list = 0; list < 2 * variables; list++) {
        TRY(read_list(cursor, read_number, &sketch->knots[list % variables], &lengths[list],
                      error));
        TRY(rsf_cursor_expect(cursor, ',', error));
    }
    for (int v = 0; v < variables; v++)
        TRY(expand_knots(sketch, v, lengths[v], counts[v] + sketch->desc.order[v], error));
    return RSF_OK;
}

static rsf_status imply_knots(rsf_sketch *sketch, int v, knot_kind kind, int64_t count,
                              rsf_error *error) {
    const int degree = sketch->desc.order[v] - 1;
    if (kind == BEZIER && (!degree || (count - 1) % degree))
        return FAIL(error, RSF_ERROR_FORMAT,
                    "%" PRId64 " points make no Bezier pieces of degree %d", count, degree);
    for (int64_t i = 0; i <= count + degree; i++) {
        const int64_t clamped = larger(0, smaller(i, count) - degree);
        const int64_t knot = kind == UNIFORM  ? i - degree
                             : kind == BEZIER ? divide_up(clamped, degree)
                                              : clamped;
        TRY(rsf_numbers_add(&sketch->knots[v], (double)knot, error));
    }
    return RSF_OK;
}

static rsf_status read_spline(const rsf_part21 *step, const spline_parts *parts, int64_t number,
                              rsf_file *file, rsf_error *error) {
    if (!parts->kind || (!parts->plain && !parts->points))
        return FAIL(error, RSF_ERROR_FORMAT, "the spline has no %s",
                    parts->kind ? "control points" : "knots");
    rsf_sketch *sketch =
        rsf_file_sketch(file, parts->weights ? RSF_FORM_RB : RSF_FORM_B, parts->variables);
    char name[256];
    rsf_cursor cursor = {step, parts->name ? parts->name : ""};
    rsf_cursor_string(&cursor, name, sizeof name);
    if (parts->plain)
        TRY(rsf_cursor_expect(&cursor, ',', error));
    net points = {read_point, sketch, {0}}, weights = {read_number, &sketch->weights, {0}};
    cursor.at = parts->plain ? cursor.at : parts->points;
    TRY(read_control_net(&cursor, sketch, &points, error));
    cursor.at = parts->knots ? parts->knots : cursor.at;
    if (parts->kind == GIVEN_KNOTS)
        TRY(read_knots(&cursor, sketch, points.counts, error));
    for (int v = 0; v < parts->variables && parts->kind != GIVEN_KNOTS; v++)
        TRY(imply_knots(sketch, v, parts->kind, points.counts[v], error));
    rsf_cursor at_weights = {step, parts->weights};
    if (parts->weights)
        TRY(read_net(&at_weights, parts->variables, &weights, error));
    if (parts->weights && memcmp(weights.counts, points.counts, sizeof points.counts) != 0)
        return FAIL(error, RSF_ERROR_FORMAT, "the weights do not match the control points");
    sketch->desc.name = *skip_blanks(name) && strcmp(name, "NONE") != 0 ? name : NULL;
    const rsf_status status = rsf_file_add_numbered(file, number, error);
    sketch->desc.name = NULL;
    return status;
}

static rsf_status read_instances(const rsf_part21 *step, rsf_file *file, rsf_error *error) {
    for (int64_t i = 0; i < step->count; i++) {
        const rsf_instance *instance = &step->instances[i];
        const spline_parts parts = find_parts((rsf_cursor){step, instance->body}, file);
        const rsf_status status =
            parts.variables ? read_spline(step, &parts, instance->number, file, error) : RSF_OK;
        if (status)
            return FAIL_WITHIN(error, status, "entity #%" PRId64, instance->number);
    }
    const bool nothing_known = !file->info.count && !file->info.note_count;
    for (int64_t i = 0; nothing_known && i < step->count; i++) {
        char keyword[KEYWORD_TEXT];
        rsf_cursor_keyword(&(rsf_cursor){step, step->instances[i].body}, keyword);
        rsf_file_leave_out(file, "%s", *keyword ? keyword : "complex instance(s)");
    }
    return RSF_OK;
}

rsf_status rsf_read_step(const rsf_text *text, rsf_file *file, rsf_error *error) {
    file->info.format = "STEP";
    rsf_part21 step = {.text = text};
    rsf_status status = rsf_part21_index(&step, error);
    if (!status)
        status = read_instances(&step, file, error);
    rsf_part21_free(&step);
    return status;
}
