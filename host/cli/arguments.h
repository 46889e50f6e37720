/* Commands and their command lines. One table of options drives both parsing and help. */
#ifndef RSF_CLI_ARGUMENTS_H
#define RSF_CLI_ARGUMENTS_H

#include "common/counts.h"
#include "common/error.h"

#include <inttypes.h>

/* A status beyond the library's, for wrong usage. */
#define WRONG_USAGE ((rsf_status)31)
#define FAIL_USAGE(error, ...) FAIL(error, WRONG_USAGE, __VA_ARGS__)

/* A list of them ends with a NULL name. */
typedef struct {
    const char *name;
    const char *value; /* how help shows it; NULL for a flag */
    const char *help;
    char letter;
    bool repeats;
} option_spec;

enum { MOST_ARGUMENTS = 256 };

typedef struct {
    const char *operand;
    bool wants_help;
    int count;
    struct {
        const char *name, *value; /* "" for a flag */
    } given[MOST_ARGUMENTS];
} arguments;

typedef struct {
    const char *name;
    const char *operand; /* how help shows it; NULL if there is none */
    const char *summary;
    const option_spec *options[5];
    const char *examples;
    rsf_status (*run)(const arguments *given, rsf_error *error);
} command;

/* `words[0]` is the command's name. */
rsf_status parse_arguments(const command *which, int count, char **words, arguments *given,
                           rsf_error *error);
void print_help(const char *program, const command *which);

/* The option's last value, or NULL. */
const char *option_text(const arguments *given, const char *name);

/* These leave the value alone if the option is absent. */
rsf_status option_count(const arguments *given, const char *name, int32_t least, int32_t *value,
                        rsf_error *error);
rsf_status option_choice(const arguments *given, const char *name, const char *const *choices,
                         int *value, rsf_error *error);
rsf_status option_numbers(const arguments *given, const char *name, int count, double *values,
                          rsf_error *error);

/* Reads from 1 to `most` finite numbers, with any one of `separators` between them. */
rsf_status parse_numbers(const char *name, const char *text, const char *separators, int most,
                         double *values, int *count, rsf_error *error);

/* The same for whole numbers from `least` up. */
rsf_status parse_counts(const char *name, const char *text, int64_t least, int most,
                        int64_t *values, int *count, rsf_error *error);

/* Copies the next item of a comma-separated list, and moves past it. False at the list's end. */
enum { ITEM_TEXT = 2048 };
bool next_item(const char **list, char item[ITEM_TEXT]);

#endif
