#ifndef RSF_CLI_COMMANDS_H
#define RSF_CLI_COMMANDS_H

#include "cli/arguments.h"

extern const command eval_command, bench_command, info_command, devices_command, make_command,
    convert_command, tpaps_command, grs_command, plot_command;

/* The options of the commands that write splines. */
extern const option_spec spline_output_options[];
rsf_status require_output(const arguments *given, rsf_error *error);
rsf_status write_splines(const arguments *given, int64_t count, rsf_spline *const *splines,
                         rsf_error *error);

/* A whole table in memory. `numbers` is to be freed even after a failure. */
typedef struct {
    int64_t rows, columns;
    double *numbers;
} loaded_table;

/* `columns` and `key` are those of rsf_table_options. */
rsf_status load_table(const char *path, int64_t columns, const char *key, loaded_table *loaded,
                      rsf_error *error);

#endif
