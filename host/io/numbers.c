/* Numbers as text, and lists of them. */
#include "io/text.h"

#include <math.h>
#include <strings.h>

static bool parse_word(const char *start, const char *end, double *value) {
    static const struct {
        const char *word;
        double value;
    } words[] = {{"nan", NAN}, {"inf", INFINITY}, {"infinity", INFINITY}};
    for (int i = 0; i < COUNT_OF(words); i++)
        if ((size_t)(end - start) == strlen(words[i].word) &&
            !strncasecmp(start, words[i].word, (size_t)(end - start))) {
            *value = words[i].value;
            return true;
        }
    return false;
}

static bool parse_exponent(const char *at, const char *end, int64_t *exponent) {
    if (!strchr("eEdD", *at++))
        return false;
    const bool negative = at < end && *at == '-';
    at += at < end && (*at == '-' || *at == '+');
    if (at == end)
        return false;
    for (; at < end && is_digit(*at); at++)
        *exponent = smaller(*exponent * 10 + (*at - '0'), 1000000000);
    *exponent = negative ? -*exponent : *exponent;
    return at == end;
}

static bool parse_unsigned(const char *at, const char *end, char decimal_mark, double *value) {
    /* Beyond this many digits, it only matters to rounding whether any is not zero. */
    enum { MOST_DIGITS = 780 };
    char digits[MOST_DIGITS + 32];
    int count = 0;
    int64_t scale = 0, exponent = 0;
    uint64_t whole = 0;
    bool fraction = false, any = false;
    for (; at < end && (is_digit(*at) || (*at == decimal_mark && !fraction)); at++) {
        if (*at == decimal_mark) {
            fraction = true;
            continue;
        }
        any = true;
        scale += (count == MOST_DIGITS) - fraction;
        if (count == MOST_DIGITS && *at != '0')
            digits[count - 1] = '1';
        else if (count < MOST_DIGITS && (count || *at != '0'))
            whole = 10 * whole + (uint64_t)((digits[count++] = *at) - '0');
    }
    if (!any || (at < end && !parse_exponent(at, end, &exponent)))
        return false;
    exponent += scale;
    /* Both factors are then exact, so one rounding gives the right double. */
    static const double tens[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                  1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                  1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    if (!count) {
        *value = 0;
    } else if (count <= 15 && llabs(exponent) < COUNT_OF(tens)) {
        *value = exponent < 0 ? (double)whole / tens[-exponent] : (double)whole * tens[exponent];
    } else {
        snprintf(digits + count, sizeof digits - (size_t)count, "e%" PRId64, exponent);
        *value = strtod(digits, NULL);
    }
    return true;
}

bool rsf_parse_number(const char *start, const char *end, char decimal_mark, double *value) {
    const bool typeset_minus = end - start > 3 && !memcmp(start, "\xe2\x88\x92", 3);
    const bool negative = typeset_minus || (start < end && *start == '-');
    start += typeset_minus ? 3 : start < end && (*start == '-' || *start == '+');
    if (!parse_unsigned(start, end, decimal_mark, value) && !parse_word(start, end, value))
        return false;
    *value = negative ? -*value : *value;
    return true;
}

int rsf_format_number(char text[NUMBER_TEXT], double value, rsf_precision precision) {
    if (isnan(value))
        return snprintf(text, NUMBER_TEXT, "nan");
    if (precision == RSF_F32)
        return snprintf(text, NUMBER_TEXT, "%.9g", value);
    const int length = snprintf(text, NUMBER_TEXT, "%.17g", value);
    /* A short number shows in 17 digits as a run of zeros or nines. Most results have none, and are
     * spared the second attempt. */
    if (!strstr(text, "000") && !strstr(text, "999"))
        return length;
    char shorter[NUMBER_TEXT];
    snprintf(shorter, sizeof shorter, "%.15g", value);
    return strtod(shorter, NULL) == value ? snprintf(text, NUMBER_TEXT, "%s", shorter) : length;
}

double *rsf_numbers_extend(rsf_numbers *numbers, int64_t count) {
    double *values = grow_array(numbers->values, &numbers->capacity,
                                count_sum(numbers->count, count), sizeof *values);
    if (!values)
        return NULL;
    numbers->values = values;
    numbers->count += count;
    return values + numbers->count - count;
}

rsf_status rsf_numbers_add(rsf_numbers *numbers, double value, rsf_error *error) {
    double *place = rsf_numbers_extend(numbers, 1);
    if (!place)
        return FAIL_MEMORY(error);
    *place = value;
    return RSF_OK;
}
