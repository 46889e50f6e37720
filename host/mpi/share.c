/* Dividing a job among the ranks, and agreeing on how it went. */
#include "common/counts.h"
#include "common/sized.h"
#include "mpi/check.h"

#include <sched.h>

rsf_status rsf_mpi_agree(MPI_Comm comm, rsf_status status, rsf_error *error) {
    int rank, ranks;
    TRY(find_rank(comm, &rank, &ranks, error));
    int failed = status ? rank : ranks;
    TRY_MPI(error, MPI_Allreduce, MPI_IN_PLACE, &failed, 1, MPI_INT, MPI_MIN, comm);
    if (failed == ranks)
        return RSF_OK;
    rsf_error shared = {RSF_OK, ""};
    if (rank == failed)
        rsf_set_error(&shared, status, "%s", error ? error->message : "a rank failed");
    TRY_MPI(error, MPI_Bcast, &shared, sizeof shared, MPI_BYTE, failed, comm);
    return FAIL(error, shared.status, "%s", shared.message);
}

/* A core that several ranks may run on counts as a fraction for each. */
static rsf_status share_cores(MPI_Comm node, double *cores, rsf_error *error) {
    cpu_set_t allowed;
    int users[CPU_SETSIZE];
    if (sched_getaffinity(0, sizeof allowed, &allowed))
        CPU_ZERO(&allowed);
    for (int core = 0; core < CPU_SETSIZE; core++)
        users[core] = CPU_ISSET(core, &allowed) != 0;
    TRY_MPI(error, MPI_Allreduce, MPI_IN_PLACE, users, CPU_SETSIZE, MPI_INT, MPI_SUM, node);
    for (int core = 0; core < CPU_SETSIZE; core++)
        *cores += CPU_ISSET(core, &allowed) ? 1.0 / users[core] : 0;
    return RSF_OK;
}

static rsf_status create_share_of_node(const rsf_context_options *options, int node_rank,
                                       double cores, rsf_context **context, rsf_error *error) {
    REQUIRE_OUTPUT(context, error);
    rsf_context_options own;
    TRY(READ_SIZED(own, options, error));
    own.device_turn += node_rank;
    if (!own.threads) {
        rsf_context_info usual = RSF_CONTEXT_INFO();
        TRY(rsf_context_create(&RSF_CONTEXT_OPTIONS(.backend = RSF_BACKEND_CPU), context, error));
        rsf_context_get_info(*context, &usual, error);
        rsf_context_destroy(*context);
        own.threads = (int32_t)larger(1, smaller(usual.threads, (int64_t)(cores + 1e-6)));
    }
    return rsf_context_create(&own, context, error);
}

rsf_status rsf_mpi_context_create(MPI_Comm comm, const rsf_context_options *options,
                                  rsf_context **context, rsf_error *error) {
    int rank, ranks, node_rank = 0;
    double cores = 0;
    MPI_Comm node;
    if (context)
        *context = NULL;
    TRY(find_rank(comm, &rank, &ranks, error));
    TRY_MPI(error, MPI_Comm_split_type, comm, MPI_COMM_TYPE_SHARED, rank, MPI_INFO_NULL, &node);
    rsf_status status = share_cores(node, &cores, error);
    MPI_Comm_rank(node, &node_rank);
    MPI_Comm_free(&node);
    status = rsf_mpi_agree(
        comm, status ? status : create_share_of_node(options, node_rank, cores, context, error),
        error);
    if (status && context) {
        rsf_context_destroy(*context);
        *context = NULL;
    }
    return status;
}

typedef struct {
    rsf_points points; /* this rank's slab, which may be empty */
    int64_t largest;   /* of all ranks' shares */
    rsf_report report; /* what the plan would do with that many */
} share;

static rsf_status find_share(MPI_Comm comm, const rsf_plan *plan, const rsf_points *points,
                             share *found, rsf_error *error) {
    int rank, ranks;
    TRY(find_rank(comm, &rank, &ranks, error));
    found->report = RSF_REPORT();
    TRY(rsf_eval_preview(plan, points, &found->report, error));
    TRY(READ_SIZED(found->points, points, error));
    const int64_t rows = found->report.rows;
    found->points.row_count = found->largest = divide_up(rows, ranks);
    TRY(rsf_eval_preview(plan, &found->points, &found->report, error));
    found->points.first_row += rows / ranks * rank + smaller(rank, rows % ranks);
    found->points.row_count = rows / ranks + (rank < rows % ranks);
    return RSF_OK;
}

rsf_status rsf_mpi_share(MPI_Comm comm, const rsf_plan *plan, const rsf_points *points,
                         int64_t *first_row, int64_t *row_count, rsf_error *error) {
    REQUIRE(first_row, error);
    REQUIRE(row_count, error);
    share own;
    TRY(find_share(comm, plan, points, &own, error));
    *first_row = own.points.first_row;
    *row_count = own.points.row_count;
    return RSF_OK;
}

rsf_status rsf_mpi_choose_backend(MPI_Comm comm, const rsf_plan *plan, const rsf_points *points,
                                  rsf_backend *backend, rsf_error *error) {
    share own;
    TRY_ALL(comm,
            backend ? find_share(comm, plan, points, &own, error) : FAIL_NULL(error, "backend"),
            error);
    int lowest = (int)own.report.backend;
    _Static_assert(RSF_BACKEND_CPU < RSF_BACKEND_OPENCL, "one rank on the CPU puts all there");
    TRY_MPI(error, MPI_Allreduce, MPI_IN_PLACE, &lowest, 1, MPI_INT, MPI_MIN, comm);
    *backend = (rsf_backend)lowest;
    return RSF_OK;
}

static rsf_status evaluate_share(share *own, const rsf_plan *plan, void *results,
                                 rsf_eval_options options, rsf_error *error) {
    TRY(CHECK_SIZED(options.report, error));
    options.report = &own->report;
    options.job_rows = larger(options.job_rows, own->largest);
    own->report.rows = 0;
    return own->points.row_count ? rsf_eval(plan, &own->points, results, &options, error) : RSF_OK;
}

rsf_status rsf_mpi_eval(MPI_Comm comm, const rsf_plan *plan, const rsf_points *points,
                        void *results, const rsf_eval_options *options, rsf_error *error) {
    share own;
    rsf_eval_options given;
    rsf_status status = READ_SIZED(given, options, error);
    if (!status)
        status = find_share(comm, plan, points, &own, error);
    TRY_ALL(comm, status ? status : evaluate_share(&own, plan, results, given, error), error);
    int64_t counts[3] = {own.report.rows, own.report.outside, own.report.nan};
    TRY_MPI(error, MPI_Allreduce, MPI_IN_PLACE, counts, 3, MPI_INT64_T, MPI_SUM, comm);
    own.report.rows = counts[0];
    own.report.outside = counts[1];
    own.report.nan = counts[2];
    WRITE_SIZED(given.report, own.report);
    return RSF_OK;
}
