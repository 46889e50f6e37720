#include "cli/commands.h"
#include "cli/selection.h"
#include "cli/terminal.h"
#include "common/forms.h"
#include "common/names.h"

/* Coefficients along a B-form's variable, pieces of a pp form, or a thin plate's centres. */
static int64_t size_along(const rsf_spline_desc *spline, int v) {
    return spline->form == RSF_FORM_ST ? spline->center_count
           : is_b_form(spline->form)   ? coefs_along(spline, v)
                                       : spline->knot_count[v] - 1;
}

static void print_json_spline(const char *id, const rsf_spline_desc *spline) {
    const int tensor_variables = spline->form == RSF_FORM_ST ? 0 : spline->variables;
    fputs("  {\"id\": ", stdout);
    put_json_string(stdout, id);
    printf(", \"form\": \"%s\", \"variables\": %d, \"dim\": %d, \"order\": [",
           FORM_NAMES[spline->form], spline->variables, spline->dim);
    for (int v = 0; v < tensor_variables; v++)
        printf("%s%d", v ? ", " : "", spline->order[v]);
    for (int v = 0; v < larger(tensor_variables, 1); v++)
        printf("%s%" PRId64, v ? ", " : "], \"size\": [", size_along(spline, v));
    for (int v = 0; v < spline->variables; v++)
        printf("%s[%.17g, %.17g]", v ? ", " : "], \"domain\": [", domain_low(spline, v),
               domain_high(spline, v));
    for (int v = 0; v < spline->variables; v++)
        printf("%s\"%s\"", v ? ", " : "], \"outside\": [", OUTSIDE_NAMES[spline->outside[v]]);
    fputs(spline->name ? "], \"name\": " : "]", stdout);
    if (spline->name)
        put_json_string(stdout, spline->name);
    fputc('}', stdout);
}

static void print_json(const selection *chosen) {
    const rsf_file_info *file = rsf_file_describe(chosen->file);
    printf("{\"format\": \"%s\", \"left_out\": [", file->format);
    for (int64_t note = 0; note < file->note_count; note++) {
        fputs(note ? ", " : "", stdout);
        put_json_string(stdout, file->notes[note]);
    }
    for (int64_t i = 0; i < chosen->count; i++) {
        fputs(i ? ",\n" : "], \"splines\": [\n", stdout);
        print_json_spline(chosen->ids[i], rsf_spline_describe(chosen->splines[i]));
    }
    puts("]}");
}

static void print_row(const char *id, int id_width, const rsf_spline_desc *spline) {
    char orders[RSF_MAX_VARIABLES * 4] = "-", sizes[RSF_MAX_VARIABLES * 24] = "";
    for (int v = 0, used = 0; v < spline->variables && spline->form != RSF_FORM_ST; v++)
        used += snprintf(orders + used, sizeof orders - (size_t)used, "%s%d", v ? "x" : "",
                         spline->order[v]);
    for (int v = 0; v < (spline->form == RSF_FORM_ST ? 1 : spline->variables); v++)
        snprintf(sizes + strlen(sizes), sizeof sizes - strlen(sizes), "%s%" PRId64, v ? "x" : "",
                 size_along(spline, v));
    put_plain(stdout, id);
    printf("%*s  %-4s  %3d  %-7s  %-11s ", id_width - (int)strlen(id), "", FORM_NAMES[spline->form],
           spline->dim, orders, sizes);
    for (int v = 0; v < spline->variables; v++)
        printf("%s[%.10g, %.10g]", v ? " x " : " ", domain_low(spline, v), domain_high(spline, v));
    fputs(spline->name ? "  " : "", stdout);
    put_plain(stdout, spline->name ? spline->name : "");
    putchar('\n');
}

static void print_table(const selection *chosen) {
    const rsf_file_info *file = rsf_file_describe(chosen->file);
    int id_width = 2;
    for (int64_t i = 0; i < chosen->count; i++)
        id_width = (int)larger(id_width, (int64_t)strlen(chosen->ids[i]));
    printf("%s, %" PRId64 " spline(s)\n%-*s  form  dim  order    size         domain\n",
           file->format, file->count, id_width, "id");
    for (int64_t i = 0; i < chosen->count; i++)
        print_row(chosen->ids[i], id_width, rsf_spline_describe(chosen->splines[i]));
    for (int64_t note = 0; note < file->note_count; note++) {
        fputs("left out ", stdout);
        put_plain(stdout, file->notes[note]);
        putchar('\n');
    }
}

static rsf_status run(const arguments *given, rsf_error *error) {
    selection chosen = {0};
    const rsf_status status = open_selection(&chosen, given, error);
    if (!status)
        (option_text(given, "json") ? print_json : print_table)(&chosen);
    close_selection(&chosen);
    return status;
}

static const option_spec options[] = {{"json", NULL, "print JSON", 0, false}, {0}};

const command info_command = {
    "info",
    "FILE",
    "List a file's splines, and what was left out.\n"
    "Size is the number of coefficients (B, rB), pieces (pp, rp) or centres (st).",
    {options, selection_options},
    "  rsform info part.igs\n  rsform info results.mat --json\n",
    run};
