/* Reading numbers that white space separates, for the formats made of them. */
#ifndef RSF_IO_WORDS_H
#define RSF_IO_WORDS_H

#include "io/text.h"

typedef struct {
    const rsf_text *text;
    const char *at;
} rsf_words;

/* Moves past white space and # comments. Returns whether anything is left. */
bool rsf_words_remain(rsf_words *words);

/* `what` names the numbers in messages. */
rsf_status rsf_words_count(rsf_words *words, const char *what, int64_t least, int64_t most,
                           int64_t *count, rsf_error *error);

/* Replaces the list's content. The count is checked against the text that remains before anything
 * is allocated. */
rsf_status rsf_words_numbers(rsf_words *words, const char *what, int64_t count,
                             rsf_numbers *numbers, rsf_error *error);

/* Whether the line at `at` holds whole numbers and nothing else. Returns how many, or 0, and keeps
 * the first `capacity`. */
int64_t rsf_line_of_counts(const char *at, int64_t *counts, int capacity);

#endif
