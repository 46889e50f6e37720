/* Filling an rsf_error. Inline, so that each library has it without the core exporting it. */
#ifndef RSF_COMMON_ERROR_H
#define RSF_COMMON_ERROR_H

#include <rsform/rsform.h>

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

__attribute__((format(printf, 3, 4), cold)) static inline void
rsf_set_error(rsf_error *error, rsf_status status, const char *format, ...) {
    if (!error)
        return;
    /* Through a copy, since an argument may be the previous message. */
    char message[sizeof error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    error->status = status;
    memcpy(error->message, message, strlen(message) + 1);
}

/* A macro, so that compilers and analysers see which status comes back. */
#define FAIL(error, status, ...) (rsf_set_error((error), (status), __VA_ARGS__), (status))
#define FAIL_MEMORY(error) FAIL(error, RSF_ERROR_MEMORY, "out of memory")
#define FAIL_NULL(error, what) FAIL(error, RSF_ERROR_ARGUMENT, "%s is NULL", what)

/* Puts the place of a failure in front of its message. */
#define FAIL_WITHIN(error, status, format, ...)                                                    \
    FAIL(error, status, format ": %s", __VA_ARGS__, (error) ? (error)->message : "")

#define TRY(call)                                                                                  \
    do {                                                                                           \
        const rsf_status tried = (call);                                                           \
        if (tried)                                                                                 \
            return tried;                                                                          \
    } while (0)

#define REQUIRE(pointer, error)                                                                    \
    do {                                                                                           \
        if (!(pointer))                                                                            \
            return FAIL_NULL(error, #pointer);                                                     \
    } while (0)

/* For a handle to be made: it is NULL unless the call succeeds. */
#define REQUIRE_OUTPUT(handle, error)                                                              \
    do {                                                                                           \
        REQUIRE(handle, error);                                                                    \
        *(handle) = NULL;                                                                          \
    } while (0)

#endif
