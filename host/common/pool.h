/* A small thread pool, and the scratch memory of the threads that use it. */
#ifndef RSF_COMMON_POOL_H
#define RSF_COMMON_POOL_H

#include <rsform/rsform.h>

typedef struct rsf_pool rsf_pool;

/* Does the items [first, first + count). `scratch` is this thread's alone, and aligned to a cache
 * line. */
typedef void rsf_pool_task(void *argument, int64_t first, int64_t count, void *scratch);

typedef struct {
    rsf_pool_task *task;
    void *argument;
    int64_t items;
    int64_t grain; /* fewer items are not worth another thread */
    int64_t scratch_bytes;
} rsf_pool_work;

/* `threads` counts the caller; 0 follows the affinity mask and OMP_NUM_THREADS. Threads start when
 * work first needs them. NULL if out of memory. */
rsf_pool *rsf_pool_create(int threads);
void rsf_pool_destroy(rsf_pool *pool);
int rsf_pool_size(const rsf_pool *pool);

/* Does all the work before it returns: on the calling thread alone if the pool is busy, if threads
 * cannot be started, or in a forked child. Fails only for want of scratch memory. */
rsf_status rsf_pool_run(rsf_pool *pool, const rsf_pool_work *work, rsf_error *error);

#endif
