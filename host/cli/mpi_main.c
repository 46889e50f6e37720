/* rsform-mpi: `rsform eval` over the ranks of a job, into one .npy file. Every step that can fail
 * ends with the ranks agreeing on its outcome, so that they all leave together. */
#include "cli/evaluation.h"
#include "cli/terminal.h"
#include "common/names.h"
#include "mpi/check.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <sys/stat.h>
#include <unistd.h>

#define WORLD MPI_COMM_WORLD

static int rank;
static char temporary[PATH_MAX + 32];

/* When one rank dies, mpiexec signals the rest, which may be waiting for it in MPI. */
static void remove_temporary_and_stop(int number) {
    unlink(temporary);
    signal(number, SIG_DFL);
    raise(number);
}

static void guard_temporary(void) {
    signal(SIGINT, remove_temporary_and_stop);
    signal(SIGTERM, remove_temporary_and_stop);
    signal(SIGHUP, remove_temporary_and_stop);
}

static rsf_status fail_to_write(const char *output, rsf_error *error) {
    return FAIL(error, RSF_ERROR_IO, "%s: cannot write: %s", output, strerror(errno));
}

static rsf_status create_temporary(const char *output, char destination[PATH_MAX],
                                   rsf_error *error) {
    struct stat older;
    const bool exists = realpath(output, destination) && !stat(destination, &older);
    if (exists && !S_ISREG(older.st_mode))
        return FAIL(error, RSF_ERROR_IO, "%s: MPI-IO needs a regular file", output);
    if (!exists)
        snprintf(destination, PATH_MAX, "%s", output);
    snprintf(temporary, sizeof temporary, "%s.rsform-%d", destination, (int)getpid());
    const int descriptor =
        open(temporary, O_WRONLY | O_CREAT | O_EXCL, exists ? older.st_mode & 0777 : 0666);
    return descriptor < 0 || close(descriptor) ? fail_to_write(output, error) : RSF_OK;
}

static rsf_status write_at(MPI_File file, const char *output, int64_t offset, const void *bytes,
                           int64_t count, rsf_error *error) {
    MPI_Status outcome;
    int written = 0;
    if (MPI_File_write_at(file, offset, bytes, (int)count, MPI_BYTE, &outcome) == MPI_SUCCESS)
        MPI_Get_count(&outcome, MPI_BYTE, &written);
    return written == count
               ? RSF_OK
               : FAIL(error, RSF_ERROR_IO, "%s: cannot write: is the disk full?", output);
}

static rsf_status write_next_chunk(evaluation *job, MPI_File file, int64_t *row, int64_t end,
                                   rsf_error *error) {
    int64_t count;
    TRY(evaluate_chunk(job, *row, end, &count, error));
    guard_temporary();
    const int64_t offset = RSF_NPY_HEADER_BYTES + *row * job->info.point_bytes;
    *row += count;
    return write_at(file, option_text(job->given, "output"), offset, job->results,
                    count * job->info.point_bytes, error);
}

static rsf_status write_share(evaluation *job, MPI_File file, rsf_error *error) {
    char header[RSF_NPY_HEADER_BYTES];
    int64_t first, count;
    TRY_ALL(WORLD, rsf_mpi_share(WORLD, job->plan, &job->points, &first, &count, error), error);
    TRY_ALL(WORLD, rsf_npy_header(&job->results_desc, header, error), error);
    TRY_ALL(
        WORLD,
        rank ? RSF_OK
             : write_at(file, option_text(job->given, "output"), 0, header, sizeof header, error),
        error);
    int64_t row = first;
    for (int busy = 1; busy;) {
        TRY_ALL(WORLD,
                row < first + count ? write_next_chunk(job, file, &row, first + count, error)
                                    : RSF_OK,
                error);
        busy = row < first + count;
        MPI_Allreduce(MPI_IN_PLACE, &busy, 1, MPI_INT, MPI_LOR, WORLD);
    }
    return RSF_OK;
}

static rsf_status fill_temporary(evaluation *job, rsf_error *error) {
    /* Each rank opens it alone: the writes need no coordination, and a failure cannot strand
     * others. */
    MPI_File file = MPI_FILE_NULL;
    rsf_status status = rsf_mpi_agree(WORLD,
                                      MPI_CALL(error, MPI_File_open, MPI_COMM_SELF, temporary,
                                               MPI_MODE_WRONLY, MPI_INFO_NULL, &file),
                                      error);
    if (!status)
        status = write_share(job, file, error);
    const int closed = file == MPI_FILE_NULL ? MPI_SUCCESS : MPI_File_close(&file);
    return status ? status
                  : rsf_mpi_agree(WORLD, mpi_check(closed, "MPI_File_close", error), error);
}

static rsf_status plan_together(evaluation *job, rsf_error *error) {
    TRY(rsf_mpi_context_create(WORLD, &job->asked.context, &job->context, error));
    TRY_ALL(WORLD, plan_evaluation(job, error), error);
    if (job->asked.context.backend != RSF_BACKEND_AUTO)
        return RSF_OK;
    TRY(rsf_mpi_choose_backend(WORLD, job->plan, &job->points, &job->asked.context.backend, error));
    forget_plan(job);
    TRY(rsf_mpi_context_create(WORLD, &job->asked.context, &job->context, error));
    return rsf_mpi_agree(WORLD, plan_evaluation(job, error), error);
}

static void report_together(evaluation *job) {
    int64_t counts[] = {job->report.outside, job->report.nan, job->validation.rows_checked};
    double worst[] = {job->validation.largest_error, job->validation.worst_fraction};
    MPI_Allreduce(MPI_IN_PLACE, counts, 3, MPI_INT64_T, MPI_SUM, WORLD);
    MPI_Allreduce(MPI_IN_PLACE, worst, 2, MPI_DOUBLE, MPI_MAX, WORLD);
    job->report.outside = counts[0];
    job->report.nan = counts[1];
    job->validation = (rsf_validation){
        .rows_checked = counts[2], .largest_error = worst[0], .worst_fraction = worst[1]};
    if (rank)
        return;
    warn_of_what_was_left_out(&job->chosen, job->given);
    report_evaluation(job);
}

static rsf_status evaluate(evaluation **job, const arguments *given, rsf_error *error) {
    const char *output = option_text(given, "output");
    if (!has_extension(output, ".npy"))
        return FAIL_USAGE(error, "rsform-mpi writes one .npy file: give -o OUT.npy");
    TRY_ALL(WORLD, open_evaluation(job, given, error), error);
    TRY(plan_together(*job, error));
    char destination[PATH_MAX];
    TRY_ALL(WORLD, rank ? RSF_OK : create_temporary(output, destination, error), error);
    MPI_Bcast(temporary, sizeof temporary, MPI_CHAR, 0, WORLD);
    guard_temporary();
    rsf_status status = fill_temporary(*job, error);
    if (!status)
        status = rsf_mpi_agree(
            WORLD, !rank && rename(temporary, destination) ? fail_to_write(output, error) : RSF_OK,
            error);
    if (!status)
        report_together(*job);
    else if (!rank)
        unlink(temporary);
    return status;
}

static rsf_status run(int count, char **words, rsf_error *error) {
    static const command eval = {
        "eval",
        "FILE",
        "Evaluate splines as `rsform eval` does, with the rows divided among the MPI ranks.\n"
        "Every rank reads the input files, and together they write one .npy file.",
        {point_options, result_options, selection_options, request_options},
        "  mpiexec -n 8 rsform-mpi eval volume.g2 --grid 1000 --derivs 1 -o volume.npy\n",
        NULL};
    arguments given = {.wants_help =
                           count > 1 && (!strcmp(words[1], "--help") || !strcmp(words[1], "-h"))};
    const bool version = count > 1 && !strcmp(words[1], "--version");
    if (count > 1 && !strcmp(words[1], "eval"))
        TRY(parse_arguments(&eval, count - 1, words + 1, &given, error));
    else if (!given.wants_help && !version)
        return FAIL_USAGE(error, "the only command of rsform-mpi is eval");
    if (version && !rank)
        printf("rsform-mpi %s\n", rsf_version());
    if (given.wants_help && !rank)
        print_help("mpiexec -n N rsform-mpi", &eval);
    if (version || given.wants_help)
        return RSF_OK;
    evaluation *job = NULL;
    const rsf_status status = evaluate(&job, &given, error);
    close_evaluation(job);
    return status;
}

int main(int count, char **words) {
    int provided;
    MPI_Init_thread(&count, &words, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(WORLD, &rank);
    signal(SIGXFSZ, SIG_IGN);
    setvbuf(stderr, NULL, _IOLBF, 0);
    rsf_error error;
    const rsf_status status = run(count, words, &error);
    int exit_status = rank ? 0 : conclude("eval", status, &error);
    MPI_Bcast(&exit_status, 1, MPI_INT, 0, WORLD);
    MPI_Finalize();
    return exit_status;
}
