#include "io/writer.h"

#include "common/names.h"
#include "common/sized.h"

rsf_status rsf_read_results_desc(rsf_results_desc *ours, const rsf_results_desc *desc,
                                 int64_t *rows_per_spline, rsf_error *error) {
    REQUIRE(desc, error);
    TRY(READ_SIZED(*ours, desc, error));
    bool sound = (unsigned)ours->precision <= RSF_F32 && ours->variables >= 1 &&
                 ours->variables <= RSF_MAX_VARIABLES && ours->spline_count >= 0 &&
                 ours->partials >= 1 && ours->components >= 1;
    *rows_per_spline = 1;
    for (int v = 0; sound && v < (ours->grid ? ours->variables : 1); v++) {
        sound = ours->extent[v] >= 0;
        *rows_per_spline = count_product(*rows_per_spline, ours->extent[v]);
    }
    if (!sound)
        return FAIL(error, RSF_ERROR_ARGUMENT,
                    "a count or the precision of the results is out of range");
    const int64_t numbers =
        count_product(count_product(larger(*rows_per_spline, 1), larger(ours->spline_count, 1)),
                      count_product(ours->partials, ours->components));
    if (numbers > INT64_C(1) << 54)
        return FAIL(error, RSF_ERROR_LIMIT, "the number of results overflows a file's size");
    return RSF_OK;
}

static rsf_status check_fields(const rsf_writer *writer, rsf_error *error) {
    int64_t covered = 0;
    for (int64_t f = 0; writer->desc.fields && f < writer->desc.field_count; f++) {
        const rsf_field *field = &writer->desc.fields[f];
        covered = field->name && field->count > 0 ? count_sum(covered, field->count) : TOO_MANY;
    }
    if (covered != writer->columns)
        return FAIL(error, RSF_ERROR_ARGUMENT,
                    "the fields must have names, and cover a row exactly");
    return RSF_OK;
}

static rsf_status begin(rsf_writer *writer, const char *path, const rsf_results_desc *desc,
                        rsf_error *error) {
    static const rsf_result_format *const formats[] = {
        &rsf_npy_format, &rsf_csv_format, &rsf_vtu_format, &rsf_vts_format, &rsf_obj_format, NULL};
    TRY(rsf_read_results_desc(&writer->desc, desc, &writer->rows_per_spline, error));
    writer->element_bytes = writer->desc.precision == RSF_F32 ? sizeof(float) : sizeof(double);
    writer->columns = writer->desc.partials * writer->desc.components;
    writer->rows = writer->rows_per_spline * larger(writer->desc.spline_count, 1);
    TRY(check_fields(writer, error));
    for (int i = 0; formats[i]; i++)
        if (has_extension(path ? path : ".csv", formats[i]->extension))
            writer->format = formats[i];
    if (!writer->format)
        return FAIL(error, RSF_ERROR_ARGUMENT,
                    "results are written as .npy, .csv, .vtu, .vts or .obj");
    TRY(rsf_output_open(&writer->output, path, false, error));
    return writer->format->begin(writer, error);
}

rsf_status rsf_writer_create(const char *path, const rsf_results_desc *desc, rsf_writer **writer,
                             rsf_error *error) {
    REQUIRE_OUTPUT(writer, error);
    const char *name = path ? path : "standard output";
    locale_t locale;
    TRY(rsf_enter_c_locale(&locale, error));
    rsf_writer *made = allocate(1, sizeof *made + strlen(name) + 1);
    if (made)
        memcpy(made->name, name, strlen(name) + 1);
    const rsf_status status = made ? begin(made, path, desc, error) : FAIL_MEMORY(error);
    if (status)
        rsf_writer_destroy(made);
    else
        *writer = made;
    return rsf_leave_c_locale(locale, status, name, error);
}

void rsf_writer_destroy(rsf_writer *writer) {
    if (writer && writer->output.stream)
        rsf_output_close(&writer->output, RSF_ERROR_CANCELLED, NULL);
    free(writer);
}

int rsf_writer_needs_parameters(const rsf_writer *writer) {
    return writer && writer->needs_parameters;
}

rsf_status rsf_writer_append(rsf_writer *writer, int64_t rows, const void *results,
                             const double *parameters, rsf_error *error) {
    REQUIRE(writer, error);
    if (!writer->output.stream || rows < 0 || rows > writer->rows - writer->rows_written)
        return FAIL(error, RSF_ERROR_ARGUMENT, "%s: these rows are more than remain to be written",
                    writer->name);
    if (!rows)
        return RSF_OK;
    REQUIRE(results, error);
    if (writer->needs_parameters)
        REQUIRE(parameters, error);
    locale_t locale;
    TRY(rsf_enter_c_locale(&locale, error));
    writer->format->append(writer,
                           &(rsf_row_batch){writer->rows_written, rows, results, parameters});
    writer->rows_written += rows;
    return rsf_leave_c_locale(locale, rsf_output_check(&writer->output, error), writer->name,
                              error);
}

rsf_status rsf_writer_commit(rsf_writer *writer, rsf_error *error) {
    REQUIRE(writer, error);
    if (!writer->output.stream || writer->rows_written != writer->rows)
        return FAIL(error, RSF_ERROR_ARGUMENT, "%s: rows are missing, or it is closed already",
                    writer->name);
    if (writer->format->end)
        writer->format->end(writer);
    const rsf_status status = rsf_output_close(&writer->output, RSF_OK, error);
    return status ? FAIL_WITHIN(error, status, "%s", writer->name) : RSF_OK;
}
