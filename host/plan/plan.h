/* The objects behind the public handles. */
#ifndef RSF_PLAN_PLAN_H
#define RSF_PLAN_PLAN_H

#include "plan/backend.h"

struct rsf_context {
    atomic_long references;
    rsf_backend backend;
    rsf_resources resources;
};

enum { BACKEND_COUNT = RSF_BACKEND_REFERENCE + 1 };

struct rsf_plan {
    atomic_long references;
    rsf_context *context;
    rsf_model model;
    void *state[BACKEND_COUNT]; /* of each back end that the context may use */
    bool *coefs_on_device_only; /* per spline */
    /* Under AUTO, the first device failure retires the device for this plan. */
    atomic_bool retiring, retired;
    char retirement[sizeof(rsf_error) + 64];
};

/* Where a job runs, and why. */
typedef struct {
    rsf_backend backend;
    const char *reason;
} rsf_choice;

struct rsf_binding {
    rsf_plan *plan;
    rsf_job job;
    void *points; /* the copy that the job's sources point into */
    rsf_choice choice;
    void *bound;
};

const rsf_backend_table *rsf_backend_table_of(rsf_backend backend);

/* Like rsf_context_create, but leaves the device closed. */
rsf_status rsf_context_new(const rsf_context_options *options, rsf_context **context,
                           rsf_error *error);

/* The splines [first_spline, *end_spline) that hold exactly `count` coefficient numbers. */
rsf_status rsf_plan_coef_range(const rsf_plan *plan, int64_t first_spline, int64_t count,
                               int64_t *end_spline, rsf_error *error);

/* `repeated` jobs are expected to run often, so that starting a device costs them nothing. */
rsf_choice rsf_choose_backend(const rsf_plan *plan, const rsf_job *job, bool repeated);

/* Under AUTO, turns `choice` to the CPU after the device failed with `failure`. */
bool rsf_fall_back(const rsf_plan *plan, rsf_choice *choice, const rsf_error *failure);

/* Reads and checks host points. */
rsf_status rsf_read_points(rsf_job *job, const rsf_plan *plan, const rsf_points *points,
                           rsf_error *error);

/* Reads the options into the job's layout, and finds the caller's report. */
rsf_status rsf_read_layout(rsf_job *job, const rsf_plan *plan, const rsf_eval_options *options,
                           rsf_report **report, rsf_error *error);

/* rsf_read_layout for results in host memory. */
rsf_status rsf_read_results(rsf_job *job, const rsf_plan *plan, void *results,
                            const rsf_eval_options *options, rsf_report **report, rsf_error *error);

/* Runs a job, falling back where AUTO may, and fails if it met refused points or bad indices. */
rsf_status rsf_run_job(const rsf_plan *plan, const rsf_job *job, rsf_choice *choice,
                       const void *bound, rsf_tally *tally, rsf_error *error);

void rsf_write_report(rsf_report *report, const rsf_plan *plan, int64_t rows, rsf_choice choice,
                      const rsf_tally *tally);

#endif
