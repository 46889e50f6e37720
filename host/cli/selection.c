#include "cli/selection.h"

#include "cli/terminal.h"

const option_spec selection_options[] = {
    {"id", "ID,...", "only these splines, as `rsform info` lists them", 0, false},
    {"only", "KIND", "only curves, surfaces or volumes", 0, false},
    {"dim", "D", "only splines with D components", 0, false},
    {0}};

typedef struct {
    int variables;
    int32_t dim;
} filter;

static void consider(selection *chosen, int64_t index, filter wanted) {
    const rsf_file_info *file = rsf_file_describe(chosen->file);
    const rsf_spline_desc *spline = rsf_spline_describe(file->splines[index]);
    if ((wanted.variables && spline->variables != wanted.variables) ||
        (wanted.dim && spline->dim != wanted.dim))
        return;
    chosen->splines[chosen->count] = file->splines[index];
    chosen->ids[chosen->count++] = file->ids[index];
}

static rsf_status pick_by_id(selection *chosen, const char *list, filter wanted, rsf_error *error) {
    const rsf_file_info *file = rsf_file_describe(chosen->file);
    for (char id[ITEM_TEXT]; next_item(&list, id);) {
        int64_t index = 0;
        while (index < file->count && strcmp(file->ids[index], id) != 0)
            index++;
        if (index == file->count)
            return FAIL(error, RSF_ERROR_ARGUMENT,
                        "no spline has the id \"%.200s\": the first is \"%s\", and `rsform info` "
                        "lists them",
                        id, file->ids[0]);
        consider(chosen, index, wanted);
    }
    return RSF_OK;
}

rsf_status open_selection(selection *chosen, const arguments *given, rsf_error *error) {
    static const char *const kinds[] = {"", "curves", "surfaces", "volumes", NULL};
    filter wanted = {0, 0};
    TRY(option_choice(given, "only", kinds, &wanted.variables, error));
    TRY(option_count(given, "dim", 1, &wanted.dim, error));
    TRY(rsf_file_read(given->operand, &chosen->file, error));
    const int64_t in_file = rsf_file_describe(chosen->file)->count;
    const char *ids = option_text(given, "id");
    const int64_t most = ids ? (int64_t)strlen(ids) + 1 : in_file;
    chosen->splines = allocate(most, sizeof(rsf_spline *));
    chosen->ids = allocate(most, sizeof *chosen->ids);
    if (!chosen->splines || !chosen->ids)
        return FAIL_MEMORY(error);
    chosen->is_list = ids ? strchr(ids, ',') != NULL : in_file > 1;
    for (int64_t i = 0; !ids && i < in_file; i++)
        consider(chosen, i, wanted);
    const rsf_status status = pick_by_id(chosen, ids, wanted, error);
    if (status)
        return FAIL_WITHIN(error, status, "%s", given->operand);
    if (!chosen->count)
        return FAIL(error, RSF_ERROR_ARGUMENT,
                    "%s: --only and --dim leave no spline; `rsform info` lists them",
                    given->operand);
    return RSF_OK;
}

void close_selection(selection *chosen) {
    free(chosen->splines);
    free(chosen->ids);
    rsf_file_destroy(chosen->file);
}

void warn_of_what_was_left_out(const selection *chosen, const arguments *given) {
    const rsf_file_info *file = rsf_file_describe(chosen->file);
    for (int64_t note = 0; note < file->note_count; note++)
        say("%s: left out %s", given->operand, file->notes[note]);
}
