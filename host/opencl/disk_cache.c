#include "opencl/disk_cache.h"

#include "common/counts.h"

#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* An entry is this header and then the binary. Drivers do not all survive a damaged binary, so
 * none reaches them unless it matches its checksum. */
typedef struct {
    rsf_cache_key key, checksum;
} entry_header;

/* Two multiplicative hashes with different constants. They guard against accidents only. */
static void mix(rsf_cache_key *hash, const void *bytes, size_t size) {
    static const uint64_t multipliers[2] = {UINT64_C(0x9e3779b97f4a7c15),
                                            UINT64_C(0xd6e8feb86659fd93)};
    for (size_t i = 0; i < size; i++)
        for (int half = 0; half < 2; half++) {
            const uint64_t mixed =
                (hash->halves[half] + ((const unsigned char *)bytes)[i] + 1) * multipliers[half];
            hash->halves[half] = mixed ^ mixed >> 32;
        }
}

rsf_cache_key rsf_cache_key_of(const char *const *parts) {
    rsf_cache_key key = {{0, 0}};
    for (; *parts; parts++)
        mix(&key, *parts, strlen(*parts) + 1);
    return key;
}

static entry_header header_for(rsf_cache_key key, const unsigned char *binary, size_t size) {
    entry_header header = {key, key};
    mix(&header.checksum, binary, size);
    return header;
}

void rsf_cache_directory(char *path, size_t capacity, const char *given) {
    const char *own = given ? given : getenv("RSFORM_CACHE_DIR");
    const char *shared = getenv("XDG_CACHE_HOME"), *home = getenv("HOME");
    int length = 0;
    if (own)
        length = snprintf(path, capacity, "%s", own);
    else if (shared && *shared)
        length = snprintf(path, capacity, "%s/rsform", shared);
    else if (home && *home)
        length = snprintf(path, capacity, "%s/.cache/rsform", home);
    if (length <= 0 || (size_t)length >= capacity)
        *path = 0;
}

static bool entry_path(char path[PATH_MAX], const char *directory, rsf_cache_key key,
                       const char *suffix) {
    return *directory && snprintf(path, PATH_MAX, "%s/%016" PRIx64 "%016" PRIx64 "%s", directory,
                                  key.halves[0], key.halves[1], suffix) < PATH_MAX;
}

static unsigned char *read_entry(FILE *file, rsf_cache_key key, size_t *size) {
    enum { LARGEST_ENTRY = 256 << 20 };
    struct stat facts;
    entry_header header;
    if (fstat(fileno(file), &facts) || facts.st_size <= (off_t)sizeof header ||
        facts.st_size > LARGEST_ENTRY || fread(&header, sizeof header, 1, file) != 1)
        return NULL;
    *size = (size_t)facts.st_size - sizeof header;
    unsigned char *binary = allocate((int64_t)*size, 1);
    if (binary && fread(binary, *size, 1, file) == 1) {
        const entry_header expected = header_for(key, binary, *size);
        if (!memcmp(&header, &expected, sizeof header))
            return binary;
    }
    free(binary);
    return NULL;
}

unsigned char *rsf_cache_load(const char *directory, rsf_cache_key key, size_t *size) {
    char path[PATH_MAX];
    FILE *file = entry_path(path, directory, key, ".bin") ? fopen(path, "rbe") : NULL;
    if (!file)
        return NULL;
    unsigned char *binary = read_entry(file, key, size);
    fclose(file);
    return binary;
}

static void make_parents(char *path) {
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = 0;
        mkdir(path, S_IRWXU);
        *slash = '/';
    }
}

/* Through a temporary name, so that other processes see the entry whole or not at all. */
void rsf_cache_store(const char *directory, rsf_cache_key key, const unsigned char *binary,
                     size_t size) {
    char path[PATH_MAX], temporary[PATH_MAX];
    if (!entry_path(path, directory, key, ".bin") ||
        !entry_path(temporary, directory, key, ".XXXXXX"))
        return;
    make_parents(temporary);
    const int file = mkstemp(temporary);
    if (file < 0)
        return;
    const entry_header header = header_for(key, binary, size);
    const bool written = write(file, &header, sizeof header) == sizeof header &&
                         write(file, binary, size) == (ssize_t)size;
    if (close(file) || !written || rename(temporary, path))
        unlink(temporary);
}
