/* Results as VTK XML: an unstructured grid (.vtu), or for one spline a structured one (.vts). The
 * arrays are appended raw. Their sizes are known beforehand, so each batch is written in place. */
#include "io/writer.h"

#include <errno.h>

/* The arrays with an entry for each row come in this order, followed by the fields. */
enum { POSITIONS, PARAMETERS, PATCH, FIRST_FIELD };

typedef struct {
    const char *name, *type;
    int64_t components, element_bytes;
} row_array;

static row_array row_array_at(const rsf_writer *writer, int64_t i) {
    const char *real = writer->desc.precision == RSF_F32 ? "Float32" : "Float64";
    if (i == POSITIONS)
        return (row_array){"Points", real, 3, writer->element_bytes};
    if (i == PARAMETERS)
        return (row_array){"parameters", "Float64", writer->desc.variables, sizeof(double)};
    if (i == PATCH)
        return (row_array){"patch", "Int32", 1, sizeof(int32_t)};
    const rsf_field *field = &writer->desc.fields[i - FIRST_FIELD];
    return (row_array){field->name, real, field->count, writer->element_bytes};
}

/* Each array is preceded by its size. */
static int64_t stored_bytes(row_array array, int64_t rows) {
    return (int64_t)sizeof(uint64_t) + rows * array.components * array.element_bytes;
}

static void declare_array(FILE *stream, row_array array, int64_t rows, int64_t *offset) {
    fprintf(stream, "<DataArray type=\"%s\" Name=\"", array.type);
    for (const char *c = array.name; *c; c++)
        if (strchr("<>&\"'", *c))
            fprintf(stream, "&#%d;", *c);
        else
            fputc((unsigned char)*c < ' ' ? '?' : *c, stream);
    fprintf(stream,
            "\" NumberOfComponents=\"%" PRId64 "\" format=\"appended\" offset=\"%" PRId64 "\"/>\n",
            array.components, *offset);
    *offset += stored_bytes(array, rows);
}

/* Returns the offset that follows them. */
static int64_t declare_row_arrays(const rsf_writer *writer) {
    FILE *stream = writer->output.stream;
    int64_t offset = 0;
    for (int64_t i = 0; i < FIRST_FIELD + writer->desc.field_count; i++) {
        fputs(i == POSITIONS    ? "<Points>\n"
              : i == PARAMETERS ? "</Points>\n<PointData>\n"
                                : "",
              stream);
        declare_array(stream, row_array_at(writer, i), writer->rows, &offset);
    }
    fputs("</PointData>\n", stream);
    return offset;
}

static void open_dataset(rsf_writer *writer, const char *type) {
    writer->needs_parameters = true;
    fprintf(writer->output.stream,
            "<?xml version=\"1.0\"?>\n<VTKFile type=\"%s\" version=\"1.0\" "
            "byte_order=\"LittleEndian\" header_type=\"UInt64\">\n",
            type);
}

static rsf_status start_data(rsf_writer *writer, const char *type, rsf_error *error) {
    fprintf(writer->output.stream, "</Piece>\n</%s>\n<AppendedData encoding=\"raw\">\n_", type);
    writer->data_start = ftello(writer->output.stream);
    return writer->data_start < 0
               ? FAIL(error, RSF_ERROR_IO, "VTK needs a file to seek in: %s", strerror(errno))
               : RSF_OK;
}

static rsf_status begin_unstructured(rsf_writer *writer, rsf_error *error) {
    FILE *stream = writer->output.stream;
    const rsf_mesh mesh = rsf_mesh_of(writer);
    if (mesh.dimension > 3)
        return FAIL(error, RSF_ERROR_ARGUMENT, "VTK holds grids of up to 3 axes");
    open_dataset(writer, "UnstructuredGrid");
    fprintf(stream,
            "<UnstructuredGrid>\n<Piece NumberOfPoints=\"%" PRId64 "\" NumberOfCells=\"%" PRId64
            "\">\n",
            writer->rows, mesh.count);
    int64_t offset = declare_row_arrays(writer);
    fputs("<Cells>\n", stream);
    declare_array(stream, (row_array){"connectivity", "Int64", 1, 8}, mesh.count * mesh.corners,
                  &offset);
    declare_array(stream, (row_array){"offsets", "Int64", 1, 8}, mesh.count, &offset);
    declare_array(stream, (row_array){"types", "UInt8", 1, 1}, mesh.count, &offset);
    fputs("</Cells>\n", stream);
    return start_data(writer, "UnstructuredGrid", error);
}

/* VTK's first index runs fastest, so it is our last variable. */
static rsf_status begin_structured(rsf_writer *writer, rsf_error *error) {
    const rsf_results_desc *desc = &writer->desc;
    if (!desc->grid || desc->spline_count > 1 || desc->variables > 3)
        return FAIL(error, RSF_ERROR_ARGUMENT,
                    ".vts holds one grid of up to 3 variables: use .vtu");
    char extent[96] = "";
    for (int v = desc->variables - 1; v > desc->variables - 4; v--)
        snprintf(extent + strlen(extent), sizeof extent - strlen(extent), " 0 %" PRId64,
                 v < 0 ? 0 : desc->extent[v] - 1);
    open_dataset(writer, "StructuredGrid");
    fprintf(writer->output.stream, "<StructuredGrid WholeExtent=\"%s\">\n<Piece Extent=\"%s\">\n",
            extent + 1, extent + 1);
    declare_row_arrays(writer);
    return start_data(writer, "StructuredGrid", error);
}

static void put_position(const rsf_writer *writer, const rsf_row_batch *batch, int64_t row) {
    double wide[3];
    rsf_row_position(writer, batch, row, wide);
    const float narrow[3] = {(float)wide[0], (float)wide[1], (float)wide[2]};
    fwrite(writer->desc.precision == RSF_F32 ? (const void *)narrow : wide,
           (size_t)writer->element_bytes, 3, writer->output.stream);
}

static void append(rsf_writer *writer, const rsf_row_batch *batch) {
    FILE *stream = writer->output.stream;
    const char *field = batch->results;
    for (int64_t i = 0, offset = writer->data_start; i < FIRST_FIELD + writer->desc.field_count;
         i++) {
        const row_array array = row_array_at(writer, i);
        const size_t entry = (size_t)(array.components * array.element_bytes);
        fseeko(stream, offset + stored_bytes(array, batch->first), SEEK_SET);
        for (int64_t row = 0; row < batch->count; row++) {
            const int32_t patch =
                i == PATCH ? (int32_t)((batch->first + row) / writer->rows_per_spline) + 1 : 0;
            if (i == POSITIONS)
                put_position(writer, batch, row);
            else if (i == PARAMETERS)
                fwrite(batch->parameters + row * array.components, entry, 1, stream);
            else
                fwrite(i == PATCH ? (const char *)&patch
                                  : field + row * writer->columns * array.element_bytes,
                       entry, 1, stream);
        }
        field += i >= FIRST_FIELD ? entry : 0;
        offset += stored_bytes(array, writer->rows);
    }
}

static void put_integer(FILE *stream, int64_t value) {
    fwrite(&value, sizeof value, 1, stream);
}

static void put_cells(const rsf_writer *writer) {
    static const int types[] = {1, 3, 9, 12}; /* vertex, line, quadrilateral, hexahedron */
    FILE *stream = writer->output.stream;
    const rsf_mesh mesh = rsf_mesh_of(writer);
    put_integer(stream, 8 * mesh.count * mesh.corners);
    for (int64_t cell = 0; cell < mesh.count; cell++)
        for (int corner = 0; corner < mesh.corners; corner++)
            put_integer(stream, rsf_mesh_corner(&mesh, cell, corner));
    put_integer(stream, 8 * mesh.count);
    for (int64_t cell = 1; cell <= mesh.count; cell++)
        put_integer(stream, cell * mesh.corners);
    put_integer(stream, mesh.count);
    for (int64_t cell = 0; cell < mesh.count; cell++)
        fputc(types[mesh.dimension], stream);
}

static void end(rsf_writer *writer) {
    FILE *stream = writer->output.stream;
    int64_t offset = writer->data_start;
    for (int64_t i = 0; i < FIRST_FIELD + writer->desc.field_count; i++) {
        const int64_t bytes = stored_bytes(row_array_at(writer, i), writer->rows);
        fseeko(stream, offset, SEEK_SET);
        put_integer(stream, bytes - (int64_t)sizeof(uint64_t));
        offset += bytes;
    }
    fseeko(stream, offset, SEEK_SET);
    if (writer->format == &rsf_vtu_format)
        put_cells(writer);
    fputs("\n</AppendedData>\n</VTKFile>\n", stream);
}

const rsf_result_format rsf_vtu_format = {".vtu", begin_unstructured, append, end};
const rsf_result_format rsf_vts_format = {".vts", begin_structured, append, end};
