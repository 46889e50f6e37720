#include "cli/commands.h"
#include "cli/terminal.h"
#include "common/names.h"

#include <rsform/fit.h>
#include <rsform/io.h>

enum { EPSILON = RSF_GRS_RIGHT_QD + 1 };

typedef struct {
    const arguments *given;
    rsf_grs_problem problem;
    int method;
    loaded_table breaks, sites, data, at;
    int32_t *notes;
    double *values;
} grs_job;

static rsf_status read_options(grs_job *job, rsf_error *error) {
    static const char *const methods[] = {"robust",
                                          "thiele",
                                          "reciprocal-thiele",
                                          "determinants",
                                          "qd",
                                          "direct",
                                          "left-thiele",
                                          "right-thiele",
                                          "left-reciprocal-thiele",
                                          "right-reciprocal-thiele",
                                          "left-determinants",
                                          "right-determinants",
                                          "left-qd",
                                          "right-qd",
                                          "epsilon",
                                          NULL};
    const arguments *given = job->given;
    const char *type = option_text(given, "type");
    int64_t degrees[2];
    int count = 0;
    if (type)
        TRY(parse_counts("type", type, 0, 2, degrees, &count, error));
    if (count != 2)
        return FAIL_USAGE(
            error, "--type R,L is missing: the degrees of the numerator and the denominator");
    TRY(option_choice(given, "method", methods, &job->method, error));
    if ((job->method == EPSILON) != (option_text(given, "at") != NULL))
        return FAIL_USAGE(
            error, "--method epsilon gives values and no spline, so it and --at FILE go together");
    job->problem = RSF_GRS_PROBLEM(.numerator_degree = (int32_t)smaller(degrees[0], INT32_MAX),
                                   .denominator_degree = (int32_t)smaller(degrees[1], INT32_MAX),
                                   .method = job->method == EPSILON ? RSF_GRS_ROBUST
                                                                    : (rsf_grs_method)job->method,
                                   .strict = option_text(given, "strict") != NULL,
                                   .accept_poles = option_text(given, "accept-poles") != NULL,
                                   .lower_degree = option_text(given, "lower-degree") != NULL);
    return job->method == EPSILON ? RSF_OK : require_output(given, error);
}

static rsf_status read_json_problem(grs_job *job, rsf_error *error) {
    const char *path = job->given->operand;
    TRY(load_table(path, 1, "breaks", &job->breaks, error));
    TRY(load_table(path, 0, "sites", &job->sites, error));
    TRY(load_table(path, 0, "data", &job->data, error));
    if (job->sites.rows != job->breaks.rows || job->data.rows != job->breaks.rows ||
        job->data.columns != job->sites.columns)
        return FAIL(error, RSF_ERROR_FORMAT,
                    "%s: \"sites\" and \"data\" need one row for each break, all equally long",
                    path);
    return RSF_OK;
}

/* A table of x, f, f', ... has each break as its own site, once for each of those values. */
static rsf_status read_problem(grs_job *job, rsf_error *error) {
    loaded_table *data = &job->data;
    const rsf_status as_table = load_table(job->given->operand, 0, NULL, data, error);
    if (as_table == RSF_ERROR_FORMAT && strstr(error->message, "the table is no number"))
        return read_json_problem(job, error);
    TRY(as_table);
    job->breaks = (loaded_table){data->rows, 1, allocate(data->rows, sizeof(double))};
    if (!job->breaks.numbers)
        return FAIL_MEMORY(error);
    data->columns--;
    for (int64_t row = 0; row < data->rows; row++) {
        const double *line = data->numbers + row * (data->columns + 1);
        job->breaks.numbers[row] = line[0];
        memmove(data->numbers + row * data->columns, line + 1,
                (size_t)data->columns * sizeof *line);
    }
    return RSF_OK;
}

/* Lists those with one note as runs, such as "0-3, 7". */
static void warn_of(const int32_t *notes, int64_t count, int32_t note, const char *unit,
                    const char *what) {
    char list[1024] = "";
    int64_t found = 0;
    for (int64_t i = 0; i < count; i++) {
        const bool before = i > 0 && notes[i - 1] & note,
                   after = i + 1 < count && notes[i + 1] & note;
        found += (notes[i] & note) != 0;
        if (notes[i] & note && !(before && after))
            snprintf(list + strlen(list), sizeof list - strlen(list), "%s%" PRId64,
                     before  ? "-"
                     : *list ? ", "
                             : "",
                     i);
    }
    if (found)
        say("warning: %s on %" PRId64 " %s(s): %s%s", what, found, unit, list,
            strlen(list) + 1 == sizeof list ? "..." : "");
}

static void warn_of_notes(const int32_t *notes, int64_t count, const char *unit) {
    warn_of(notes, count, RSF_GRS_FELL_BACK, unit,
            "the method broke down, and fell back to the robust one,");
    warn_of(notes, count, RSF_GRS_HAS_POLE, unit, "there is a pole");
    warn_of(notes, count, RSF_GRS_LOWERED, unit, "the denominator's degree was lowered");
    warn_of(notes, count, RSF_GRS_CLUSTERED, unit,
            "the sites are so clustered that rounding may spoil the result");
}

static rsf_status write_values(const grs_job *job, rsf_error *error) {
    const rsf_results_desc desc =
        RSF_RESULTS_DESC(.variables = 1, .extent = {job->at.rows}, .partials = 1, .components = 1,
                         .field_count = 1, .fields = &(rsf_field){"f", 1});
    rsf_writer *writer;
    TRY(rsf_writer_create(option_text(job->given, "output"), &desc, &writer, error));
    rsf_status status =
        rsf_writer_append(writer, job->at.rows, job->values, job->at.numbers, error);
    if (!status)
        status = rsf_writer_commit(writer, error);
    rsf_writer_destroy(writer);
    return status;
}

static rsf_status construct(grs_job *job, rsf_error *error) {
    rsf_grs_problem *problem = &job->problem;
    problem->break_count = job->breaks.rows;
    problem->breaks = job->breaks.numbers;
    problem->sites = job->sites.numbers;
    problem->data = job->data.numbers;
    problem->sites_per_break = (int32_t)smaller(job->data.columns, INT32_MAX);
    const bool values_only = job->method == EPSILON;
    if (values_only)
        TRY(load_table(option_text(job->given, "at"), 1, NULL, &job->at, error));
    const int64_t count = values_only ? job->at.rows : larger(job->breaks.rows - 1, 0);
    job->notes = allocate(count, sizeof *job->notes);
    job->values = allocate(job->at.rows, sizeof *job->values);
    if (!job->notes || !job->values)
        return FAIL_MEMORY(error);
    rsf_spline *spline = NULL;
    rsf_status status = values_only ? rsf_fit_grs_epsilon(problem, count, job->at.numbers,
                                                          job->values, job->notes, error)
                                    : rsf_fit_grs(problem, &spline, job->notes, error);
    if (status)
        return FAIL(error, status, "%s: %s%s", job->given->operand, error->message,
                    status == RSF_ERROR_POLE           ? "; see --lower-degree and --accept-poles"
                    : status == RSF_ERROR_UNATTAINABLE ? "; see --lower-degree"
                                                       : "");
    warn_of_notes(job->notes, count, values_only ? "point" : "piece");
    status = values_only ? write_values(job, error) : write_splines(job->given, 1, &spline, error);
    rsf_spline_destroy(spline);
    return status;
}

static rsf_status run(const arguments *given, rsf_error *error) {
    grs_job job = {.given = given};
    rsf_status status = read_options(&job, error);
    if (!status)
        status = read_problem(&job, error);
    if (!status)
        status = construct(&job, error);
    free(job.breaks.numbers);
    free(job.sites.numbers);
    free(job.data.numbers);
    free(job.at.numbers);
    free(job.notes);
    free(job.values);
    return status;
}

static const option_spec options[] = {
    {"type", "R,L", "degrees of numerator and denominator: 2k - 1 in all, for k data a break", 0,
     false},
    {"method", "M", "the construction (default: robust)", 0, false},
    {"strict", NULL, "fail where the method breaks down, instead of falling back", 0, false},
    {"accept-poles", NULL, "keep pieces that have a pole", 0, false},
    {"lower-degree", NULL, "lower the denominator's degree on the pieces that need it", 0, false},
    {"at", "FILE", "for epsilon: where to evaluate; OUT is then .npy or .csv", 0, false},
    {0}};

const command grs_command = {
    "grs",
    "DATA",
    "Interpolate values and derivatives by a generalized rational spline.\n"
    "DATA is a table of x, f, f', ..., or JSON with \"breaks\", \"sites\" and \"data\". The "
    "methods are\n"
    "robust, thiele, reciprocal-thiele, determinants, qd, direct and epsilon, and the split forms\n"
    "left-M and right-M for M = thiele, reciprocal-thiele, determinants and qd.",
    {options, spline_output_options},
    "  rsform grs table.csv --type 2,1 --lower-degree -o table.json\n"
    "  rsform grs problem.json --type 2,3 --method qd --strict -o spline.json\n",
    run};
