/* rsform_mpi, on however many ranks run this. */
#include "support.h"

#include <rsform/mpi.h>

#include <unistd.h>

static int rank, ranks;

TEST(a_spline_reaches_every_rank_whole) {
    const spline_kind kinds[] = {{RSF_FORM_RB, 2, {3, 2}, 4, UNCLAMPED, 0},
                                 {.form = RSF_FORM_ST, .dim = 1, .pieces = 5}};
    for (int i = 0; i < COUNT_OF(kinds); i++) {
        /* Every rank makes the same one, and so knows what should arrive. */
        rsf_spline_desc expected = *rsf_spline_describe(random_spline(kinds[i]));
        expected.name = "wing";
        rsf_spline *own = spline_from(expected),
                   *received = rank == ranks - 1 ? rsf_spline_share(own) : NULL;
        OK(rsf_mpi_broadcast(MPI_COMM_WORLD, ranks - 1, &received, &last_error));
        assert_string_equal(rsf_spline_describe(keep_spline(received))->name, "wing");
        const evaluated found = evaluate(PLAN(received, .derivatives = 1), GRID(5, 4));
        assert_memory_equal(found.raw, evaluate(PLAN(own, .derivatives = 1), GRID(5, 4)).raw,
                            found.bytes);
    }
}

TEST(the_shares_make_up_the_whole) {
    rsf_context *context;
    rsf_context_info own = RSF_CONTEXT_INFO();
    OK(rsf_mpi_context_create(MPI_COMM_WORLD, NULL, &context, &last_error));
    OK(rsf_context_get_info(context, &own, &last_error));
    int64_t threads = own.threads;
    MPI_Allreduce(MPI_IN_PLACE, &threads, 1, MPI_INT64_T, MPI_SUM, MPI_COMM_WORLD);
    assert_true(threads <= larger(ranks, sysconf(_SC_NPROCESSORS_ONLN)));
    rsf_spline *curve = random_spline((spline_kind){RSF_FORM_RB, 2, {4}, 4, UNEVEN, 0});
    const rsf_plan *plan =
        plan_on(context, 1, &curve, RSF_PLAN_OPTIONS(.outside = RSF_OUTSIDE_NAN));
    rsf_context_destroy(context);
    for (int64_t count = 1; count < 200; count *= 10) {
        const rsf_points points = random_points(count, 1, -0.2, 1);
        const evaluated whole = evaluate(plan, points);
        int64_t first, rows, before = 0;
        double results[200];
        rsf_report report = RSF_REPORT();
        OK(rsf_mpi_share(MPI_COMM_WORLD, plan, &points, &first, &rows, &last_error));
        OK(rsf_mpi_eval(MPI_COMM_WORLD, plan, &points, results,
                        &RSF_EVAL_OPTIONS(.report = &report), &last_error));
        MPI_Scan(&rows, &before, 1, MPI_INT64_T, MPI_SUM, MPI_COMM_WORLD);
        assert_true(first == before - rows && report.rows == count &&
                    report.nan == whole.report.nan);
        assert_memory_equal(results, (double *)whole.raw + 2 * first,
                            (size_t)rows * sizeof(double[2]));
    }
}

TEST(one_ranks_failure_is_everyones) {
    const rsf_plan *plan = PLAN(random_spline((spline_kind){RSF_FORM_B, 1, {2}, 1, UNEVEN, 0}),
                                .outside = RSF_OUTSIDE_ERROR);
    double results[6];
    REFUSED(rsf_mpi_eval(MPI_COMM_WORLD, plan, &AT(0, 0, 0, 0, 0, 2), results, NULL, &last_error),
            RSF_ERROR_OUTSIDE, "point 5");
    REFUSED(rsf_mpi_eval(MPI_COMM_WORLD, rank ? plan : NULL, &AT(0), results, NULL, &last_error),
            RSF_ERROR_ARGUMENT, "plan is NULL");
}

int main(int count, char **words) {
    const struct CMUnitTest tests[] = {RUN(a_spline_reaches_every_rank_whole),
                                       RUN(the_shares_make_up_the_whole),
                                       RUN(one_ranks_failure_is_everyones)};
    int provided;
    MPI_Init_thread(&count, &words, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    open_target(count, words);
    const int failed = close_target(cmocka_run_group_tests(tests, NULL, NULL));
    MPI_Finalize();
    return failed;
}
