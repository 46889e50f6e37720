/* The linker's --wrap sends the libraries' allocations through here. */
#include "faults.h"

#include <stddef.h>

fault_counter allocation_faults;

#define WRAPPED(result, name, ...)                                                                 \
    result real_##name(__VA_ARGS__) __asm__("__real_" #name);                                      \
    result wrapped_##name(__VA_ARGS__) __asm__("__wrap_" #name);                                   \
    result wrapped_##name(__VA_ARGS__)

static void *counted(void *memory) {
    allocation_faults.live += memory != NULL;
    return memory;
}

WRAPPED(void *, malloc, size_t size) {
    return should_fail(&allocation_faults) ? NULL : counted(real_malloc(size));
}

WRAPPED(void *, calloc, size_t count, size_t size) {
    return should_fail(&allocation_faults) ? NULL : counted(real_calloc(count, size));
}

WRAPPED(void *, aligned_alloc, size_t alignment, size_t size) {
    return should_fail(&allocation_faults) ? NULL : counted(real_aligned_alloc(alignment, size));
}

WRAPPED(void *, realloc, void *memory, size_t size) {
    if (should_fail(&allocation_faults))
        return NULL;
    return memory ? real_realloc(memory, size) : counted(real_realloc(NULL, size));
}

WRAPPED(void, free, void *memory) {
    allocation_faults.live -= memory != NULL;
    real_free(memory);
}
