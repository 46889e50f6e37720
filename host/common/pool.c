#include "common/pool.h"

#include "common/counts.h"
#include "common/error.h"

#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <unistd.h>

typedef struct {
    void *memory;
    int64_t bytes;
} scratch_block;

/* Callers borrow these without a lock, which a fork could leave held for ever. */
typedef struct caller_scratch {
    struct caller_scratch *next;
    atomic_bool taken;
    scratch_block block;
} caller_scratch;

typedef struct {
    rsf_pool *pool;
    pthread_t thread;
    scratch_block block;
} worker;

struct rsf_pool {
    int size, started;
    _Atomic(caller_scratch *) callers;
    atomic_bool busy; /* one caller at a time has the workers */
    pid_t owner;      /* the process in which the workers run */
    pthread_mutex_t lock;
    pthread_cond_t work_posted, work_done;
    const rsf_pool_work *work;
    int64_t share;
    atomic_llong next_item;
    int helpers; /* the first this many workers may join the posted work */
    int running;
    bool stopping;
    worker workers[];
};

static int default_size(void) {
    long size = sysconf(_SC_NPROCESSORS_ONLN);
#ifdef CPU_COUNT
    cpu_set_t allowed;
    if (!sched_getaffinity(0, sizeof allowed, &allowed))
        size = CPU_COUNT(&allowed);
#endif
    const char *setting = getenv("OMP_NUM_THREADS");
    const long asked = setting ? strtol(setting, NULL, 10) : 0;
    return (int)larger(1, smaller(asked > 0 ? smaller(asked, size) : size, RSF_MAX_THREADS));
}

rsf_pool *rsf_pool_create(int threads) {
    const int size = threads ? threads : default_size();
    rsf_pool *pool = allocate(1, sizeof *pool + (size_t)(size - 1) * sizeof(worker));
    if (!pool)
        return NULL;
    pool->size = size;
    pool->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    pool->work_posted = (pthread_cond_t)PTHREAD_COND_INITIALIZER;
    pool->work_done = (pthread_cond_t)PTHREAD_COND_INITIALIZER;
    return pool;
}

int rsf_pool_size(const rsf_pool *pool) {
    return pool->size;
}

static bool workers_were_lost_to_fork(const rsf_pool *pool) {
    return pool->started && pool->owner != getpid();
}

void rsf_pool_destroy(rsf_pool *pool) {
    if (!pool)
        return;
    if (!workers_were_lost_to_fork(pool)) {
        pthread_mutex_lock(&pool->lock);
        pool->stopping = true;
        pthread_cond_broadcast(&pool->work_posted);
        pthread_mutex_unlock(&pool->lock);
        for (int i = 0; i < pool->started; i++)
            pthread_join(pool->workers[i].thread, NULL);
    }
    for (int i = 0; i < pool->size - 1; i++)
        free(pool->workers[i].block.memory);
    for (caller_scratch *scratch = pool->callers, *next; scratch; scratch = next) {
        next = scratch->next;
        free(scratch->block.memory);
        free(scratch);
    }
    free(pool);
}

static bool reserve(scratch_block *block, int64_t bytes) {
    if (block->memory && block->bytes >= bytes)
        return true;
    free(block->memory);
    *block = (scratch_block){allocate_aligned(bytes), bytes};
    return block->memory;
}

static caller_scratch *borrow_scratch(rsf_pool *pool) {
    for (caller_scratch *scratch = pool->callers; scratch; scratch = scratch->next)
        if (!atomic_exchange_explicit(&scratch->taken, true, memory_order_acquire))
            return scratch;
    caller_scratch *scratch = allocate(1, sizeof *scratch);
    if (!scratch)
        return NULL;
    scratch->taken = true;
    scratch->next = pool->callers;
    while (!atomic_compare_exchange_weak(&pool->callers, &scratch->next, scratch))
        continue;
    return scratch;
}

static void take_shares(rsf_pool *pool, void *scratch) {
    const rsf_pool_work *work = pool->work;
    for (int64_t first; (first = atomic_fetch_add(&pool->next_item, pool->share)) < work->items;)
        work->task(work->argument, first, smaller(pool->share, work->items - first), scratch);
}

static void *serve(void *argument) {
    worker *self = argument;
    rsf_pool *pool = self->pool;
    pthread_mutex_lock(&pool->lock);
    while (!pool->stopping) {
        if (self - pool->workers >= pool->helpers) {
            pthread_cond_wait(&pool->work_posted, &pool->lock);
            continue;
        }
        pool->running++;
        pthread_mutex_unlock(&pool->lock);
        take_shares(pool, self->block.memory);
        pthread_mutex_lock(&pool->lock);
        pool->helpers = 0;
        if (!--pool->running)
            pthread_cond_signal(&pool->work_done);
    }
    pthread_mutex_unlock(&pool->lock);
    return NULL;
}

/* Workers block all signals, which stay the application's business. */
static bool start_worker(rsf_pool *pool) {
    worker *self = &pool->workers[pool->started];
    self->pool = pool;
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    const bool started = !pthread_create(&self->thread, NULL, serve, self);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pool->owner = getpid();
    pool->started += started;
    return started;
}

static int ready_helpers(rsf_pool *pool, const rsf_pool_work *work) {
    if (workers_were_lost_to_fork(pool))
        return 0;
    const int64_t wanted = smaller(pool->size, work->items / work->grain) - 1;
    int ready = 0;
    while (ready < wanted && reserve(&pool->workers[ready].block, work->scratch_bytes) &&
           (ready < pool->started || start_worker(pool)))
        ready++;
    return ready;
}

static void run_with_helpers(rsf_pool *pool, const rsf_pool_work *work, int helpers,
                             void *scratch) {
    /* Several shares a thread even out a slow core, and few enough keep their set-up cheap. */
    enum { SHARES_PER_THREAD = 16 };
    pthread_mutex_lock(&pool->lock);
    pool->work = work;
    pool->share =
        larger(work->grain, divide_up(work->items, (int64_t)SHARES_PER_THREAD * (helpers + 1)));
    pool->next_item = 0;
    pool->helpers = helpers;
    pthread_cond_broadcast(&pool->work_posted);
    pthread_mutex_unlock(&pool->lock);
    take_shares(pool, scratch);
    pthread_mutex_lock(&pool->lock);
    pool->helpers = 0;
    while (pool->running)
        pthread_cond_wait(&pool->work_done, &pool->lock);
    pthread_mutex_unlock(&pool->lock);
}

rsf_status rsf_pool_run(rsf_pool *pool, const rsf_pool_work *work, rsf_error *error) {
    caller_scratch *scratch = borrow_scratch(pool);
    if (!scratch)
        return FAIL_MEMORY(error);
    const bool reserved = reserve(&scratch->block, work->scratch_bytes);
    if (reserved) {
        const bool shared =
            pool->size > 1 && work->items / 2 >= work->grain && !atomic_exchange(&pool->busy, true);
        const int helpers = shared ? ready_helpers(pool, work) : 0;
        if (helpers)
            run_with_helpers(pool, work, helpers, scratch->block.memory);
        else
            work->task(work->argument, 0, work->items, scratch->block.memory);
        if (shared)
            pool->busy = false;
    }
    atomic_store_explicit(&scratch->taken, false, memory_order_release);
    return reserved ? RSF_OK : FAIL_MEMORY(error);
}
