/* Compiled programs on disk. Every failure here is silent, and costs only a compilation. */
#ifndef RSF_OPENCL_DISK_CACHE_H
#define RSF_OPENCL_DISK_CACHE_H

#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint64_t halves[2];
} rsf_cache_key;

/* `parts` ends with NULL. */
rsf_cache_key rsf_cache_key_of(const char *const *parts);

/* Writes the folder that rsf_context_options describes for `given`, or "" for none. */
void rsf_cache_directory(char *path, size_t capacity, const char *given);

/* To be freed. NULL if there is no intact entry. */
unsigned char *rsf_cache_load(const char *directory, rsf_cache_key key, size_t *size);

void rsf_cache_store(const char *directory, rsf_cache_key key, const unsigned char *binary,
                     size_t size);

#endif
