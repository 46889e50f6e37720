/* IGES: the rational B-spline curve (126) and surface (128), placed by their matrices (124). */
#include "io/file.h"

#include <math.h>

enum { MATRIX = 124, CURVE = 126, SURFACE = 128, RECORD = 80, FIELD = 8, LONGEST_CHAIN = 64 };

/* A line without its section letter and sequence number. */
typedef struct {
    const char *start, *end;
    char section; /* ' ' for a blank line, '?' for one that is no record */
} record;

typedef struct {
    record *records;
    int64_t count, capacity;
} section;

typedef struct {
    const rsf_text *text;
    section directory, parameters;
    char delimiter, terminator;
    rsf_numbers numbers; /* of the entity last read */
} iges;

/* The letter is found from the line's end, since decoding may have changed the number of bytes
 * before it. Some files have no line ends at all. */
static const char *split_record(const char *at, bool unbroken, record *found) {
    const char *end = unbroken ? at + strnlen(at, RECORD) : line_end(at), *last = end;
    while (last > at && is_blank(last[-1]))
        last--;
    const bool whole = last - at >= RECORD - FIELD && is_digit(last[-1]) &&
                       strspn(last - (FIELD - 1), " 0123456789") >= FIELD - 1;
    *found = (record){at, whole ? last - FIELD : last,
                      (char)(whole        ? last[-FIELD]
                             : last == at ? ' '
                                          : '?')};
    return end + (*end == '\n');
}

static bool is_unbroken(const rsf_text *text) {
    return line_end(text->start) - text->start >= (ptrdiff_t)3 * RECORD;
}

bool rsf_looks_like_iges(const rsf_text *text) {
    record first = {.section = ' '};
    const bool unbroken = is_unbroken(text);
    for (const char *at = text->start; *at && first.section == ' ';)
        at = split_record(at, unbroken, &first);
    return first.end && strchr("SGC", first.section) && first.end[FIELD - 1] == '1';
}

/* The global section starts with the two delimiters, each as "1Hx" or left to its default. */
static void read_delimiters(iges *file, const char *at) {
    at = skip_blanks(at);
    if (!strncmp(at, "1H", 2) && at[2]) {
        file->delimiter = at[2];
        at = skip_blanks(at + 3);
    }
    at = skip_blanks(at + (*at != 0));
    if (!strncmp(at, "1H", 2) && at[2])
        file->terminator = at[2];
}

static rsf_status index_records(iges *file, rsf_error *error) {
    const bool unbroken = is_unbroken(file->text);
    bool has_delimiters = false;
    const char *at = file->text->start;
    while (*at) {
        record next;
        at = split_record(at, unbroken, &next);
        if (next.section == 'T')
            return RSF_OK;
        if (!strchr("SGDP ", next.section))
            return FAIL_AT(error, file->text, next.start, "%s",
                           next.section == 'C' ? "the compressed form of IGES is not read"
                                               : "no IGES record: is the file cut or damaged?");
        if (next.section == 'G' && !has_delimiters)
            read_delimiters(file, next.start);
        has_delimiters |= next.section == 'G';
        section *list = next.section == 'D'   ? &file->directory
                        : next.section == 'P' ? &file->parameters
                                              : NULL;
        if (!list)
            continue;
        record *records = grow_array(list->records, &list->capacity, list->count + 1, sizeof next);
        if (!records)
            return FAIL_MEMORY(error);
        list->records = records;
        records[list->count++] = next;
    }
    return FAIL_AT(error, file->text, at, "%s", "the file is cut: it has no terminate section");
}

/* Field `index` of a record, from 0; blank is 0 and nonsense -1. */
static int64_t field_at(const char *start, int index) {
    const char *at = start + (ptrdiff_t)index * FIELD, *end = at + FIELD;
    int64_t value = 0;
    for (; at < end && (is_digit(*at) || *at == ' ' || *at == '+'); at++)
        value = is_digit(*at) ? 10 * value + (*at - '0') : value;
    return at == end ? value : -1;
}

/* `entry` is the number of its first directory line, from 1. */
static int64_t entry_field(const iges *file, int64_t entry, int line, int index) {
    return field_at(file->directory.records[entry - 1 + line].start, index);
}

static rsf_status end_number(iges *file, const char *word, int length, const char *at,
                             rsf_error *error) {
    double value = 0;
    if (length && !rsf_parse_number(word, word + length, '.', &value))
        return FAIL_AT(error, file->text, at, "\"%.*s\" is no number",
                       EXCERPT(word, word + length));
    return rsf_numbers_add(&file->numbers, value, error);
}

/* Reads an entity's parameters, which start with its type. An empty one is zero. */
static rsf_status read_parameters(iges *file, int64_t entry, rsf_error *error) {
    char word[RECORD];
    int length = 0;
    file->numbers.count = 0;
    for (int64_t line = entry_field(file, entry, 0, 1); line >= 1 && line <= file->parameters.count;
         line++) {
        const record *data = &file->parameters.records[line - 1];
        if (field_at(data->end - FIELD, 0) != entry)
            return FAIL_AT(error, file->text, data->start, "%s",
                           "these parameters are another entity's");
        for (const char *at = data->start; at < data->end - FIELD; at++) {
            if (*at != file->delimiter && *at != file->terminator) {
                if (length == RECORD)
                    return FAIL_AT(error, file->text, at, "%s",
                                   "a parameter is too long for a number");
                word[length] = *at;
                length += *at != ' ';
                continue;
            }
            TRY(end_number(file, word, length, at, error));
            length = 0;
            if (*at == file->terminator)
                return RSF_OK;
        }
    }
    return FAIL(error, RSF_ERROR_FORMAT, "its parameters are missing or have no end");
}

static rsf_status apply_matrices(iges *file, int64_t entry, rsf_numbers *points, rsf_error *error) {
    for (int depth = 0; (entry = entry_field(file, entry, 0, 6)); depth++) {
        if (entry < 0 || entry % 2 == 0 || entry >= file->directory.count ||
            entry_field(file, entry, 0, 0) != MATRIX)
            return FAIL(error, RSF_ERROR_FORMAT,
                        "its transformation, entity %" PRId64 ", is no matrix (124)", entry);
        if (depth == LONGEST_CHAIN)
            return FAIL(error, RSF_ERROR_FORMAT, "its chain of matrices loops");
        TRY(read_parameters(file, entry, error));
        if (file->numbers.count < 13)
            return FAIL(error, RSF_ERROR_FORMAT,
                        "its matrix, entity %" PRId64 ", has too few numbers", entry);
        for (double *p = points->values; p < points->values + points->count; p += 3) {
            const double x = p[0], y = p[1], z = p[2], *row = file->numbers.values + 1;
            for (int c = 0; c < 3; c++, row += 4)
                p[c] = row[0] * x + row[1] * y + row[2] * z + row[3];
        }
    }
    return RSF_OK;
}

static rsf_status take_numbers(const iges *file, int64_t *next, int64_t count, rsf_numbers *list,
                               rsf_error *error) {
    if (count > file->numbers.count - *next)
        return FAIL(error, RSF_ERROR_FORMAT,
                    "its counts call for more than its %" PRId64 " parameters",
                    file->numbers.count - 1);
    double *values = rsf_numbers_extend(list, count);
    if (!values)
        return FAIL_MEMORY(error);
    memcpy(values, file->numbers.values + *next, (size_t)count * sizeof *values);
    *next += count;
    return RSF_OK;
}

/* Exporters round the range and the knots differently, so the range is held within the knots. */
static void set_domain(rsf_sketch *sketch, const double *range) {
    const rsf_spline_desc *desc = rsf_sketch_desc(sketch);
    sketch->has_domain = true;
    for (int v = 0; v < desc->variables; v++, range += 2) {
        sketch->domain[v][0] = fmax(range[0], desc->knots[v][first_domain_knot(desc, v)]);
        sketch->domain[v][1] = fmin(range[1], desc->knots[v][last_domain_knot(desc, v)]);
        sketch->has_domain &= range[0] != 0 || range[1] != 0;
    }
}

static rsf_status read_arrays(const iges *file, rsf_sketch *sketch, rsf_error *error) {
    const int variables = sketch->desc.variables;
    const double *numbers = file->numbers.values;
    int64_t next = variables == 1 ? 7 : 10, points = 1;
    for (int v = 0; v < variables; v++) {
        const double last = next <= file->numbers.count ? numbers[1 + v] : -1;
        const double degree = last >= 0 ? numbers[1 + variables + v] : -1;
        if (!(degree >= 0 && last < RSF_MAX_COEFS) || last != floor(last) ||
            degree != floor(degree))
            return FAIL(error, RSF_ERROR_FORMAT,
                        "its counts and degrees are missing or no whole numbers");
        if (degree >= RSF_MAX_ORDER)
            return FAIL(error, RSF_ERROR_LIMIT, "order %g is past the limit of %d", degree + 1,
                        RSF_MAX_ORDER);
        sketch->desc.order[v] = (int32_t)degree + 1;
        points = count_product(points, (int64_t)last + 1);
        TRY(take_numbers(file, &next, (int64_t)(last + degree) + 2, &sketch->knots[v], error));
    }
    TRY(take_numbers(file, &next, points, &sketch->weights, error));
    TRY(take_numbers(file, &next, 3 * points, &sketch->coefs, error));
    if (file->numbers.count - next >= (int64_t)2 * variables)
        set_domain(sketch, numbers + next);
    return RSF_OK;
}

static rsf_status read_spline(iges *file, int64_t entry, int variables, rsf_file *found,
                              rsf_error *error) {
    rsf_sketch *sketch = rsf_file_sketch(found, RSF_FORM_RB, variables);
    sketch->desc.dim = 3;
    TRY(read_parameters(file, entry, error));
    TRY(read_arrays(file, sketch, error));
    TRY(apply_matrices(file, entry, &sketch->coefs, error));
    const rsf_point_order stored = rsf_first_variable_fastest(rsf_sketch_desc(sketch));
    TRY(rsf_sketch_reorder(sketch, &sketch->coefs, &stored, 3, error));
    TRY(rsf_sketch_reorder(sketch, &sketch->weights, &stored, 1, error));
    bool polynomial = isnormal(sketch->weights.values[0]);
    for (int64_t i = 1; i < sketch->weights.count; i++)
        polynomial &= sketch->weights.values[i] == sketch->weights.values[0];
    if (polynomial) {
        sketch->desc.form = RSF_FORM_B;
        sketch->weights.count = 0;
    }
    return rsf_file_add_numbered(found, entry, error);
}

static const char *kind_left_out(int64_t type) {
    static const struct {
        const char *what;
        int types[12];
    } kinds[] = {
        {NOTE_TRIMS, {143, 144, 510}},
        {NOTE_PLACEMENTS, {184, 408, 412, 414, 420, 430}},
        {"surface(s) of other kinds", {108, 114, 118, 120, 122, 140, 190, 192, 194, 196, 198}},
        {NOTE_CURVES, {100, 104, 106, 110, 112, 130}},
    };
    for (int kind = 0; kind < COUNT_OF(kinds); kind++)
        for (const int *known = kinds[kind].types; *known; known++)
            if (*known == type)
                return kinds[kind].what;
    return NULL;
}

static rsf_status read_entities(iges *file, rsf_file *found, rsf_error *error) {
    if (file->directory.count % 2)
        return FAIL(error, RSF_ERROR_FORMAT, "the directory has an odd number of lines");
    for (int64_t entry = 1; entry < file->directory.count; entry += 2) {
        const int64_t type = entry_field(file, entry, 0, 0);
        if (type < 0 || type != entry_field(file, entry, 1, 0))
            return FAIL_AT(error, file->text, file->directory.records[entry].start,
                           "the two lines of entity %" PRId64 " do not give one type", entry);
        const char *kind = kind_left_out(type);
        if (kind)
            rsf_file_leave_out(found, "%s", kind);
        const rsf_status status =
            type == CURVE || type == SURFACE
                ? read_spline(file, entry, type == CURVE ? 1 : 2, found, error)
                : RSF_OK;
        if (status)
            return FAIL_WITHIN(error, status, "entity %" PRId64, entry);
    }
    for (int64_t entry = 1; !found->info.count && entry < file->directory.count; entry += 2)
        if (!kind_left_out(entry_field(file, entry, 0, 0)))
            rsf_file_leave_out(found, "entity(ies) of type %" PRId64,
                               entry_field(file, entry, 0, 0));
    return RSF_OK;
}

rsf_status rsf_read_iges(const rsf_text *text, rsf_file *file, rsf_error *error) {
    file->info.format = "IGES";
    iges parsed = {.text = text, .delimiter = ',', .terminator = ';'};
    rsf_status status = index_records(&parsed, error);
    if (!status)
        status = read_entities(&parsed, file, error);
    free(parsed.directory.records);
    free(parsed.parameters.records);
    free(parsed.numbers.values);
    return status;
}
