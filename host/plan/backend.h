/* What the plan layer asks of a back end. Back ends know nothing of each other. */
#ifndef RSF_PLAN_BACKEND_H
#define RSF_PLAN_BACKEND_H

#include "common/pool.h"
#include "plan/job.h"

#include <stdatomic.h>

typedef struct rsf_device rsf_device;

/* A context's means of doing work. */
typedef struct {
    rsf_pool *pool;
    rsf_isa isa;
    rsf_device *device; /* not opened until it is needed */
} rsf_resources;

/* A plan's splines. The reference reads them as given; the others read only `packed`. */
typedef struct {
    rsf_packed packed;
    rsf_spline **splines;
    double *coefs; /* the current ones, at the offsets of the packed ones */
} rsf_model;

/* `state` belongs to one plan and `bound` to one binding. Those given to run() must come with the
 * same points that bind() saw. A back end with nothing to keep has no bind(). */
typedef struct {
    rsf_status (*create)(const rsf_resources *resources, const rsf_model *model, void **state,
                         rsf_error *error);
    void (*destroy)(void *state);
    const char *(*device_name)(const void *state);
    rsf_status (*run)(void *state, const rsf_job *job, const void *bound, rsf_tally *tally,
                      rsf_error *error);
    rsf_status (*bind)(void *state, const rsf_job *job, void **bound, rsf_error *error);
    void (*unbind)(void *bound);
    /* The packed coefficients [first, first + count) have changed. May be NULL. */
    rsf_status (*refresh)(void *state, int64_t first, int64_t count, rsf_error *error);
} rsf_backend_table;

extern const rsf_backend_table rsf_cpu_backend, rsf_opencl_backend, rsf_reference_backend;

/* Adds one thread's counts to a tally that others add to as well. */
static inline void tally_merge(rsf_tally *shared, const rsf_tally *own) {
    if (!own->outside && !own->nan)
        return;
    __atomic_fetch_add(&shared->outside, own->outside, __ATOMIC_RELAXED);
    __atomic_fetch_add(&shared->nan, own->nan, __ATOMIC_RELAXED);
    __atomic_fetch_add(&shared->refused, own->refused, __ATOMIC_RELAXED);
    __atomic_fetch_add(&shared->bad_indices, own->bad_indices, __ATOMIC_RELAXED);
}

static inline void tally_status(rsf_tally *tally, unsigned status) {
    tally->outside += (status & POINT_OUTSIDE) != 0;
    tally->refused += (status & POINT_REFUSED) != 0;
    tally->bad_indices += (status & POINT_BAD_INDEX) != 0;
}

#endif
