/* Failures on demand, in allocations and in OpenCL calls. */
#ifndef RSF_TESTS_FAULTS_H
#define RSF_TESTS_FAULTS_H

#include <stdatomic.h>
#include <stdbool.h>

typedef struct {
    atomic_long calls;
    long failing_call; /* counted from 1; 0 for none */
    atomic_long live;  /* objects made and not yet released */
} fault_counter;

/* The first sees the allocations of the test and the static libraries, but not the driver's. */
extern fault_counter allocation_faults, opencl_faults;

static inline bool should_fail(fault_counter *counter) {
    return ++counter->calls == counter->failing_call;
}

#endif
