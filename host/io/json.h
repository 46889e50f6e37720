/* What the formats written in JSON share. */
#ifndef RSF_IO_JSON_H
#define RSF_IO_JSON_H

#include "io/file.h"

#include <jansson.h>

/* Every number is read as a double. NaN, Infinity and numbers that overflow, which JSON lacks, are
 * read as null, so that the message about them can name their place in a spline. */
rsf_status rsf_json_parse(const rsf_text *text, json_t **root, rsf_error *error);

enum { MOST_NESTING = 2 * RSF_MAX_VARIABLES + 2 };

typedef struct {
    int rank; /* 0 for a bare number */
    int64_t extent[MOST_NESTING];
} rsf_json_shape;

/* Appends a number or a rectangular nest of arrays, in C order; null is NaN. `shape` may be NULL.
 * `name` is for messages, which also say if `value` is NULL. */
rsf_status rsf_json_numbers(const json_t *value, const char *name, rsf_numbers *numbers,
                            rsf_json_shape *shape, rsf_error *error);

rsf_status rsf_json_count(const json_t *value, const char *name, int32_t *count, rsf_error *error);

typedef rsf_status rsf_json_reader(json_t *root, rsf_file *file, rsf_error *error);
rsf_json_reader rsf_read_rsform_json, rsf_read_geomdl, rsf_read_matlab_json;

#endif
