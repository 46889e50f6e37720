/* Results as Wavefront OBJ: points, polylines, or surfaces with normals. */
#include "io/writer.h"

#include <math.h>

static int64_t normal_column(const rsf_writer *writer) {
    int64_t count;
    const int64_t column = rsf_find_field(writer, "normal", &count);
    return count == 3 && rsf_mesh_of(writer).dimension != 1 ? column : -1;
}

static rsf_status begin(rsf_writer *writer, rsf_error *error) {
    if (rsf_mesh_of(writer).dimension > 2)
        return FAIL(error, RSF_ERROR_ARGUMENT,
                    "OBJ holds curves and surfaces: write a volume as .vtu");
    writer->needs_parameters = true;
    fputs("# written by rsform\n", writer->output.stream);
    return RSF_OK;
}

static void put_triple(const rsf_writer *writer, const char *keyword, const double triple[3]) {
    char text[3][NUMBER_TEXT];
    for (int c = 0; c < 3; c++)
        rsf_format_number(text[c], triple[c], writer->desc.precision);
    fprintf(writer->output.stream, "%s %s %s %s\n", keyword, text[0], text[1], text[2]);
}

static void append(rsf_writer *writer, const rsf_row_batch *batch) {
    const int64_t normal = normal_column(writer);
    for (int64_t row = 0; row < batch->count && !ferror(writer->output.stream); row++) {
        double triple[3];
        rsf_row_position(writer, batch, row, triple);
        put_triple(writer, "v", triple);
        if (normal < 0)
            continue;
        /* Readers take the zero vector for a missing normal, but fail on nan. */
        for (int c = 0; c < 3; c++) {
            triple[c] = batch_value(writer, batch, row, normal + c);
            triple[c] = isnan(triple[c]) ? 0 : triple[c];
        }
        put_triple(writer, "vn", triple);
    }
}

static void end(rsf_writer *writer) {
    FILE *stream = writer->output.stream;
    const rsf_mesh mesh = rsf_mesh_of(writer);
    const bool normals = normal_column(writer) >= 0 && mesh.dimension == 2;
    for (int64_t cell = 0; cell < mesh.count && !ferror(stream); cell++) {
        if (mesh.dimension && cell % mesh.per_spline == 0)
            fprintf(stream, "g patch%" PRId64 "\n", cell / mesh.per_spline + 1);
        fputc("plf"[mesh.dimension], stream);
        for (int corner = 0; corner < mesh.corners; corner++) {
            const int64_t vertex = rsf_mesh_corner(&mesh, cell, corner) + 1;
            fprintf(stream, " %" PRId64, vertex);
            if (normals)
                fprintf(stream, "//%" PRId64, vertex);
        }
        fputc('\n', stream);
    }
}

const rsf_result_format rsf_obj_format = {".obj", begin, append, end};
