/* An evaluation as a command line describes it, run a chunk at a time in bounded memory. */
#ifndef RSF_CLI_EVALUATION_H
#define RSF_CLI_EVALUATION_H

#include "cli/request.h"
#include "cli/selection.h"

extern const option_spec point_options[], result_options[];

typedef struct {
    const arguments *given;
    request asked;
    selection chosen;
    rsf_table *scattered; /* the --at file */
    double *axes[RSF_MAX_VARIABLES];
    rsf_points points; /* all of them, but scattered parameters are loaded by the chunk */

    rsf_context *context;
    rsf_plan *plan;
    rsf_plan_info info;
    rsf_results_desc results_desc;
    int64_t rows, rows_per_spline;

    int64_t chunk_rows;
    void *results;
    double *parameters, *row_parameters;
    int64_t loaded_first, loaded_count; /* the scattered points that `parameters` holds */

    rsf_report report; /* the last chunk's, with the counts of all */
    rsf_validation validation;
} evaluation;

/* Reads the options and the files. `*job` is to be closed even after a failure. */
rsf_status open_evaluation(evaluation **job, const arguments *given, rsf_error *error);
void close_evaluation(evaluation *job);

/* Makes the context, unless the job has one, and the plan. */
rsf_status plan_evaluation(evaluation *job, rsf_error *error);
void forget_plan(evaluation *job);

/* Evaluates rows from `first`, and before `end`, into `results`; `*count` says how many. */
rsf_status evaluate_chunk(evaluation *job, int64_t first, int64_t end, int64_t *count,
                          rsf_error *error);

/* The parameters of the chunk just evaluated, [count][variables]. */
const double *chunk_parameters(evaluation *job, int64_t first, int64_t count);

/* The counts of odd points, and the outcome of --validate. */
void report_evaluation(const evaluation *job);

#endif
