#include "cli/commands.h"
#include "cli/selection.h"
#include "common/names.h"

enum { MOST_NEW_KNOTS = 4096 };

/* Reads a variable's letter, and moves past it and `separator`. */
static rsf_status parse_variable(const char *option, const char **text, char separator,
                                 int *variable, rsf_error *error) {
    *variable = (int)strcspn(VARIABLE_LETTERS, (char[]){**text, 0});
    if (*variable == RSF_MAX_VARIABLES || (*text)[1] != separator)
        return FAIL_USAGE(error, "--%s starts with a variable, one of %s, not \"%s\"", option,
                          VARIABLE_LETTERS, *text);
    *text += 1 + (separator != 0);
    return RSF_OK;
}

static rsf_status take_part(const char *part, const rsf_spline *spline, rsf_spline **result,
                            rsf_error *error) {
    static const char *const names[] = {"homogeneous", "numerator", "denominator", "rational",
                                        NULL};
    static rsf_status (*const makers[])(const rsf_spline *, rsf_spline **, rsf_error *) = {
        rsf_spline_homogeneous, rsf_spline_numerator, rsf_spline_denominator,
        rsf_spline_from_homogeneous};
    const int which = find_name(names, part);
    if (which < 0)
        return FAIL_USAGE(
            error, "--part takes homogeneous, numerator, denominator or rational, not \"%s\"",
            part);
    return makers[which](spline, result, error);
}

static rsf_status apply(const char *option, const char *value, const rsf_spline *spline,
                        rsf_spline **result, rsf_error *error) {
    double numbers[MOST_NEW_KNOTS];
    int variable, count;
    if (!strcmp(option, "form")) {
        const int form = find_name(FORM_NAMES, value);
        return form < 0 ? FAIL_USAGE(error, "--form takes B, rB, pp or rp, not \"%s\"", value)
                        : rsf_spline_convert(spline, (rsf_form)form, result, error);
    }
    if (!strcmp(option, "part"))
        return take_part(value, spline, result, error);
    if (!strcmp(option, "restrict")) {
        TRY(parse_numbers(option, value, ":,", 2 * RSF_MAX_VARIABLES, numbers, &count, error));
        if (count != 2 * rsf_spline_describe(spline)->variables)
            return FAIL_USAGE(error, "--restrict takes LO:HI for each of the %d variable(s)",
                              rsf_spline_describe(spline)->variables);
        return rsf_spline_restrict(spline, numbers, result, error);
    }
    if (!strcmp(option, "insert")) {
        TRY(parse_variable(option, &value, ':', &variable, error));
        TRY(parse_numbers(option, value, ",", MOST_NEW_KNOTS, numbers, &count, error));
        return rsf_spline_insert_knots(spline, variable, count, numbers, result, error);
    }
    if (!strstr(option, "derivative")) {
        *result = rsf_spline_share(spline);
        return RSF_OK;
    }
    TRY(parse_variable(option, &value, 0, &variable, error));
    return (*option == 'd' ? rsf_spline_derivative : rsf_spline_antiderivative)(spline, variable,
                                                                                result, error);
}

static rsf_status convert_all(const arguments *given, const selection *chosen, rsf_spline **results,
                              rsf_error *error) {
    for (int64_t s = 0; s < chosen->count; s++) {
        results[s] = rsf_spline_share(chosen->splines[s]);
        for (int i = 0; i < given->count; i++) {
            rsf_spline *next = NULL;
            const rsf_status status =
                apply(given->given[i].name, given->given[i].value, results[s], &next, error);
            if (status)
                return status == WRONG_USAGE ? status
                                             : FAIL_WITHIN(error, status, "%s: spline %s",
                                                           given->operand, chosen->ids[s]);
            rsf_spline_destroy(results[s]);
            results[s] = next;
        }
    }
    warn_of_what_was_left_out(chosen, given);
    return write_splines(given, chosen->count, results, error);
}

static rsf_status run(const arguments *given, rsf_error *error) {
    TRY(require_output(given, error));
    selection chosen = {0};
    rsf_status status = open_selection(&chosen, given, error);
    rsf_spline **results = allocate(chosen.count, sizeof(rsf_spline *));
    if (!status)
        status = results ? convert_all(given, &chosen, results, error) : FAIL_MEMORY(error);
    for (int64_t s = 0; results && s < chosen.count; s++)
        rsf_spline_destroy(results[s]);
    free(results);
    close_selection(&chosen);
    return status;
}

static const option_spec options[] = {
    {"form", "F", "the same function as B, rB, pp or rp", 0, true},
    {"part", "PART", "homogeneous, numerator or denominator; rational undoes the first", 0, true},
    {"insert", "V:X1,X2...", "insert knots in variable V (u v w r s t)", 0, true},
    {"restrict", "LO:HI,...", "keep this box only", 0, true},
    {"derivative", "V", "of a polynomial spline", 0, true},
    {"antiderivative", "V", "of a polynomial spline, zero at the domain's left end", 0, true},
    {0}};

const command convert_command = {
    "convert",
    "FILE",
    "Write splines in another format or form, or change them.\nChanges apply in the order given.",
    {options, spline_output_options, selection_options},
    "  rsform convert part.step --only surfaces -o part.json\n"
    "  rsform convert curve.json --insert u:0.25,0.5 --form rp -o curve.mat\n"
    "  rsform convert table.mat --restrict 0:1,2:5 --derivative v -o slope.json\n",
    run};
