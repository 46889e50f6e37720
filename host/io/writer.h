/* What the formats for results share. */
#ifndef RSF_IO_WRITER_H
#define RSF_IO_WRITER_H

#include "io/output.h"

#include <rsform/io.h>

/* Rows on their way into a file. */
typedef struct {
    int64_t first, count;
    const char *results;
    const double *parameters;
} rsf_row_batch;

typedef struct {
    const char *extension;
    rsf_status (*begin)(rsf_writer *writer, rsf_error *error);
    void (*append)(rsf_writer *writer, const rsf_row_batch *batch);
    void (*end)(rsf_writer *writer); /* may be NULL */
} rsf_result_format;

extern const rsf_result_format rsf_npy_format, rsf_csv_format, rsf_vtu_format, rsf_vts_format,
    rsf_obj_format;

struct rsf_writer {
    rsf_results_desc desc;
    const rsf_result_format *format;
    rsf_output output;
    int element_bytes;
    int64_t columns, rows_per_spline, rows, rows_written;
    int64_t data_start; /* in the file, for formats that seek */
    bool needs_parameters;
    char name[];
};

/* Checks a description, and counts the rows of one spline. */
rsf_status rsf_read_results_desc(rsf_results_desc *ours, const rsf_results_desc *desc,
                                 int64_t *rows_per_spline, rsf_error *error);

static inline double batch_value(const rsf_writer *writer, const rsf_row_batch *batch, int64_t row,
                                 int64_t column) {
    const int64_t i = row * writer->columns + column;
    return writer->desc.precision == RSF_F32 ? ((const float *)batch->results)[i]
                                             : ((const double *)batch->results)[i];
}

/* The first column of a field, or -1; `*count` gets its length. */
int64_t rsf_find_field(const rsf_writer *writer, const char *name, int64_t *count);

/* A row's place in space. A scalar function of one or two variables gives its graph, and rows with
 * no position their parameters. */
void rsf_row_position(const rsf_writer *writer, const rsf_row_batch *batch, int64_t row,
                      double position[3]);

/* The cells between a grid's rows: points, lines, quadrilaterals or hexahedra. Axes with one
 * parameter do not count. */
typedef struct {
    int dimension, corners;
    int64_t count, per_spline, rows_per_spline;
    int64_t cells_along[RSF_MAX_VARIABLES], row_stride[RSF_MAX_VARIABLES];
} rsf_mesh;

rsf_mesh rsf_mesh_of(const rsf_writer *writer);

/* The row at a corner of a cell. Corners run counterclockwise in the first two variables. */
int64_t rsf_mesh_corner(const rsf_mesh *mesh, int64_t cell, int corner);

#endif
