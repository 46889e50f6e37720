#include "cli/commands.h"
#include "cli/evaluation.h"
#include "cli/terminal.h"

#include <unistd.h>

static rsf_status stream_rows(evaluation *job, rsf_writer *writer, progress_bar *bar,
                              rsf_error *error) {
    for (int64_t row = 0, count; row < job->rows; row += count) {
        TRY(evaluate_chunk(job, row, job->rows, &count, error));
        /* Again each time, since an OpenCL driver may have put in handlers of its own. */
        defer_stop_signals();
        TRY(rsf_writer_append(
            writer, count, job->results,
            rsf_writer_needs_parameters(writer) ? chunk_parameters(job, row, count) : NULL, error));
        TRY(check_stop_request(error));
        show_progress(bar, row + count, job->rows);
    }
    return rsf_writer_commit(writer, error);
}

static rsf_status write_results(evaluation *job, rsf_error *error) {
    const char *output = option_text(job->given, "output");
    warn_of_what_was_left_out(&job->chosen, job->given);
    TRY(plan_evaluation(job, error));
    rsf_writer *writer;
    TRY(rsf_writer_create(output, &job->results_desc, &writer, error));
    progress_bar bar = start_progress();
    bar.on_terminal &= output || !isatty(STDOUT_FILENO);
    const rsf_status status = stream_rows(job, writer, &bar, error);
    end_progress(&bar);
    rsf_writer_destroy(writer);
    if (!status)
        report_evaluation(job);
    return status;
}

static rsf_status run(const arguments *given, rsf_error *error) {
    evaluation *job;
    rsf_status status = open_evaluation(&job, given, error);
    if (!status)
        status = write_results(job, error);
    close_evaluation(job);
    return status;
}

const command eval_command = {
    "eval",
    "FILE",
    "Evaluate splines on a grid or at scattered points.\n"
    "The result is an array [spline][point, or n1...nm][partial][component]. It has no spline "
    "axis\n"
    "for a single spline, and no partial axis for a single partial.",
    {point_options, result_options, selection_options, request_options},
    "  rsform eval curve.json --grid 11\n"
    "  rsform eval surface.g2 --grid 2048x1024 --derivs 2 --validate -o partials.npy\n"
    "  rsform eval table.mat --id model.sp --at points.csv --partials f,uu,vv -o out.csv\n"
    "  rsform eval part.step --only surfaces --grid 64 --quantity normal,curvature -o part.vtu\n",
    run};
