/* Arithmetic on counts and sizes that cannot wrap round. */
#ifndef RSF_COMMON_COUNTS_H
#define RSF_COMMON_COUNTS_H

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

#define COUNT_OF(array) ((int)(sizeof(array) / sizeof((array)[0])))

/* Sums and products of nonnegative counts stop at TOO_MANY, which no allocation or check accepts.
 */
#define TOO_MANY INT64_MAX

static inline int64_t count_product(int64_t a, int64_t b) {
    int64_t product;
    return __builtin_mul_overflow(a, b, &product) ? TOO_MANY : product;
}

static inline int64_t count_sum(int64_t a, int64_t b) {
    int64_t sum;
    return __builtin_add_overflow(a, b, &sum) ? TOO_MANY : sum;
}

static inline int64_t smaller(int64_t a, int64_t b) {
    return a < b ? a : b;
}

static inline int64_t larger(int64_t a, int64_t b) {
    return a > b ? a : b;
}

static inline int64_t divide_up(int64_t count, int64_t step) {
    return count / step + (count % step != 0);
}

static inline int64_t round_up(int64_t count, int64_t step) {
    return count_product(divide_up(count, step), step);
}

/* For qsort. */
static inline int compare_doubles(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

enum { CACHE_LINE = 64 };

static inline bool can_allocate(int64_t bytes) {
    return bytes >= 0 && bytes < INT64_C(1) << 46 && (uint64_t)bytes < SIZE_MAX / 2;
}

/* Zeroed. NULL only on failure, even for no elements. */
static inline void *allocate(int64_t count, size_t element) {
    const int64_t bytes = count_product(count, (int64_t)element);
    return can_allocate(bytes) ? calloc((size_t)larger(bytes, 1), 1) : NULL;
}

/* Not zeroed. */
static inline void *allocate_aligned(int64_t bytes) {
    if (!can_allocate(bytes))
        return NULL;
    return aligned_alloc(CACHE_LINE, (size_t)round_up(larger(bytes, 1), CACHE_LINE));
}

/* The array with room for `needed` elements, or NULL with the array left as it was. */
static inline void *grow_array(void *array, int64_t *capacity, int64_t needed, size_t element) {
    if (array && needed <= *capacity)
        return array;
    const int64_t wanted = larger(larger(needed, 16), count_product(*capacity, 2));
    const int64_t bytes = count_product(wanted, (int64_t)element);
    void *grown = can_allocate(bytes) ? realloc(array, (size_t)bytes) : NULL;
    if (grown)
        *capacity = wanted;
    return grown;
}

#endif
