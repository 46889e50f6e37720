/* An output file that appears whole or not at all, and the writers of spline files. */
#ifndef RSF_IO_OUTPUT_H
#define RSF_IO_OUTPUT_H

#include "io/text.h"

#include <limits.h>

typedef struct {
    FILE *stream;
    char path[PATH_MAX];           /* "" if the stream is its own destination, as a pipe is */
    char temporary[PATH_MAX + 32]; /* "" while the data have no name */
} rsf_output;

/* A NULL path means standard output. With `named`, others can open `temporary` to write the data.
 * Without, they have no name where the system allows it, so that even a kill leaves nothing. */
rsf_status rsf_output_open(rsf_output *output, const char *path, bool named, rsf_error *error);

/* Fails if a write to the stream has. */
rsf_status rsf_output_check(rsf_output *output, rsf_error *error);

/* Puts the file in its place if `status` is RSF_OK, and else discards it. Returns the outcome. */
rsf_status rsf_output_close(rsf_output *output, rsf_status status, rsf_error *error);

/* Writes the numbers with `separator` between them. */
void rsf_put_numbers(FILE *stream, const double *numbers, int64_t count, const char *separator);

typedef rsf_status rsf_spline_writer(rsf_output *output, int64_t count, rsf_spline *const *splines,
                                     rsf_error *error);
rsf_spline_writer rsf_write_json, rsf_write_g2, rsf_write_mat;

rsf_status rsf_check_spline_list(int64_t count, rsf_spline *const *splines, rsf_error *error);

/* For formats without a separate domain: the spline with knots that end where its domain does. With
 * `clamped`, a B-form's end knots are also repeated `order` times. */
rsf_status rsf_without_domain(const rsf_spline *spline, bool clamped, rsf_spline **result,
                              rsf_error *error);

#endif
