/* A context's OpenCL device: its queue, the order of its commands, and its reusable buffers. */
#ifndef RSF_OPENCL_DEVICE_H
#define RSF_OPENCL_DEVICE_H

#include "opencl/entry.h"
#include "opencl/quirks.h"

#include <limits.h>
#include <pthread.h>
#include <sys/types.h>

typedef struct rsf_program rsf_program;
typedef struct rsf_staging rsf_staging;

/* Grows to the largest size that was asked of it. */
typedef struct {
    cl_mem memory;
    int64_t bytes;
} rsf_scratch_buffer;

typedef struct {
    cl_event event;
    double *seconds; /* that its duration is added to */
} rsf_timed_event;

enum { TIMED_EVENTS = 64 };

struct rsf_device {
    /* Held while commands are enqueued, since kernels and scratch buffers are shared. */
    pthread_mutex_t lock;
    char *selector;
    int64_t turn;
    char cache_directory[PATH_MAX];
    bool automatic, profile;
    bool tried_to_open;
    rsf_error failure;   /* to open; its status is RSF_OK otherwise */
    _Atomic pid_t owner; /* the process that touched OpenCL, if one has */

    rsf_device_facts facts;
    rsf_job_limits limits;
    cl_context context;
    cl_command_queue queue;
    cl_event last; /* each command follows this one, so that an out-of-order queue will do */
    rsf_program *programs;
    rsf_scratch_buffer basis_table, slices;
    rsf_staging *staging;
    rsf_timed_event timed[TIMED_EVENTS];
    int timed_count;
};

/* Opens the device on the caller's queue. */
rsf_status rsf_device_adopt(rsf_device *device, cl_context context, cl_command_queue queue,
                            rsf_error *error);

/* False in a forked child, where OpenCL's objects must be left alone. */
bool rsf_device_is_ours(const rsf_device *device);

/* Takes the lock of an open device, if it succeeds. */
rsf_status rsf_device_lock(rsf_device *device, rsf_error *error);
void rsf_device_unlock(rsf_device *device);

/* The rest need the lock. */

/* The wait list of the next command, as two arguments. */
#define AFTER_LAST(device) ((device)->last != NULL), ((device)->last ? &(device)->last : NULL)

/* Takes over the event of a command that was enqueued AFTER_LAST. */
void rsf_device_advance(rsf_device *device, cl_event event);

/* Makes later commands wait for these events too. */
rsf_status rsf_device_follow(rsf_device *device, cl_uint count, const cl_event *events,
                             rsf_error *error);

/* If profiling, adds the event's duration to `*seconds` by the next rsf_device_collect_times. */
void rsf_device_time(rsf_device *device, cl_event event, double *seconds);
void rsf_device_collect_times(rsf_device *device);

/* `what` names the content, for the message if it is too large. */
rsf_status rsf_create_buffer(const rsf_device *device, cl_mem_flags flags, int64_t bytes,
                             void *host, const char *what, cl_mem *buffer, rsf_error *error);
rsf_status rsf_reserve_buffer(const rsf_device *device, rsf_scratch_buffer *buffer, int64_t bytes,
                              const char *what, rsf_error *error);

#endif
