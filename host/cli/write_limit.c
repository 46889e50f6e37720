#include "cli/write_limit.h"

#include "common/counts.h"

#include <rsform/rsform.h>

#include <pthread.h>
#include <string.h>

#ifdef __x86_64__
#include <emmintrin.h>
#endif

typedef struct {
    char *start;
    int64_t bytes;
    fill_method method;
    bool has_thread;
    pthread_t thread;
} share;

static void fill_line(char *line, fill_method method) {
    static const double ones[CACHE_LINE / sizeof(double)] = {1, 1, 1, 1, 1, 1, 1, 1};
#ifdef __x86_64__
    if (method == FILL_STREAMING) {
        for (int at = 0; at < CACHE_LINE; at += 16)
            _mm_stream_pd((double *)(line + at), _mm_set1_pd(1));
        return;
    }
#endif
    (void)method;
    __builtin_prefetch(line + 4096, 0, 2);
    memcpy(line, ones, sizeof ones);
}

static void *fill_share(void *argument) {
    const share own = *(share *)argument;
    const int64_t head = own.method == FILL_MEMSET
                             ? own.bytes
                             : smaller(own.bytes, (int64_t)(-(uintptr_t)own.start % CACHE_LINE));
    memset(own.start, 1, (size_t)head);
    int64_t at = head;
    for (; at + CACHE_LINE <= own.bytes; at += CACHE_LINE)
        fill_line(own.start + at, own.method);
    memset(own.start + at, 1, (size_t)(own.bytes - at));
    __atomic_thread_fence(__ATOMIC_SEQ_CST);
    return NULL;
}

void fill_memory(void *memory, int64_t bytes, int threads, fill_method method) {
    enum { WORTH_A_THREAD = 1 << 20 };
    share shares[RSF_MAX_THREADS];
    threads = (int)larger(1, smaller(smaller(threads, RSF_MAX_THREADS), bytes / WORTH_A_THREAD));
    for (int i = threads - 1; i >= 0; i--) {
        const int64_t start = bytes / threads * i;
        shares[i] = (share){.start = (char *)memory + start,
                            .bytes = i + 1 < threads ? bytes / threads : bytes - start,
                            .method = method};
        shares[i].has_thread =
            i && !pthread_create(&shares[i].thread, NULL, fill_share, &shares[i]);
        if (!shares[i].has_thread)
            fill_share(&shares[i]);
    }
    for (int i = 0; i < threads; i++)
        if (shares[i].has_thread)
            pthread_join(shares[i].thread, NULL);
}
