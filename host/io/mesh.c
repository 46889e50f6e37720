/* Results as points in space and the cells between them. */
#include "io/writer.h"

int64_t rsf_find_field(const rsf_writer *writer, const char *name, int64_t *count) {
    for (int64_t f = 0, column = 0; f < writer->desc.field_count;
         column += writer->desc.fields[f++].count)
        if (!strcmp(writer->desc.fields[f].name, name)) {
            *count = writer->desc.fields[f].count;
            return column;
        }
    *count = 0;
    return -1;
}

void rsf_row_position(const rsf_writer *writer, const rsf_row_batch *batch, int64_t row,
                      double position[3]) {
    int64_t count, column = rsf_find_field(writer, "f", &count);
    if (column < 0)
        column = rsf_find_field(writer, "point", &count);
    int filled = 0;
    for (int v = 0; count < 2 && v < writer->desc.variables && filled < 3; v++)
        position[filled++] = batch->parameters[row * writer->desc.variables + v];
    for (int c = 0; filled < 3; c++)
        position[filled++] = c < count ? batch_value(writer, batch, row, column + c) : 0;
}

rsf_mesh rsf_mesh_of(const rsf_writer *writer) {
    rsf_mesh mesh = {.per_spline = 1, .rows_per_spline = writer->rows_per_spline};
    int64_t stride = writer->rows_per_spline;
    for (int v = 0; writer->desc.grid && writer->rows && v < writer->desc.variables; v++) {
        stride /= writer->desc.extent[v];
        if (writer->desc.extent[v] == 1)
            continue;
        mesh.row_stride[mesh.dimension] = stride;
        mesh.per_spline *= mesh.cells_along[mesh.dimension++] = writer->desc.extent[v] - 1;
    }
    mesh.corners = 1 << mesh.dimension;
    mesh.count =
        mesh.dimension ? mesh.per_spline * larger(writer->desc.spline_count, 1) : writer->rows;
    return mesh;
}

int64_t rsf_mesh_corner(const rsf_mesh *mesh, int64_t cell, int corner) {
    if (!mesh->dimension)
        return cell;
    const int steps = corner ^ (corner >> 1 & 1);
    int64_t row = cell / mesh->per_spline * mesh->rows_per_spline;
    for (int d = mesh->dimension - 1; d >= 0; d--) {
        row += (cell % mesh->cells_along[d] + (steps >> d & 1)) * mesh->row_stride[d];
        cell /= mesh->cells_along[d];
    }
    return row;
}
