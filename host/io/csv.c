/* Results as CSV: a header, then one line for each point. */
#include "common/names.h"
#include "io/writer.h"

/* Text must neither break the table nor start a spreadsheet's formula. */
static void put_text(FILE *stream, const char *text) {
    const bool formula = *text && strchr("=+-@", *text), quoted = formula || strpbrk(text, ",\"; ");
    fputs(formula ? "\"'" : quoted ? "\"" : "", stream);
    for (; *text; text++) {
        if (*text == '"')
            fputc('"', stream);
        fputc((unsigned char)*text < ' ' || *text == 0x7f ? '?' : *text, stream);
    }
    fputs(quoted ? "\"" : "", stream);
}

static rsf_status begin(rsf_writer *writer, rsf_error *error) {
    (void)error;
    const rsf_results_desc *desc = &writer->desc;
    FILE *stream = writer->output.stream;
    writer->needs_parameters = desc->csv_parameters;
    fputs(desc->spline_count ? "id," : "", stream);
    for (int v = 0; desc->csv_parameters && v < desc->variables; v++)
        fprintf(stream, "%c,", VARIABLE_LETTERS[v]);
    for (int64_t f = 0; f < desc->field_count; f++)
        for (int64_t c = 0; c < desc->fields[f].count; c++) {
            char name[256];
            snprintf(name, sizeof name, desc->fields[f].count > 1 ? "%.200s_%" PRId64 : "%.200s",
                     desc->fields[f].name, c);
            fputs(f || c ? "," : "", stream);
            put_text(stream, name);
        }
    fputc('\n', stream);
    return RSF_OK;
}

static void append(rsf_writer *writer, const rsf_row_batch *batch) {
    const rsf_results_desc *desc = &writer->desc;
    FILE *stream = writer->output.stream;
    for (int64_t row = 0; row < batch->count && !ferror(stream); row++) {
        const int64_t spline = (batch->first + row) / writer->rows_per_spline;
        if (desc->spline_count && desc->ids && desc->ids[spline])
            put_text(stream, desc->ids[spline]);
        else if (desc->spline_count)
            fprintf(stream, "%" PRId64, spline + 1);
        fputs(desc->spline_count ? "," : "", stream);
        if (desc->csv_parameters) {
            rsf_put_numbers(stream, batch->parameters + row * desc->variables, desc->variables,
                            ",");
            fputc(',', stream);
        }
        for (int64_t column = 0; column < writer->columns; column++) {
            char text[NUMBER_TEXT + 1];
            const int length =
                rsf_format_number(text, batch_value(writer, batch, row, column), desc->precision);
            text[length] = column + 1 < writer->columns ? ',' : '\n';
            fwrite(text, (size_t)length + 1, 1, stream);
        }
    }
}

const rsf_result_format rsf_csv_format = {".csv", begin, append, NULL};
