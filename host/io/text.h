/* Input text: the one place that knows encodings, line ends and the spelling of numbers. */
#ifndef RSF_IO_TEXT_H
#define RSF_IO_TEXT_H

#include "common/counts.h"
#include "common/error.h"

#include <inttypes.h>
#include <locale.h>

/* Bytes with a NUL after them. Once decoded they are UTF-8 with \n for line ends, and hold no other
 * NUL. */
typedef struct {
    char *start;
    int64_t size;
} rsf_text;

/* Reads from the descriptor's position to its end. The caller frees `start`, also on failure. */
rsf_status rsf_text_load(int descriptor, rsf_text *text, rsf_error *error);
rsf_status rsf_text_decode(rsf_text *text, rsf_error *error);

rsf_status rsf_open_input(const char *path, int *descriptor, rsf_error *error);

/* Counts from 1. Takes time, so it is for messages. */
int64_t rsf_text_line(const rsf_text *text, const char *at);
#define FAIL_AT(error, text, at, format, ...)                                                      \
    FAIL(error, RSF_ERROR_FORMAT, "line %" PRId64 ": " format, rsf_text_line(text, at), __VA_ARGS__)

/* For "%.*s": the start of a piece of text, short enough for a message. */
#define EXCERPT(start, end) (int)smaller((end) - (start), 40), (start)

/* Whether all of [start, end) is a number: decimal, with E or D for the exponent, or nan or inf. */
bool rsf_parse_number(const char *start, const char *end, char decimal_mark, double *value);

/* Enough digits to read back exactly, and no more where 15 do. Returns the length. */
enum { NUMBER_TEXT = 32 };
int rsf_format_number(char text[NUMBER_TEXT], double value, rsf_precision precision);

/* Public calls that parse or format run between these, on their own thread only. */
rsf_status rsf_enter_c_locale(locale_t *before, rsf_error *error);

/* Also puts `name` in front of a failure's message. Returns `status`. */
rsf_status rsf_leave_c_locale(locale_t before, rsf_status status, const char *name,
                              rsf_error *error);

static inline bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

static inline bool is_blank(char c) {
    return c == ' ' || (c >= '\t' && c <= '\r');
}

static inline const char *skip_blanks(const char *at) {
    while (is_blank(*at))
        at++;
    return at;
}

static inline const char *line_end(const char *at) {
    return at + strcspn(at, "\n");
}

static inline const char *next_line(const char *at) {
    at = line_end(at);
    return at + (*at != 0);
}

/* A growing list of numbers. */
typedef struct {
    double *values;
    int64_t count, capacity;
} rsf_numbers;

/* Makes room for `count` more at the end, and returns them; NULL if out of memory. */
double *rsf_numbers_extend(rsf_numbers *numbers, int64_t count);
rsf_status rsf_numbers_add(rsf_numbers *numbers, double value, rsf_error *error);

#endif
