#include "cli/evaluation.h"

#include "cli/terminal.h"
#include "common/even_steps.h"
#include "common/forms.h"
#include "common/names.h"

#include <math.h>

const option_spec point_options[] = {
    {"grid", "N1xN2...", "even steps over each spline's domain; one number serves all", 0, false},
    {"axis", "FILE", "one variable's parameters, .npy or text; once for each variable", 0, true},
    {"at", "FILE", "one point a row, .npy or text", 0, false},
    {0}};

const option_spec result_options[] = {
    {"output", "OUT", ".npy, .csv, .vtu, .vts or .obj (default: CSV on standard output)", 'o',
     false},
    {"parameters", NULL, "start each CSV row with its parameters", 0, false},
    {"validate", NULL, "compare a sample with the reference, and fail beyond the bound", 0, false},
    {"verbose", NULL, "say which back end ran, and why", 'v', false},
    {0}};

static const rsf_spline_desc *first_spline(const evaluation *job) {
    return rsf_spline_describe(job->chosen.splines[0]);
}

static rsf_status check_alike(const evaluation *job, rsf_error *error) {
    const rsf_spline_desc *first = first_spline(job);
    for (int64_t i = 1; i < job->chosen.count; i++) {
        const rsf_spline_desc *other = rsf_spline_describe(job->chosen.splines[i]);
        if (other->variables != first->variables || other->dim != first->dim)
            return FAIL(error, RSF_ERROR_ARGUMENT,
                        "spline %s has %d variable(s) and %d component(s), but spline %s has %d "
                        "and %d, so they cannot "
                        "share an output: pick one kind with --only curves|surfaces|volumes, --dim "
                        "D or --id",
                        job->chosen.ids[0], first->variables, first->dim, job->chosen.ids[i],
                        other->variables, other->dim);
    }
    return RSF_OK;
}

static rsf_status read_axis(evaluation *job, int v, const char *path, rsf_error *error) {
    rsf_table *table;
    TRY(rsf_table_open(path, &RSF_TABLE_OPTIONS(.columns = 1), &table, error));
    job->points.axis_count[v] = rsf_table_rows(table);
    job->points.axis[v] = job->axes[v] = allocate(rsf_table_rows(table), sizeof(double));
    const rsf_status status =
        job->axes[v] ? rsf_table_read(table, 0, rsf_table_rows(table), job->axes[v], error)
                     : FAIL_MEMORY(error);
    rsf_table_destroy(table);
    return status;
}

static rsf_status read_points(evaluation *job, int grid_counts, rsf_error *error) {
    const arguments *given = job->given;
    const int variables = first_spline(job)->variables;
    const char *at = option_text(given, "at");
    job->points.grid = !at;
    if (at) {
        TRY(rsf_table_open(at, &RSF_TABLE_OPTIONS(.columns = variables), &job->scattered, error));
        job->points.count = rsf_table_rows(job->scattered);
        return RSF_OK;
    }
    int axes = grid_counts;
    for (; grid_counts == 1 && axes < variables; axes++)
        job->points.axis_count[axes] = job->points.axis_count[0];
    for (int i = 0; i < given->count; i++)
        if (!strcmp(given->given[i].name, "axis") && axes++ < variables)
            TRY(read_axis(job, axes - 1, given->given[i].value, error));
    if (axes != variables)
        return FAIL(error, RSF_ERROR_ARGUMENT,
                    "%s: the spline has %d variable(s), but --%s gives %d", given->operand,
                    variables, grid_counts ? "grid" : "axis", axes);
    return RSF_OK;
}

rsf_status open_evaluation(evaluation **made, const arguments *given, rsf_error *error) {
    evaluation *job = *made = allocate(1, sizeof *job);
    if (!job)
        return FAIL_MEMORY(error);
    job->given = given;
    job->points = RSF_POINTS(.grid = 0);
    const char *grid = option_text(given, "grid");
    if (!!grid + !!option_text(given, "axis") + !!option_text(given, "at") != 1)
        return FAIL_USAGE(error, "give one of --grid, --axis and --at");
    int grid_counts = 0;
    if (grid)
        TRY(parse_counts("grid", grid, 1, RSF_MAX_VARIABLES, job->points.axis_count, &grid_counts,
                         error));
    TRY(read_request(&job->asked, given, error));
    TRY(open_selection(&job->chosen, given, error));
    const rsf_status status = check_alike(job, error);
    if (status)
        return FAIL_WITHIN(error, status, "%s", given->operand);
    TRY(complete_request(&job->asked, given, first_spline(job), error));
    return read_points(job, grid_counts, error);
}

void forget_plan(evaluation *job) {
    free(job->results);
    free(job->parameters);
    free(job->row_parameters);
    rsf_plan_destroy(job->plan);
    rsf_context_destroy(job->context);
    job->results = job->parameters = job->row_parameters = NULL;
    job->plan = NULL;
    job->context = NULL;
}

void close_evaluation(evaluation *job) {
    if (!job)
        return;
    for (int v = 0; v < RSF_MAX_VARIABLES; v++)
        free(job->axes[v]);
    forget_plan(job);
    rsf_table_destroy(job->scattered);
    close_selection(&job->chosen);
    free(job);
}

static void describe_results(evaluation *job) {
    name_fields(&job->asked, &job->info, first_spline(job));
    job->results_desc =
        RSF_RESULTS_DESC(.precision = job->info.precision, .variables = job->info.variables,
                         .grid = job->points.grid,
                         .csv_parameters = option_text(job->given, "parameters") != NULL,
                         .extent = {job->points.count},
                         .spline_count = job->chosen.is_list ? job->chosen.count : 0,
                         .ids = job->chosen.ids, .partials = job->info.partials,
                         .components = job->info.components, .field_count = job->asked.field_count,
                         .fields = job->asked.fields);
    if (job->points.grid)
        memcpy(job->results_desc.extent, job->points.axis_count, sizeof job->points.axis_count);
}

static rsf_status make_plan(evaluation *job, rsf_error *error) {
    job->info = RSF_PLAN_INFO();
    job->report = RSF_REPORT();
    TRY(rsf_plan_create_many(job->context, job->chosen.count, job->chosen.splines, &job->asked.plan,
                             &job->plan, error));
    TRY(rsf_plan_get_info(job->plan, &job->info, error));
    return rsf_eval_preview(job->plan, &job->points, &job->report, error);
}

rsf_status plan_evaluation(evaluation *job, rsf_error *error) {
    enum { CHUNK_BYTES = 16 << 20 };
    if (!job->context)
        TRY(rsf_context_create(&job->asked.context, &job->context, error));
    const rsf_status status = make_plan(job, error);
    if (status)
        return FAIL_WITHIN(error, status, "%s", job->given->operand);
    job->rows = job->report.rows;
    job->rows_per_spline = job->rows / job->chosen.count;
    describe_results(job);
    const size_t parameter_bytes = (size_t)job->info.variables * sizeof(double);
    job->chunk_rows = larger(
        1, smaller(job->rows, CHUNK_BYTES / (job->info.point_bytes + (int64_t)parameter_bytes)));
    job->results = allocate_aligned(job->chunk_rows * job->info.point_bytes);
    job->parameters = allocate(job->chunk_rows, parameter_bytes);
    job->row_parameters = allocate(job->chunk_rows, parameter_bytes);
    return job->results && job->parameters && job->row_parameters ? RSF_OK : FAIL_MEMORY(error);
}

/* Loads all the points if they fit, so that a chunk can span splines; else the next that do. */
static rsf_status load_scattered(evaluation *job, rsf_points *chunk, rsf_error *error) {
    const bool all = job->rows_per_spline <= job->chunk_rows;
    const int64_t first = all ? 0 : chunk->first_row % job->rows_per_spline;
    if (!all)
        chunk->row_count = smaller(chunk->row_count, job->rows_per_spline - first);
    if (!all || !job->loaded_count) {
        job->loaded_first = first;
        job->loaded_count = all ? job->rows_per_spline : chunk->row_count;
        TRY(rsf_table_read(job->scattered, first, job->loaded_count, job->parameters, error));
    }
    /* Where point 0 would be, so that messages number the points as the file does. Only the slab's
     * points are read. */
    const uintptr_t start =
        (uintptr_t)job->parameters - (size_t)(first * job->info.variables) * sizeof(double);
    chunk->parameters = (const void *)start; /* NOLINT(performance-no-int-to-ptr) */
    return RSF_OK;
}

static rsf_status validate_chunk(evaluation *job, const rsf_points *chunk, rsf_error *error) {
    const double samples_in_all = 4096;
    rsf_validation found = RSF_VALIDATION(), *all = &job->validation;
    TRY(rsf_validate(job->plan, chunk, job->results, NULL,
                     (int64_t)ceil(samples_in_all * (double)chunk->row_count / (double)job->rows),
                     &found, error));
    all->rows_checked += found.rows_checked;
    all->largest_error = fmax(all->largest_error, found.largest_error);
    all->worst_fraction = fmax(all->worst_fraction, found.worst_fraction);
    return RSF_OK;
}

rsf_status evaluate_chunk(evaluation *job, int64_t first, int64_t end, int64_t *count,
                          rsf_error *error) {
    rsf_points chunk = job->points;
    chunk.first_row = first;
    chunk.row_count = smaller(job->chunk_rows, end - first);
    if (job->scattered)
        TRY(load_scattered(job, &chunk, error));
    *count = chunk.row_count;
    const rsf_report before = job->report;
    rsf_status status =
        rsf_eval(job->plan, &chunk, job->results,
                 &RSF_EVAL_OPTIONS(.job_rows = job->rows, .report = &job->report), error);
    job->report.outside += before.outside;
    job->report.nan += before.nan;
    job->report.programs_compiled += before.programs_compiled;
    job->report.launches += before.launches;
    if (!status && option_text(job->given, "validate"))
        status = validate_chunk(job, &chunk, error);
    const char *points_file = status == RSF_ERROR_OUTSIDE ? option_text(job->given, "at") : NULL;
    return status
               ? FAIL_WITHIN(error, status, "%s", points_file ? points_file : job->given->operand)
               : RSF_OK;
}

const double *chunk_parameters(evaluation *job, int64_t first, int64_t count) {
    const int variables = job->info.variables;
    for (int64_t row = 0; row < count; row++) {
        const rsf_spline_desc *spline =
            rsf_spline_describe(job->chosen.splines[(first + row) / job->rows_per_spline]);
        int64_t point = (first + row) % job->rows_per_spline;
        for (int v = variables - 1; v >= 0; v--) {
            double *x = &job->row_parameters[row * variables + v];
            if (job->scattered) {
                *x = job->parameters[(point - job->loaded_first) * variables + v];
                continue;
            }
            const int64_t steps = job->points.axis_count[v];
            const even_steps even =
                even_steps_over(domain_low(spline, v), domain_high(spline, v), steps);
            *x = job->axes[v] ? job->axes[v][point % steps] : even_parameter(&even, point % steps);
            point /= steps;
        }
    }
    return job->row_parameters;
}

void report_evaluation(const evaluation *job) {
    const rsf_report *report = &job->report;
    if (report->outside || report->nan)
        say("warning: of %" PRId64 " points, %" PRId64 " were outside the domain and %" PRId64
            " became NaN",
            job->rows, report->outside, report->nan);
    /* A failure that AUTO worked round is worth hearing of unasked. */
    if (option_text(job->given, "verbose") || strstr(report->reason, "device failed"))
        say("ran on %s (%s), with %" PRId64 " launches and %d programs compiled%s%s",
            BACKEND_NAMES[report->backend], report->device, report->launches,
            report->programs_compiled, *report->reason ? ": " : "", report->reason);
    if (option_text(job->given, "validate"))
        say("validated %" PRId64 " points of %s against the reference: the largest error is %.3g, "
            "and the worst is %.1f%% of its bound",
            job->validation.rows_checked, BACKEND_NAMES[report->backend],
            job->validation.largest_error, 100 * job->validation.worst_fraction);
}
