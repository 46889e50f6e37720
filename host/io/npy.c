/* NumPy's .npy: tables in, results out. */
#include "io/table.h"
#include "io/writer.h"

#define MAGIC "\x93NUMPY"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__,
               "arrays are written in the host's byte order");

bool rsf_looks_like_npy(const char *bytes, int64_t size) {
    return size >= 6 && !memcmp(bytes, MAGIC, 6);
}

/* The value of a key in the header's Python dictionary, or "". */
static const char *value_of(const char *header, const char *key) {
    const char *at = strstr(header, key);
    at = at ? strchr(at, ':') : NULL;
    return at ? skip_blanks(at + 1) : "";
}

static rsf_status parse_type(const char *type, rsf_table *table, rsf_error *error) {
    const bool plain = strlen(type) >= 5 && strchr("<>|=", type[1]) && type[4] == type[0];
    if (!plain || !strchr("fiu", type[2]) || !strchr(type[2] == 'f' ? "48" : "1248", type[3]))
        return FAIL(error, RSF_ERROR_FORMAT,
                    "its type, %.*s, is not float64, float32 or an integer",
                    EXCERPT(type, type + strcspn(type, ",")));
    table->swapped = type[1] == '>';
    table->kind = type[2];
    table->element_bytes = type[3] - '0';
    return RSF_OK;
}

static rsf_status parse_shape(const char *at, rsf_table *table, rsf_error *error) {
    int64_t extents[2] = {1, 1};
    if (*at != '(')
        return FAIL(error, RSF_ERROR_FORMAT, "its header has no shape");
    at = skip_blanks(at + 1);
    for (int rank = 0; *at != ')'; rank++) {
        if (!is_digit(*at) || rank == 2)
            return FAIL(error, RSF_ERROR_FORMAT, "its shape is not [rows] or [rows][columns]");
        for (extents[rank] = 0; is_digit(*at); at++)
            extents[rank] = count_sum(count_product(extents[rank], 10), *at - '0');
        at += strspn(at, "L, ");
    }
    if (!extents[1])
        return FAIL(error, RSF_ERROR_FORMAT, "its rows have no columns");
    table->rows = extents[0];
    table->columns = extents[1];
    return RSF_OK;
}

rsf_status rsf_parse_npy_header(const char *bytes, int64_t size, int64_t file_size,
                                rsf_table *table, rsf_error *error) {
    char header[4096];
    const int start = size > 6 && bytes[6] == 1 ? 10 : 12;
    int64_t length = 0;
    for (int i = start - 1; i >= 8 && size >= start; i--)
        length = length << 8 | (unsigned char)bytes[i];
    if (start + length > size || length >= (int64_t)sizeof header)
        return FAIL(error, RSF_ERROR_FORMAT, "its header is cut or too long");
    memcpy(header, bytes + start, (size_t)length);
    header[length] = 0;
    TRY(parse_type(value_of(header, "descr"), table, error));
    TRY(parse_shape(value_of(header, "shape"), table, error));
    table->column_major = *value_of(header, "fortran_order") == 'T';
    table->offset = start + length;
    if (count_product(count_product(table->rows, table->columns), table->element_bytes) >
        file_size - table->offset)
        return FAIL(error, RSF_ERROR_FORMAT,
                    "the file is cut: its %" PRId64 " bytes do not hold %" PRId64 " x %" PRId64
                    " numbers",
                    file_size, table->rows, table->columns);
    return RSF_OK;
}

rsf_status rsf_npy_header(const rsf_results_desc *desc, char header[RSF_NPY_HEADER_BYTES],
                          rsf_error *error) {
    REQUIRE(header, error);
    rsf_results_desc results;
    int64_t unused, shape[RSF_MAX_VARIABLES + 3];
    TRY(rsf_read_results_desc(&results, desc, &unused, error));
    int rank = 0;
    if (results.spline_count)
        shape[rank++] = results.spline_count;
    for (int v = 0; v < (results.grid ? results.variables : 1); v++)
        shape[rank++] = results.extent[v];
    if (results.partials > 1)
        shape[rank++] = results.partials;
    shape[rank++] = results.components;
    int used = snprintf(header, RSF_NPY_HEADER_BYTES,
                        MAGIC "\1%c%c%c{'descr': '<f%d', 'fortran_order': False, 'shape': (", 0,
                        RSF_NPY_HEADER_BYTES - 10, 0, results.precision == RSF_F32 ? 4 : 8);
    for (int i = 0; i < rank; i++)
        used += snprintf(header + used, (size_t)(RSF_NPY_HEADER_BYTES - used), "%" PRId64 "%s",
                         shape[i], i + 1 < rank ? ", " : ")}");
    memset(header + used, ' ', (size_t)(RSF_NPY_HEADER_BYTES - used));
    header[RSF_NPY_HEADER_BYTES - 1] = '\n';
    return RSF_OK;
}

static rsf_status begin(rsf_writer *writer, rsf_error *error) {
    char header[RSF_NPY_HEADER_BYTES];
    TRY(rsf_npy_header(&writer->desc, header, error));
    fwrite(header, sizeof header, 1, writer->output.stream);
    return RSF_OK;
}

static void append(rsf_writer *writer, const rsf_row_batch *batch) {
    fwrite(batch->results, (size_t)writer->element_bytes, (size_t)(batch->count * writer->columns),
           writer->output.stream);
}

const rsf_result_format rsf_npy_format = {".npy", begin, append, NULL};
