/* Evaluation from several threads, OpenMP regions and forked children. */
#include "support.h"

#include <fenv.h>
#include <pthread.h>
#include <sys/wait.h>
#include <unistd.h>

typedef struct {
    const rsf_plan *plan;
    rsf_points points;
    evaluated expected;
} shared_job;

static shared_job large_job(void) {
    shared_job job = {
        PLAN(random_spline((spline_kind){RSF_FORM_RB, 3, {4, 3}, 9, UNEVEN, 0}), .derivatives = 1),
        random_points(target_options.backend == RSF_BACKEND_REFERENCE ? 1000 : 30000, 2, 0, 1),
        {.raw = NULL}};
    job.expected = evaluate(job.plan, job.points);
    return job;
}

/* Returns NULL if all went well. */
static void *repeat_job(void *argument) {
    const shared_job *job = argument;
    void *results = malloc((size_t)job->expected.bytes);
    bool right = results;
    for (int round = 0; right && round < 10; round++)
        right = !rsf_eval(job->plan, &job->points, memset(results, 0, (size_t)job->expected.bytes),
                          NULL, NULL) &&
                !memcmp(results, job->expected.raw, (size_t)job->expected.bytes);
    free(results);
    return right ? NULL : argument;
}

TEST(threads_share_a_context_and_a_plan) {
    enum { THREADS = 6 };
    shared_job jobs[] = {large_job(), large_job()};
    pthread_t threads[THREADS];
    for (int i = 0; i < THREADS; i++)
        assert_int_equal(pthread_create(&threads[i], NULL, repeat_job, &jobs[i % 2]), 0);
    int failures = 0;
    for (int i = 0; i < THREADS; i++) {
        void *failed;
        pthread_join(threads[i], &failed);
        failures += failed != NULL;
    }
    assert_int_equal(failures, 0);
}

TEST(inside_an_openmp_region) {
#ifdef _OPENMP
    shared_job job = large_job();
    int failures = 0;
#pragma omp parallel num_threads(4) reduction(+ : failures)
    failures += repeat_job(&job) != NULL;
    assert_int_equal(failures, 0);
#else
    skip();
#endif
}

TEST(in_a_forked_child) {
    shared_job job = large_job();
    const pid_t child = fork();
    if (!child) {
        alarm(100);
        /* OpenCL does not survive a fork, and must say so instead of hanging. */
        const bool right = target_options.backend == RSF_BACKEND_OPENCL
                               ? rsf_eval(job.plan, &job.points, job.expected.raw, NULL, NULL) ==
                                     RSF_ERROR_UNAVAILABLE
                               : !repeat_job(&job);
        _exit(close_target(!right));
    }
    int status = -1;
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_int_equal(status, 0);
    assert_null(repeat_job(&job));
}

TEST(the_callers_rounding_mode_changes_no_bit) {
#ifdef __x86_64__
    if (target_options.backend != RSF_BACKEND_CPU)
        skip();
    shared_job job = large_job();
    fesetround(FE_UPWARD);
    const void *failed = repeat_job(&job);
    volatile double tiny = 1e-30;
    volatile bool mode_is_back = 1 + tiny > 1;
    fesetround(FE_TONEAREST);
    assert_true(!failed && mode_is_back);
#else
    skip();
#endif
}

TEST_MAIN(RUN(threads_share_a_context_and_a_plan), RUN(in_a_forked_child),
          RUN(inside_an_openmp_region), RUN(the_callers_rounding_mode_changes_no_bit))
