#include "cli/commands.h"
#include "cli/terminal.h"

#include <rsform/fit.h>

static rsf_status fit(const loaded_table *table, double *p, rsf_spline **spline, rsf_error *error) {
    const int64_t dim = table->columns - 2;
    if (dim < 1)
        return FAIL(error, RSF_ERROR_FORMAT,
                    "it has %" PRId64 " column(s), but needs x, y and at least one value",
                    table->columns);
    double *sites = allocate(table->rows * table->columns, sizeof *sites);
    if (!sites)
        return FAIL_MEMORY(error);
    double *values = sites + 2 * table->rows;
    for (int64_t row = 0; row < table->rows; row++) {
        memcpy(sites + 2 * row, table->numbers + row * table->columns, 2 * sizeof *sites);
        memcpy(values + dim * row, table->numbers + row * table->columns + 2,
               (size_t)dim * sizeof *values);
    }
    const rsf_status status = rsf_fit_tpaps(table->rows, sites, (int32_t)smaller(dim, INT32_MAX),
                                            values, *p, spline, p, error);
    free(sites);
    return status;
}

static rsf_status run(const arguments *given, rsf_error *error) {
    double p = RSF_TPAPS_DEFAULT;
    TRY(option_numbers(given, "smoothing", 1, &p, error));
    if (option_text(given, "smoothing") && (p < 0 || p > 1))
        return FAIL_USAGE(error, "-p is %g, but must be within [0, 1]", p);
    TRY(require_output(given, error));
    loaded_table table = {0};
    rsf_spline *spline = NULL;
    rsf_status status = load_table(given->operand, 0, NULL, &table, error);
    if (!status && (status = fit(&table, &p, &spline, error)))
        status = FAIL_WITHIN(error, status, "%s", given->operand);
    if (!status)
        status = write_splines(given, 1, &spline, error);
    if (!status && !option_text(given, "smoothing"))
        say("chose p = %.17g", p);
    rsf_spline_destroy(spline);
    free(table.numbers);
    return status;
}

static const option_spec options[] = {
    {"smoothing", "P", "1 interpolates, 0 gives the least-squares plane (default: balanced)", 'p',
     false},
    {0}};

const command tpaps_command = {
    "tpaps",
    "DATA",
    "Fit a thin-plate smoothing spline to scattered data.\n"
    "DATA is a table of x, y and one or more values. The spline minimises\n"
    "p * sum of squared errors + (1 - p) * roughness.",
    {options, spline_output_options},
    "  rsform tpaps survey.csv -o terrain.json\n  rsform tpaps samples.npy -p 1 -o exact.json\n",
    run};
