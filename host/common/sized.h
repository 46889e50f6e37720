/* Public structs that start with their size, from programs built against any version. */
#ifndef RSF_COMMON_SIZED_H
#define RSF_COMMON_SIZED_H

#include "common/error.h"

#include <string.h>

static inline rsf_status check_struct_size(const void *given, const char *name, rsf_error *error) {
    enum { LARGEST_PLAUSIBLE = 4096 };
    const size_t size = *(const size_t *)given;
    if (size < sizeof(size_t) || size > LARGEST_PLAUSIBLE)
        return FAIL(error, RSF_ERROR_ARGUMENT, "the size field of `%s` must be set to its sizeof",
                    name);
    return RSF_OK;
}

/* Fields that an older program lacks are zero; those of a newer one must be. */
static inline rsf_status read_sized(void *ours, size_t our_size, const void *given,
                                    const char *name, rsf_error *error) {
    if (given && *(const size_t *)given == our_size) {
        memcpy(ours, given, our_size);
        return RSF_OK;
    }
    memset(ours, 0, our_size);
    if (given) {
        TRY(check_struct_size(given, name, error));
        const size_t size = *(const size_t *)given;
        for (size_t i = our_size; i < size; i++)
            if (((const char *)given)[i])
                return FAIL(error, RSF_ERROR_ARGUMENT, "`%s` sets a field of a later rsform", name);
        memcpy(ours, given, size < our_size ? size : our_size);
    }
    *(size_t *)ours = our_size;
    return RSF_OK;
}
#define READ_SIZED(ours, given, error) read_sized(&(ours), sizeof(ours), given, #given, error)

/* `given` has passed CHECK_SIZED. */
static inline void write_sized(void *given, const void *ours, size_t our_size) {
    if (!given)
        return;
    const size_t size = *(size_t *)given;
    memcpy(given, ours, size < our_size ? size : our_size);
    *(size_t *)given = size;
}
#define CHECK_SIZED(given, error) ((given) ? check_struct_size(given, #given, error) : RSF_OK)
#define WRITE_SIZED(given, ours) write_sized(given, &(ours), sizeof(ours))

#endif
