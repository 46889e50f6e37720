/* GoTools .g2 */
#include "io/file.h"
#include "io/output.h"
#include "io/words.h"

enum { CURVE = 100, SURFACE = 200, TRIMMED_SURFACE = 210, VOLUME = 700 };

/* A class, the version 1 0, and a count of further numbers. */
static bool is_object_header(const char *line) {
    int64_t counts[4];
    const int64_t found = rsf_line_of_counts(line, counts, 4);
    return found >= 4 && counts[0] >= CURVE && counts[0] < 1000 && counts[1] == 1 &&
           counts[2] == 0 && counts[3] == found - 4;
}

bool rsf_looks_like_g2(const rsf_text *text) {
    rsf_words words = {text, text->start};
    rsf_words_remain(&words);
    const char *at = words.at;
    return strspn(at, "0123456789") == 3 && is_blank(at[3]) && *skip_blanks(at + 3) == '1';
}

/* Objects carry no length, so the only way past one is to find the next. */
static void skip_object(rsf_words *words) {
    do
        words->at = next_line(words->at);
    while (*words->at && !is_object_header(words->at));
}

static rsf_status read_spline(rsf_words *words, int variables, int64_t position, rsf_file *file,
                              rsf_error *error) {
    int64_t dim, rational, count, order;
    TRY(rsf_words_count(words, "the dimension", 1, RSF_MAX_DIM, &dim, error));
    TRY(rsf_words_count(words, "the rational flag", 0, 1, &rational, error));
    rsf_sketch *sketch = rsf_file_sketch(file, rational ? RSF_FORM_RB : RSF_FORM_B, variables);
    sketch->desc.dim = (int32_t)dim;
    int64_t numbers = dim + rational;
    for (int v = 0; v < variables; v++) {
        TRY(rsf_words_count(words, "the number of coefficients", 1, RSF_MAX_COEFS, &count, error));
        TRY(rsf_words_count(words, "the order", 1, RSF_MAX_ORDER, &order, error));
        TRY(rsf_words_numbers(words, "the knots", count + order, &sketch->knots[v], error));
        sketch->desc.order[v] = (int32_t)order;
        numbers = count_product(numbers, count);
    }
    TRY(rsf_words_numbers(words, "the coefficients", numbers, &sketch->coefs, error));
    const rsf_point_order stored = rsf_first_variable_fastest(rsf_sketch_desc(sketch));
    TRY(rsf_sketch_reorder(sketch, &sketch->coefs, &stored, dim + rational, error));
    return rsf_file_add_numbered(file, position, error);
}

static rsf_status read_header(rsf_words *words, int64_t *class, rsf_error *error) {
    int64_t major, minor, extras;
    TRY(rsf_words_count(words, "the object's class", CURVE, 999, class, error));
    TRY(rsf_words_count(words, "the major version", 1, 1, &major, error));
    TRY(rsf_words_count(words, "the minor version", 0, 9, &minor, error));
    TRY(rsf_words_count(words, "the header's count", 0, 1000, &extras, error));
    for (int64_t extra; extras; extras--)
        TRY(rsf_words_count(words, "the header", INT32_MIN, INT32_MAX, &extra, error));
    return RSF_OK;
}

static rsf_status read_object(rsf_words *words, int64_t position, rsf_file *file,
                              rsf_error *error) {
    int64_t class;
    TRY(read_header(words, &class, error));
    const bool trimmed = class == TRIMMED_SURFACE;
    if (trimmed)
        TRY(rsf_words_count(words, "the trimmed surface's class", CURVE, 999, &class, error));
    const int variables = class == CURVE ? 1 : class == SURFACE ? 2 : class == VOLUME ? 3 : 0;
    if (variables)
        TRY(read_spline(words, variables, position, file, error));
    else if (trimmed)
        rsf_file_leave_out(file, "trimmed surface(s) that are no splines");
    else
        rsf_file_leave_out(file, "object(s) of class %d", (int)class);
    if (trimmed && variables)
        rsf_file_leave_out(file, NOTE_TRIMS);
    if (trimmed || !variables)
        skip_object(words);
    return RSF_OK;
}

rsf_status rsf_read_g2(const rsf_text *text, rsf_file *file, rsf_error *error) {
    file->info.format = "G2";
    rsf_words words = {text, text->start};
    for (int64_t position = 1; rsf_words_remain(&words); position++) {
        const char *start = words.at;
        const rsf_status status = read_object(&words, position, file, error);
        if (status)
            return FAIL_WITHIN(error, status, "object %" PRId64 " (from line %" PRId64 ")",
                               position, rsf_text_line(text, start));
    }
    return RSF_OK;
}

static void write_object(FILE *stream, const rsf_spline_desc *spline) {
    static const int classes[] = {CURVE, SURFACE, VOLUME};
    fprintf(stream, "%d 1 0 0\n%d %d\n", classes[spline->variables - 1], spline->dim,
            is_rational(spline->form));
    /* Turning the variables round gives our place of each of their points. */
    rsf_point_order ours = {.levels = spline->variables};
    for (int v = 0; v < spline->variables; v++) {
        fprintf(stream, "%" PRId64 " %d\n", coefs_along(spline, v), spline->order[v]);
        rsf_put_numbers(stream, spline->knots[v], spline->knot_count[v], " ");
        fputc('\n', stream);
        ours.count[spline->variables - 1 - v] = coefs_along(spline, v);
        ours.stride[spline->variables - 1 - v] = coef_stride(spline, v);
    }
    for (int64_t point = 0; point < spline->coef_count / stored_components(spline); point++) {
        rsf_put_numbers(stream, spline->coefs + rsf_foreign_place(&ours, point),
                        stored_components(spline), " ");
        fputc('\n', stream);
    }
}

rsf_status rsf_write_g2(rsf_output *output, int64_t count, rsf_spline *const *splines,
                        rsf_error *error) {
    for (int64_t i = 0; i < count; i++) {
        const rsf_spline_desc *desc = rsf_spline_describe(splines[i]);
        if (desc->form == RSF_FORM_ST || desc->variables > 3)
            return FAIL(
                error, RSF_ERROR_ARGUMENT,
                "G2 holds neither thin plates nor more than 3 variables: use .json or .mat");
        rsf_spline *b_form, *plain;
        TRY(rsf_spline_convert(splines[i], is_rational(desc->form) ? RSF_FORM_RB : RSF_FORM_B,
                               &b_form, error));
        const rsf_status status = rsf_without_domain(b_form, false, &plain, error);
        rsf_spline_destroy(b_form);
        TRY(status);
        write_object(output->stream, rsf_spline_describe(plain));
        rsf_spline_destroy(plain);
    }
    return RSF_OK;
}
