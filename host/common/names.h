/* The words for the public enumerations, in files and on the command line. */
#ifndef RSF_COMMON_NAMES_H
#define RSF_COMMON_NAMES_H

#include <stdbool.h>
#include <string.h>
#include <strings.h>

/* Each list is indexed by the enumeration's values, has "" for those without a word, and ends with
 * NULL. */
#define FORM_NAMES ((const char *const[]){"", "B", "rB", "pp", "rp", "st", NULL})
#define OUTSIDE_NAMES                                                                              \
    ((const char *const[]){"", "extrapolate", "clamp", "periodic", "nan", "zero", "error", NULL})
#define BACKEND_NAMES ((const char *const[]){"auto", "cpu", "opencl", "reference", NULL})
#define QUANTITY_NAMES                                                                             \
    ((const char *const[]){"", "point", "tangent", "normal", "curvature", "measure", NULL})

#define VARIABLE_LETTERS "uvwrst"

/* -1 if `name`, which may be NULL, is not in the list. */
static inline int find_name(const char *const *names, const char *name) {
    for (int i = 0; name && *name && names[i]; i++)
        if (!strcmp(names[i], name))
            return i;
    return -1;
}

static inline bool has_extension(const char *path, const char *extension) {
    const char *dot = path ? strrchr(path, '.') : NULL;
    return dot && !strcasecmp(dot, extension);
}

#endif
