/* Reading whole tables and writing splines, for the commands that make splines. */
#include "cli/commands.h"
#include "cli/terminal.h"

#include <rsform/io.h>

const option_spec spline_output_options[] = {
    {"output", "OUT", "the file to write: .json, .mat or .g2", 'o', false}, {0}};

rsf_status require_output(const arguments *given, rsf_error *error) {
    return option_text(given, "output") ? RSF_OK : FAIL_USAGE(error, "-o OUT is missing");
}

rsf_status write_splines(const arguments *given, int64_t count, rsf_spline *const *splines,
                         rsf_error *error) {
    defer_stop_signals();
    return rsf_write_splines(option_text(given, "output"), count, splines, error);
}

rsf_status load_table(const char *path, int64_t columns, const char *key, loaded_table *loaded,
                      rsf_error *error) {
    rsf_table *table;
    TRY(rsf_table_open(path, &RSF_TABLE_OPTIONS(.columns = columns, .key = key), &table, error));
    loaded->rows = rsf_table_rows(table);
    loaded->columns = rsf_table_columns(table);
    loaded->numbers = allocate(loaded->rows * loaded->columns, sizeof(double));
    const rsf_status status = loaded->numbers
                                  ? rsf_table_read(table, 0, loaded->rows, loaded->numbers, error)
                                  : FAIL_MEMORY(error);
    rsf_table_destroy(table);
    return status;
}
