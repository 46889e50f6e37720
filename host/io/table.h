/* A table of numbers, as an array of any numeric type in a file or in memory. */
#ifndef RSF_IO_TABLE_H
#define RSF_IO_TABLE_H

#include "io/text.h"

#include <rsform/io.h>

struct rsf_table {
    int64_t rows, columns;
    int descriptor; /* negative if the array is in `memory` */
    char *memory;
    int64_t offset;
    char kind; /* NumPy's letter: f, i or u */
    int element_bytes;
    bool swapped, column_major;
    char name[];
};

bool rsf_looks_like_npy(const char *bytes, int64_t size);

/* Describes the array from the first `size` bytes of a file of `file_size`. */
rsf_status rsf_parse_npy_header(const char *bytes, int64_t size, int64_t file_size,
                                rsf_table *table, rsf_error *error);

/* `expected_columns` may be 0. */
rsf_status rsf_parse_text_table(const rsf_text *text, int64_t expected_columns,
                                rsf_numbers *numbers, int64_t *columns, rsf_error *error);

#endif
