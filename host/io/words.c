#include "io/words.h"

#include <math.h>

bool rsf_words_remain(rsf_words *words) {
    while (*(words->at = skip_blanks(words->at)) == '#')
        words->at = line_end(words->at);
    return *words->at;
}

static rsf_status read_number(rsf_words *words, const char *what, double *value, rsf_error *error) {
    if (!rsf_words_remain(words))
        return FAIL_AT(error, words->text, words->at, "the file ends before %s", what);
    const char *start = words->at;
    while (*words->at && !is_blank(*words->at))
        words->at++;
    if (!rsf_parse_number(start, words->at, '.', value))
        return FAIL_AT(error, words->text, start, "\"%.*s\" is no number (reading %s)",
                       EXCERPT(start, words->at), what);
    return RSF_OK;
}

rsf_status rsf_words_count(rsf_words *words, const char *what, int64_t least, int64_t most,
                           int64_t *count, rsf_error *error) {
    double value;
    TRY(read_number(words, what, &value, error));
    if (!(value >= (double)least && value <= (double)most) || value != floor(value))
        return FAIL_AT(error, words->text, words->at,
                       "%s is %.15g, but must be a whole number from %" PRId64
                       " to the limit of %" PRId64,
                       what, value, least, most);
    *count = (int64_t)value;
    return RSF_OK;
}

rsf_status rsf_words_numbers(rsf_words *words, const char *what, int64_t count,
                             rsf_numbers *numbers, rsf_error *error) {
    const int64_t left = words->text->start + words->text->size - words->at;
    if (count > left / 2)
        return FAIL_AT(error, words->text, words->at,
                       "the file ends too soon for the %" PRId64 " numbers of %s", count, what);
    numbers->count = 0;
    double *values = rsf_numbers_extend(numbers, count);
    if (!values)
        return FAIL_MEMORY(error);
    for (int64_t i = 0; i < count; i++)
        TRY(read_number(words, what, values + i, error));
    return RSF_OK;
}

int64_t rsf_line_of_counts(const char *at, int64_t *counts, int capacity) {
    for (int64_t found = 0;; found++) {
        at += strspn(at, " \t");
        if (!is_digit(*at))
            return !*at || *at == '\n' || *at == '#' ? found : 0;
        int64_t count = 0;
        for (; is_digit(*at); at++)
            count = count_sum(count_product(count, 10), *at - '0');
        if (found < capacity)
            counts[found] = count;
    }
}
