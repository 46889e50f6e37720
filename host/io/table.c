#include "io/table.h"

#include "common/sized.h"
#include "io/json.h"

#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

enum { BLOCK_BYTES = 1 << 14 };

static rsf_status parse_json_table(const rsf_text *text, const char *key, rsf_numbers *numbers,
                                   int64_t *columns, rsf_error *error) {
    json_t *root;
    rsf_json_shape shape;
    TRY(rsf_json_parse(text, &root, error));
    const rsf_status status = rsf_json_numbers(key ? json_object_get(root, key) : root,
                                               key ? key : "the table", numbers, &shape, error);
    json_decref(root);
    TRY(status);
    if (shape.rank > 2)
        return FAIL(error, RSF_ERROR_FORMAT, "the table is nested %d deep, not 1 or 2", shape.rank);
    *columns = shape.rank == 2 ? shape.extent[1] : 1;
    return RSF_OK;
}

static rsf_status parse_text(rsf_text *text, const rsf_table_options *options, rsf_table *table,
                             rsf_error *error) {
    TRY(rsf_text_decode(text, error));
    rsf_numbers numbers = {0};
    const char first = *skip_blanks(text->start + (*text->start == '['));
    /* A header such as "[mm]" is no JSON. */
    const bool json =
        options->key || (looks_like_json(text) && (strchr("[{-", first) || is_digit(first)));
    const rsf_status status =
        json ? parse_json_table(text, options->key, &numbers, &table->columns, error)
             : rsf_parse_text_table(text, options->columns, &numbers, &table->columns, error);
    table->memory = (char *)numbers.values;
    table->kind = 'f';
    table->element_bytes = sizeof(double);
    table->rows = numbers.count / larger(table->columns, 1);
    return status;
}

static rsf_status load(rsf_table *table, const rsf_table_options *options, rsf_error *error) {
    TRY(rsf_open_input(table->name, &table->descriptor, error));
    char start[BLOCK_BYTES];
    struct stat facts;
    const int64_t size = pread(table->descriptor, start, sizeof start, 0);
    if (rsf_looks_like_npy(start, size) && !fstat(table->descriptor, &facts))
        return rsf_parse_npy_header(start, size, facts.st_size, table, error);
    rsf_text text;
    rsf_status status = rsf_text_load(table->descriptor, &text, error);
    close(table->descriptor);
    table->descriptor = -1;
    /* From a pipe, an array has to be held whole. */
    if (!status && rsf_looks_like_npy(text.start, text.size))
        return rsf_parse_npy_header(table->memory = text.start, text.size, text.size, table, error);
    if (!status)
        status = parse_text(&text, options, table, error);
    free(text.start);
    return status;
}

/* A single row or column serves as either, since both are one list of numbers. */
static rsf_status fit_columns(rsf_table *table, int64_t expected, rsf_error *error) {
    if (!expected || table->columns == expected)
        return RSF_OK;
    const bool list = table->rows == 1 || (table->columns == 1 && !table->rows);
    if ((expected != 1 || !list) && table->rows)
        return FAIL(error, RSF_ERROR_FORMAT,
                    "it has %" PRId64 " row(s) of %" PRId64 " column(s), but %" PRId64
                    " column(s) are needed",
                    table->rows, table->columns, expected);
    table->rows *= table->columns;
    table->columns = expected;
    return RSF_OK;
}

rsf_status rsf_table_open(const char *path, const rsf_table_options *options, rsf_table **table,
                          rsf_error *error) {
    REQUIRE_OUTPUT(table, error);
    REQUIRE(path, error);
    rsf_table_options given;
    locale_t locale;
    TRY(READ_SIZED(given, options, error));
    TRY(rsf_enter_c_locale(&locale, error));
    rsf_table *made = allocate(1, sizeof *made + strlen(path) + 1);
    if (made)
        memcpy(made->name, path, strlen(path) + 1);
    rsf_status status = made ? load(made, &given, error) : FAIL_MEMORY(error);
    if (!status)
        status = fit_columns(made, given.columns, error);
    if (status)
        rsf_table_destroy(made);
    else
        *table = made;
    return rsf_leave_c_locale(locale, status, path, error);
}

void rsf_table_destroy(rsf_table *table) {
    if (!table)
        return;
    if (table->descriptor >= 0)
        close(table->descriptor);
    free(table->memory);
    free(table);
}

int64_t rsf_table_rows(const rsf_table *table) {
    return table ? table->rows : 0;
}

int64_t rsf_table_columns(const rsf_table *table) {
    return table ? table->columns : 0;
}

static double decode_element(const rsf_table *table, const unsigned char *bytes) {
    const int size = table->element_bytes;
    union {
        uint64_t bits;
        double wide;
    } value = {0};
    for (int i = 0; i < size; i++)
        /* NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): pread filled them */
        value.bits = value.bits << 8 | bytes[table->swapped ? i : size - 1 - i];
    const union {
        uint32_t bits;
        float narrow;
    } half = {(uint32_t)value.bits};
    if (table->kind == 'f')
        return size == sizeof(double) ? value.wide : half.narrow;
    const uint64_t sign = table->kind == 'i' && size > 0 ? UINT64_C(1) << (8 * size - 1) : 0;
    return sign ? (double)(int64_t)((value.bits ^ sign) - sign) : (double)value.bits;
}

static rsf_status read_bytes(const rsf_table *table, int64_t offset, int64_t count, void *bytes,
                             rsf_error *error) {
    if (table->descriptor < 0) {
        memcpy(bytes, table->memory + offset, (size_t)count);
        return RSF_OK;
    }
    for (ssize_t done = 0, got; done < count; done += larger(got, 0)) {
        got = pread(table->descriptor, (char *)bytes + done, (size_t)(count - done), offset + done);
        if (!got || (got < 0 && errno != EINTR))
            return FAIL(error, RSF_ERROR_IO, "%s: %s", table->name,
                        got ? strerror(errno) : "the file has shrunk");
    }
    return RSF_OK;
}

/* Reads `count` consecutive elements into every `step`-th number. */
static rsf_status read_run(const rsf_table *table, int64_t first, int64_t count, double *numbers,
                           int64_t step, rsf_error *error) {
    const int size = table->element_bytes;
    if (step == 1 && table->kind == 'f' && size == sizeof(double) && !table->swapped)
        return read_bytes(table, table->offset + first * size, count * size, numbers, error);
    unsigned char block[BLOCK_BYTES];
    for (int64_t done = 0; done < count;) {
        const int64_t some = smaller(count - done, BLOCK_BYTES / size);
        TRY(read_bytes(table, table->offset + (first + done) * size, some * size, block, error));
        for (int64_t i = 0; i < some; i++)
            numbers[done++ * step] = decode_element(table, block + i * size);
    }
    return RSF_OK;
}

rsf_status rsf_table_read(const rsf_table *table, int64_t first_row, int64_t row_count,
                          double *numbers, rsf_error *error) {
    REQUIRE(table, error);
    if (first_row < 0 || row_count < 0 || count_sum(first_row, row_count) > table->rows)
        return FAIL(error, RSF_ERROR_ARGUMENT, "%s: those rows are not among its %" PRId64,
                    table->name, table->rows);
    if (!row_count)
        return RSF_OK;
    REQUIRE(numbers, error);
    if (!table->column_major)
        return read_run(table, first_row * table->columns, row_count * table->columns, numbers, 1,
                        error);
    for (int64_t column = 0; column < table->columns; column++)
        TRY(read_run(table, column * table->rows + first_row, row_count, numbers + column,
                     table->columns, error));
    return RSF_OK;
}
