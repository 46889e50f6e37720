#include "io/matlab.h"

#include "common/names.h"

#include <math.h>

typedef struct {
    rsf_field_reader *read;
    void *source;
    rsf_sketch *sketch;
} matlab_struct;

/* Leaves the field's whole numbers in the sketch's spare list. */
static rsf_status read_counts(const matlab_struct *from, const char *field, rsf_error *error) {
    rsf_numbers *counts = &from->sketch->spare;
    counts->count = 0;
    TRY(from->read(from->source, field, -1, counts, error));
    bool whole = counts->count > 0;
    for (int64_t i = 0; i < counts->count; i++)
        whole &= counts->values[i] >= 1 && counts->values[i] < INT32_MAX &&
                 counts->values[i] == floor(counts->values[i]);
    return whole ? RSF_OK
                 : FAIL(error, RSF_ERROR_FORMAT,
                        "the field %s does not hold positive whole numbers", field);
}

/* `dim` may be the size of a matrix of values, which become components in column-major order. */
static rsf_status read_dim(const matlab_struct *from, bool counts_weight, rsf_error *error) {
    TRY(read_counts(from, "dim", error));
    int64_t dim = 1;
    for (int64_t i = 0; i < from->sketch->spare.count; i++)
        dim = count_product(dim, (int64_t)from->sketch->spare.values[i]);
    from->sketch->desc.dim = (int32_t)smaller(dim - counts_weight, INT32_MAX - 1);
    return RSF_OK;
}

static rsf_status read_tensor(const matlab_struct *from, rsf_error *error) {
    rsf_sketch *sketch = from->sketch;
    TRY(read_counts(from, "order", error));
    if (sketch->spare.count > RSF_MAX_VARIABLES)
        return FAIL(error, RSF_ERROR_LIMIT, "%" PRId64 " variables are past the limit of %d",
                    sketch->spare.count, RSF_MAX_VARIABLES);
    sketch->desc.variables = (int32_t)sketch->spare.count;
    for (int v = 0; v < sketch->desc.variables; v++) {
        sketch->desc.order[v] = (int32_t)sketch->spare.values[v];
        TRY(from->read(from->source, is_b_form(sketch->desc.form) ? "knots" : "breaks",
                       sketch->desc.variables > 1 ? v : -1, &sketch->knots[v], error));
    }
    TRY(from->read(from->source, "coefs", -1, &sketch->coefs, error));
    const rsf_point_order stored = rsf_first_variable_fastest(rsf_sketch_desc(sketch));
    return rsf_sketch_reorder(sketch, &sketch->coefs, &stored, stored_components(&sketch->desc),
                              error);
}

/* Puts `before` and `after` copies of a value round each run of `length` numbers in the list. The
 * value is the run's own end for knots, and zero for coefficients. */
static rsf_status pad_runs(rsf_numbers *list, int64_t length, int64_t before, int64_t after,
                           bool zeros, rsf_error *error) {
    /* Padding may not turn a few numbers in a file into gigabytes. */
    enum { MOST_ADDED = 1 << 24, MOST_GROWTH = 8 };
    const int64_t runs = list->count / length, padded = before + length + after;
    if (count_product(runs, before + after) > larger(MOST_ADDED, MOST_GROWTH * list->count))
        return FAIL(error, RSF_ERROR_LIMIT,
                    "padding its unclamped knots would take too many coefficients");
    if (!rsf_numbers_extend(list, runs * (before + after)))
        return FAIL_MEMORY(error);
    for (int64_t run = runs - 1; run >= 0; run--) {
        double *to = list->values + run * padded + before;
        memmove(to, list->values + run * length, (size_t)length * sizeof *to);
        for (int64_t i = 1; i <= before; i++)
            to[-i] = zeros ? 0 : to[0];
        for (int64_t i = 0; i < after; i++)
            to[length + i] = zeros ? 0 : to[length - 1];
    }
    return RSF_OK;
}

/* In MATLAB a B-form lives on its whole knot range, and is zero outside. End knots of full
 * multiplicity, with zero coefficients for the B-splines that they add, say the same here. */
static rsf_status extend_to_whole_range(rsf_sketch *sketch, rsf_error *error) {
    for (int v = 0; v < sketch->desc.variables && sketch->coefs.count; v++) {
        const rsf_spline_desc *desc = rsf_sketch_desc(sketch);
        const double *first = desc->knots[v], *last = first + desc->knot_count[v] - 1;
        int64_t before = 0, after = 0;
        for (int i = 1; i < desc->order[v]; i++) {
            before += first[i] != *first;
            after += last[-i] != *last;
        }
        const int64_t stride = coef_stride(desc, v);
        TRY(pad_runs(&sketch->coefs, coefs_along(desc, v) * stride, before * stride, after * stride,
                     true, error));
        TRY(pad_runs(&sketch->knots[v], desc->knot_count[v], before, after, false, error));
        sketch->desc.outside[v] = RSF_OUTSIDE_ZERO;
    }
    return RSF_OK;
}

static rsf_status read_thin_plate(const matlab_struct *from, rsf_error *error) {
    rsf_sketch *sketch = from->sketch;
    TRY(from->read(from->source, "centers", -1, &sketch->centers, error));
    if (sketch->centers.count % 2)
        return FAIL(error, RSF_ERROR_FORMAT, "the centres are not pairs");
    sketch->spare.count = 0;
    sketch->has_domain = !from->read(from->source, "interv", 0, &sketch->spare, NULL) &&
                         !from->read(from->source, "interv", 1, &sketch->spare, NULL) &&
                         sketch->spare.count == 4;
    if (sketch->has_domain)
        memcpy(sketch->domain, sketch->spare.values, 2 * sizeof sketch->domain[0]);
    return from->read(from->source, "coefs", -1, &sketch->coefs, error);
}

static rsf_status read_struct(const matlab_struct *from, bool toolbox, rsf_error *error) {
    TRY(read_dim(from, toolbox, error));
    if (from->sketch->desc.form == RSF_FORM_ST)
        return read_thin_plate(from, error);
    TRY(read_tensor(from, error));
    return is_b_form(from->sketch->desc.form) && !toolbox
               ? extend_to_whole_range(from->sketch, error)
               : RSF_OK;
}

rsf_status rsf_read_matlab_struct(const char *form, rsf_field_reader *read, void *source,
                                  const char *id, rsf_file *file, rsf_error *error) {
    const bool toolbox = !strcmp(form, "B-NURBS");
    const int ours = toolbox ? RSF_FORM_RB : find_name(MATLAB_FORM_NAMES, form);
    if (ours < 0) {
        rsf_file_leave_out(file, "struct(s) of the form \"%s\"", form);
        return RSF_OK;
    }
    const matlab_struct from = {read, source, rsf_file_sketch(file, (rsf_form)ours, 2)};
    rsf_status status = read_struct(&from, toolbox, error);
    if (!status)
        status = rsf_file_add(file, id, error);
    return status ? FAIL_WITHIN(error, status, "struct %s", id) : RSF_OK;
}
