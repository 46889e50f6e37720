/* MATLAB's spline structs, whether they come from a MAT file or from jsonencode. */
#ifndef RSF_IO_MATLAB_H
#define RSF_IO_MATLAB_H

#include "io/file.h"

/* Appends a field's numbers in column-major order. `cell` picks one of several vectors, or is -1
 * for the whole field. */
typedef rsf_status rsf_field_reader(void *source, const char *field, int cell, rsf_numbers *numbers,
                                    rsf_error *error);

/* Adds the struct under `id`, or notes that its form is not read. */
rsf_status rsf_read_matlab_struct(const char *form, rsf_field_reader *read, void *source,
                                  const char *id, rsf_file *file, rsf_error *error);

#define MATLAB_FORM_NAMES ((const char *const[]){"", "B-", "rB", "pp", "rp", "st-tp00", NULL})

/* How deep in structs and cells they are looked for. */
enum { DEEPEST_SEARCH = 100 };

#endif
