/* One back end or device in a benchmark, and its timings. */
#ifndef RSF_CLI_CONTENDER_H
#define RSF_CLI_CONTENDER_H

#include "cli/evaluation.h"

enum { ROUNDS = 7 };

typedef struct {
    double median, fastest, slowest;
} timing;

typedef struct {
    rsf_context_options options;
    char selector[16], device[256];
    rsf_device_kind kind;
    int threads;
    rsf_context *context;
    rsf_plan *plan;
    rsf_points points;
    int64_t repeats; /* calls to a sample, so that short ones rise above the clock's grain */
    double pack_seconds,
        compile_seconds; /* the latter with what a driver defers to the first launch */
    double whole[ROUNDS], upload[ROUNDS], kernel[ROUNDS], download[ROUNDS];
    double resident_seconds; /* with all data on the device; 0 if not measured */
} contender;

timing summarise(const double samples[ROUNDS]);

rsf_status open_contender(contender *entry, const evaluation *job, rsf_error *error);
void close_contender(contender *entry);

/* Evaluates `points` once and validates the results. The reference is slow, so it takes only as
 * many of the rows as it does in a fraction of a second. */
rsf_status warm_up(contender *entry, const rsf_points *points, void *results, rsf_error *error);

rsf_status time_round(contender *entry, int round, void *results, rsf_error *error);

/* Does nothing if the arrays do not fit the device. */
void time_on_device(contender *entry, const evaluation *job);

#endif
