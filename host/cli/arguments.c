#include "cli/arguments.h"

#include "common/names.h"

#include <getopt.h>
#include <math.h>

enum { MOST_OPTIONS = 40, FIRST_LONG = 1000 };

typedef struct {
    const option_spec *specs[MOST_OPTIONS];
    struct option options[MOST_OPTIONS + 1];
    char letters[2 * MOST_OPTIONS + 3];
    int count;
} option_table;

static void add_options(option_table *table, const option_spec *spec) {
    for (; spec->name; spec++, table->count++) {
        table->specs[table->count] = spec;
        table->options[table->count] =
            (struct option){spec->name, spec->value ? required_argument : no_argument, NULL,
                            spec->letter ? spec->letter : FIRST_LONG + table->count};
        char *end = table->letters + strlen(table->letters);
        end[0] = spec->letter;
        end[1] = spec->letter && spec->value ? ':' : 0;
    }
}

static void build_table(const command *which, option_table *table) {
    static const option_spec help[] = {{"help", NULL, "show this", 'h', true}, {0}};
    *table = (option_table){.letters = "-:"};
    for (int group = 0; group < COUNT_OF(which->options) && which->options[group]; group++)
        add_options(table, which->options[group]);
    add_options(table, help);
}

static rsf_status take_operand(const command *which, const char *word, arguments *given,
                               rsf_error *error) {
    if (given->operand || !which->operand)
        return FAIL_USAGE(error, "\"%s\" is one argument too many", word);
    given->operand = word;
    return RSF_OK;
}

static rsf_status take_option(const option_table *table, int code, const char *word,
                              arguments *given, rsf_error *error) {
    for (int i = 0; i < table->count; i++) {
        const option_spec *spec = table->specs[i];
        if (table->options[i].val != code)
            continue;
        if (given->count == MOST_ARGUMENTS || (!spec->repeats && option_text(given, spec->name)))
            return FAIL_USAGE(error, "--%s is given too often", spec->name);
        given->given[given->count].name = spec->name;
        given->given[given->count++].value = spec->value ? optarg : "";
        return RSF_OK;
    }
    return FAIL_USAGE(error, code == ':' ? "%s needs a value" : "%s is no option of this command",
                      word);
}

rsf_status parse_arguments(const command *which, int count, char **words, arguments *given,
                           rsf_error *error) {
    option_table table;
    build_table(which, &table);
    *given = (arguments){0};
    optind = 0;
    for (int code; (code = getopt_long(count, words, table.letters, table.options, NULL)) != -1;)
        TRY(code == 1 ? take_operand(which, optarg, given, error)
                      : take_option(&table, code, words[optind - 1], given, error));
    while (optind < count)
        TRY(take_operand(which, words[optind++], given, error));
    given->wants_help = option_text(given, "help");
    if (which->operand && !given->operand && !given->wants_help)
        return FAIL_USAGE(error, "%s is missing", which->operand);
    return RSF_OK;
}

void print_help(const char *program, const command *which) {
    option_table table;
    build_table(which, &table);
    printf("Usage: %s %s %s%s[options]\n\n%s\n\nOptions:\n", program, which->name,
           which->operand ? which->operand : "", which->operand ? " " : "", which->summary);
    for (int i = 0; i < table.count; i++) {
        const option_spec *spec = table.specs[i];
        char left[80];
        snprintf(left, sizeof left, "%s--%s %s",
                 spec->letter ? (char[]){'-', spec->letter, ',', ' ', 0} : "", spec->name,
                 spec->value ? spec->value : "");
        printf("  %-24s %s\n", left, spec->help);
    }
    printf("\nExamples:\n%s", which->examples);
}

const char *option_text(const arguments *given, const char *name) {
    for (int i = given->count - 1; i >= 0; i--)
        if (!strcmp(given->given[i].name, name))
            return given->given[i].value;
    return NULL;
}

rsf_status parse_numbers(const char *name, const char *text, const char *separators, int most,
                         double *values, int *count, rsf_error *error) {
    *count = 0;
    for (const char *at = text; *count < most; at++) {
        /* Copied, since strtod would read "0x5" as one hexadecimal number. */
        char word[64], *end;
        const size_t length = strcspn(at, separators);
        snprintf(word, sizeof word, "%.*s", (int)smaller((int64_t)length, sizeof word), at);
        values[*count] = strtod(word, &end);
        if (end == word || end != word + length || !isfinite(values[(*count)++]))
            break;
        if (!*(at += length))
            return RSF_OK;
    }
    if (most == 1)
        return FAIL_USAGE(error, "--%s takes a number, not \"%s\"", name, text);
    return FAIL_USAGE(error, "--%s takes up to %d numbers with \"%c\" between them, not \"%s\"",
                      name, most, *separators, text);
}

rsf_status parse_counts(const char *name, const char *text, int64_t least, int most,
                        int64_t *values, int *count, rsf_error *error) {
    double numbers[RSF_MAX_VARIABLES];
    TRY(parse_numbers(name, text, "xX,", (int)smaller(most, RSF_MAX_VARIABLES), numbers, count,
                      error));
    for (int i = 0; i < *count; i++) {
        if (numbers[i] < (double)least || numbers[i] != floor(numbers[i]))
            return FAIL_USAGE(error, "--%s takes whole numbers from %" PRId64 " up, not \"%s\"",
                              name, least, text);
        values[i] = numbers[i] < 0x1p63 ? (int64_t)numbers[i] : TOO_MANY;
    }
    return RSF_OK;
}

rsf_status option_count(const arguments *given, const char *name, int32_t least, int32_t *value,
                        rsf_error *error) {
    const char *text = option_text(given, name);
    int64_t wide = *value;
    int count;
    if (text)
        TRY(parse_counts(name, text, least, 1, &wide, &count, error));
    *value = (int32_t)smaller(wide, INT32_MAX);
    return RSF_OK;
}

rsf_status option_choice(const arguments *given, const char *name, const char *const *choices,
                         int *value, rsf_error *error) {
    const char *text = option_text(given, name);
    if (!text)
        return RSF_OK;
    *value = find_name(choices, text);
    if (*value >= 0)
        return RSF_OK;
    char list[400] = "";
    for (; *choices; choices++)
        if (**choices)
            snprintf(list + strlen(list), sizeof list - strlen(list), "%s%s",
                     !*list       ? ""
                     : choices[1] ? ", "
                                  : " or ",
                     *choices);
    return FAIL_USAGE(error, "--%s takes %s, not \"%s\"", name, list, text);
}

rsf_status option_numbers(const arguments *given, const char *name, int count, double *values,
                          rsf_error *error) {
    const char *text = option_text(given, name);
    int found = count;
    if (text)
        TRY(parse_numbers(name, text, ",", count, values, &found, error));
    return found == count
               ? RSF_OK
               : FAIL_USAGE(error, "--%s takes %d numbers here, not %d", name, count, found);
}

bool next_item(const char **list, char item[ITEM_TEXT]) {
    if (!*list)
        return false;
    const size_t length = strcspn(*list, ",");
    snprintf(item, ITEM_TEXT, "%.*s", (int)smaller((int64_t)length, ITEM_TEXT), *list);
    *list = (*list)[length] ? *list + length + 1 : NULL;
    return true;
}
