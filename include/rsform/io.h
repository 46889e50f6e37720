/* rsform_io: spline files, tables of numbers, results and pictures. The conventions of rsform.h
 * apply, and docs/formats.md describes the formats.
 *
 * Messages start with the file's name. The process's locale changes nothing. A file that is
 * written appears whole or not at all, and a failure leaves an older one as it was. Text is UTF-8.
 * A writer is for one thread at a time. */
#ifndef RSFORM_IO_H
#define RSFORM_IO_H

#include <rsform/rsform.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Spline files ---- */

typedef struct rsf_file rsf_file;

/* The content decides the format, not the extension. A file without a spline is an error that
 * says what it holds. */
RSF_API rsf_status rsf_file_read(const char *path, rsf_file **file, rsf_error *error);

/* The same from memory, for every format but MAT. `name` is for messages. */
RSF_API rsf_status rsf_file_parse(const char *name, int64_t size, const void *bytes,
                                  rsf_file **file, rsf_error *error);
RSF_API void rsf_file_destroy(rsf_file *file);

/* All of it is valid while the file lives; rsf_spline_share keeps a spline longer. */
typedef struct rsf_file_info {
    size_t size;
    const char *format;
    int64_t count;
    rsf_spline *const *splines;
    const char *const *ids;
    int64_t note_count;
    const char *const *notes; /* on what was left out, such as "9 curve(s) of other kinds" */
} rsf_file_info;

/* NULL for NULL. */
RSF_API const rsf_file_info *rsf_file_describe(const rsf_file *file);

/* The extension picks the format: .json, .mat or .g2. */
RSF_API rsf_status rsf_write_splines(const char *path, int64_t count, rsf_spline *const *splines,
                                     rsf_error *error);

/* ---- Tables of numbers: .npy, text, or a JSON array ---- */

typedef struct rsf_table rsf_table;

typedef struct rsf_table_options {
    size_t size;
    int64_t columns; /* that the table must have; also tells decimal commas from others. 0: any */
    const char *key; /* the table is this member of a JSON object */
} rsf_table_options;
#define RSF_TABLE_OPTIONS(...) ((rsf_table_options){.size = sizeof(rsf_table_options), __VA_ARGS__})

/* A .npy file stays open and is read on demand, so it may be larger than memory. */
RSF_API rsf_status rsf_table_open(const char *path, const rsf_table_options *options,
                                  rsf_table **table, rsf_error *error);
RSF_API void rsf_table_destroy(rsf_table *table);
RSF_API int64_t rsf_table_rows(const rsf_table *table);
RSF_API int64_t rsf_table_columns(const rsf_table *table);

/* Fills `numbers`, [row_count][columns]. */
RSF_API rsf_status rsf_table_read(const rsf_table *table, int64_t first_row, int64_t row_count,
                                  double *numbers, rsf_error *error);

/* ---- Results, written a chunk at a time ---- */

typedef struct rsf_writer rsf_writer;

/* Consecutive numbers of a row, such as "fu" or "normal". */
typedef struct rsf_field {
    const char *name;
    int64_t count;
} rsf_field;

/* The rows are [spline][extent[0]]...[extent[axes - 1]], each [partials][components]. */
typedef struct rsf_results_desc {
    size_t size;
    rsf_precision precision;
    int32_t variables;
    int32_t grid; /* nonzero: one extent a variable; else one in all, the number of points */
    int32_t csv_parameters; /* nonzero: CSV rows start with their parameters */
    int64_t extent[RSF_MAX_VARIABLES];
    int64_t spline_count;   /* 0: one spline, and no axis for it */
    const char *const *ids; /* [spline_count], or NULL for 1, 2, ... */
    int64_t partials;       /* an array has no axis for just one */
    int64_t components;
    /* They cover a row. VTK and OBJ take positions from the one named "f" or "point", and OBJ
     * normals from "normal". */
    int64_t field_count;
    const rsf_field *fields;
} rsf_results_desc;
#define RSF_RESULTS_DESC(...) ((rsf_results_desc){.size = sizeof(rsf_results_desc), __VA_ARGS__})

/* The extension picks the format: .npy, .csv, .vtu, .vts or .obj. A NULL path writes CSV to
 * standard output. What `desc` points to must outlive the writer. */
RSF_API rsf_status rsf_writer_create(const char *path, const rsf_results_desc *desc,
                                     rsf_writer **writer, rsf_error *error);

/* Discards the file, unless it was committed. */
RSF_API void rsf_writer_destroy(rsf_writer *writer);

/* Whether rsf_writer_append reads its `parameters`. */
RSF_API int rsf_writer_needs_parameters(const rsf_writer *writer);

/* The next rows: packed `results`, and their `parameters`, [rows][variables]. */
RSF_API rsf_status rsf_writer_append(rsf_writer *writer, int64_t rows, const void *results,
                                     const double *parameters, rsf_error *error);

/* After the last row, puts the file in its place. */
RSF_API rsf_status rsf_writer_commit(rsf_writer *writer, rsf_error *error);

/* The bytes that precede such results in a .npy file, for those who write the rows themselves. */
#define RSF_NPY_HEADER_BYTES 256
RSF_API rsf_status rsf_npy_header(const rsf_results_desc *desc, char header[RSF_NPY_HEADER_BYTES],
                                  rsf_error *error);

/* ---- Pictures ---- */

typedef struct rsf_plot_options {
    size_t size;
    int32_t width, height; /* 0: 960 by 720 */
    int32_t curvature;     /* nonzero: colour by curvature, the Gaussian one for surfaces */
    int32_t custom_view;   /* nonzero: the two angles apply */
    double azimuth;        /* degrees about the z axis */
    double elevation;      /* degrees above the x-y plane */
} rsf_plot_options;
#define RSF_PLOT_OPTIONS(...) ((rsf_plot_options){.size = sizeof(rsf_plot_options), __VA_ARGS__})

/* Draws curves, graphs of scalar functions, surfaces and the faces of volumes into a PNG file. */
RSF_API rsf_status rsf_write_plot(const char *path, int64_t count, rsf_spline *const *splines,
                                  const rsf_plot_options *options, rsf_error *error);

#ifdef __cplusplus
}
#endif

#endif
