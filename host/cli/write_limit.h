/* The time in which threads fill an array with constants: no evaluation into it can be faster. */
#ifndef RSF_CLI_WRITE_LIMIT_H
#define RSF_CLI_WRITE_LIMIT_H

#include <stdint.h>

/* Which is fastest depends on the processor, so the limit is the best of them. */
typedef enum { FILL_MEMSET, FILL_PREFETCHED, FILL_STREAMING, FILL_METHODS } fill_method;

void fill_memory(void *memory, int64_t bytes, int threads, fill_method method);

#endif
