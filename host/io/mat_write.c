/* Writing splines as MATLAB's structs, in a version 5 MAT file: sp, or sp1, sp2, ... */
#include "io/matio_guard.h"
#include "io/matlab.h"
#include "io/output.h"

static matvar_t *matrix(int rank, size_t *extents, const double *numbers) {
    return Mat_VarCreate(NULL, MAT_C_DOUBLE, MAT_T_DOUBLE, rank, extents, (void *)numbers, 0);
}

static matvar_t *row(int64_t count, const double *numbers) {
    return matrix(2, (size_t[]){1, (size_t)count}, numbers);
}

static matvar_t *vector_per_variable(int variables, const int64_t *counts,
                                     const double *const *vectors) {
    if (variables == 1)
        return row(counts[0], vectors[0]);
    matvar_t *cells =
        Mat_VarCreate(NULL, MAT_C_CELL, MAT_T_CELL, 2, (size_t[]){1, (size_t)variables}, NULL, 0);
    for (int v = 0; cells && v < variables; v++)
        Mat_VarSetCell(cells, v, row(counts[v], vectors[v]));
    return cells;
}

/* [d, n1, ..., nm]; but a pp form of one variable is [d * pieces, order]. */
static matvar_t *tensor_coefs(const rsf_spline_desc *spline) {
    const int width = stored_components(spline);
    size_t extents[RSF_MAX_VARIABLES + 1] = {(size_t)width};
    for (int v = 0; v < spline->variables; v++)
        extents[v + 1] = (size_t)coefs_along(spline, v);
    if (spline->variables == 1 && is_piecewise_power(spline->form)) {
        extents[1] = (size_t)spline->order[0];
        extents[0] = (size_t)spline->coef_count / extents[1];
    }
    matvar_t *coefs = matrix(spline->variables + 1, extents, spline->coefs);
    const rsf_point_order theirs = rsf_first_variable_fastest(spline);
    for (int64_t point = 0; coefs && coefs->data && point < spline->coef_count / width; point++)
        memcpy((double *)coefs->data + rsf_foreign_place(&theirs, point) * width,
               spline->coefs + point * width, (size_t)width * sizeof(double));
    return coefs;
}

enum { MOST_FIELDS = 7 };

typedef struct {
    unsigned count;
    const char *names[MOST_FIELDS];
    matvar_t *values[MOST_FIELDS];
} field_list;

static void add_field(field_list *fields, const char *name, matvar_t *value) {
    fields->names[fields->count] = name;
    fields->values[fields->count++] = value;
}

static field_list fields_of(const rsf_spline_desc *spline) {
    field_list fields = {0};
    const char *form = MATLAB_FORM_NAMES[spline->form];
    add_field(&fields, "form",
              Mat_VarCreate(NULL, MAT_C_CHAR, MAT_T_UINT8, 2, (size_t[]){1, strlen(form)},
                            (void *)form, 0));
    if (spline->form == RSF_FORM_ST) {
        const size_t centers = (size_t)spline->center_count;
        add_field(&fields, "centers", matrix(2, (size_t[]){2, centers}, spline->centers));
        add_field(&fields, "coefs",
                  matrix(2, (size_t[]){(size_t)spline->dim, centers + 3}, spline->coefs));
        add_field(&fields, "ncenters", row(1, &(double){(double)centers}));
        add_field(&fields, "number", row(1, &(double){(double)centers + 3}));
        add_field(&fields, "dim", row(1, &(double){spline->dim}));
        add_field(&fields, "interv",
                  vector_per_variable(2, (int64_t[]){2, 2},
                                      (const double *[]){spline->domain, spline->domain + 2}));
        return fields;
    }
    const bool b_form = is_b_form(spline->form);
    double counts[RSF_MAX_VARIABLES], orders[RSF_MAX_VARIABLES];
    for (int v = 0; v < spline->variables; v++) {
        counts[v] = (double)(spline->knot_count[v] - (b_form ? spline->order[v] : 1));
        orders[v] = spline->order[v];
    }
    add_field(&fields, b_form ? "knots" : "breaks",
              vector_per_variable(spline->variables, spline->knot_count, spline->knots));
    add_field(&fields, "coefs", tensor_coefs(spline));
    add_field(&fields, b_form ? "number" : "pieces", row(spline->variables, counts));
    add_field(&fields, "order", row(spline->variables, orders));
    add_field(&fields, "dim", row(1, &(double){spline->dim}));
    return fields;
}

static rsf_status write_struct(mat_t *mat, const char *name, const rsf_spline *given,
                               rsf_error *error) {
    rsf_spline *spline;
    TRY(rsf_without_domain(given, true, &spline, error));
    field_list fields = fields_of(rsf_spline_describe(spline));
    rsf_spline_destroy(spline);
    matvar_t *value = Mat_VarCreateStruct(name, 2, (size_t[]){1, 1}, fields.names, fields.count);
    bool complete = value;
    for (unsigned f = 0; f < fields.count; f++) {
        complete &= fields.values[f] != NULL;
        if (value)
            Mat_VarSetStructFieldByIndex(value, f, 0, fields.values[f]);
        else
            Mat_VarFree(fields.values[f]);
    }
    const bool written = complete && !Mat_VarWrite(mat, value, MAT_COMPRESSION_NONE);
    Mat_VarFree(value);
    return written    ? RSF_OK
           : complete ? FAIL(error, RSF_ERROR_IO, "cannot write %s", name)
                      : FAIL_MEMORY(error);
}

static rsf_status write_variables(const char *path, int64_t count, rsf_spline *const *splines,
                                  rsf_error *error) {
    mat_t *mat = Mat_CreateVer(path, "MATLAB 5.0 MAT-file, written by rsform", MAT_FT_MAT5);
    if (!mat)
        return FAIL(error, RSF_ERROR_IO, "cannot write a MAT file here");
    rsf_status status = RSF_OK;
    for (int64_t i = 0; !status && i < count; i++) {
        char name[32] = "sp";
        if (count > 1)
            snprintf(name, sizeof name, "sp%" PRId64, i + 1);
        status = write_struct(mat, name, splines[i], error);
    }
    Mat_Close(mat);
    return status;
}

rsf_status rsf_write_mat(rsf_output *output, int64_t count, rsf_spline *const *splines,
                         rsf_error *error) {
    rsf_matio_enter();
    rsf_status status = write_variables(output->temporary, count, splines, error);
    rsf_matio_leave();
    TRY(status);
    /* matio does not notice a full disk, so the proof of the file is that it reads back. */
    rsf_file *written;
    status = rsf_file_read(output->temporary, &written, NULL);
    const bool whole = !status && rsf_file_describe(written)->count == count;
    rsf_file_destroy(written);
    return whole ? RSF_OK
                 : FAIL(error, RSF_ERROR_IO,
                        "cannot write: the file does not read back; is the disk full?");
}
