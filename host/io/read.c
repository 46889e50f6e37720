/* Reading a spline file: recognising its format, and summing up what was left out. */
#include "io/file.h"

#include <unistd.h>

static rsf_status read_text(rsf_text *text, rsf_file *file, rsf_error *error) {
    static const struct {
        bool (*recognises)(const rsf_text *);
        rsf_text_reader *read;
    } formats[] = {{rsf_looks_like_iges, rsf_read_iges},
                   {looks_like_json, rsf_read_any_json},
                   {rsf_looks_like_step, rsf_read_step},
                   {rsf_looks_like_g2, rsf_read_g2},
                   {rsf_looks_like_geopdes, rsf_read_geopdes}};
    TRY(rsf_text_decode(text, error));
    for (int i = 0; i < COUNT_OF(formats); i++)
        if (formats[i].recognises(text))
            return formats[i].read(text, file, error);
    const char *first = skip_blanks(text->start);
    if (!*first)
        return FAIL(error, RSF_ERROR_FORMAT, "the file is empty");
    return FAIL_AT(error, text, first,
                   "\"%.*s\" starts none of the formats that rsform reads: JSON, G2, IGES, STEP, "
                   "MAT (v5 and later), geomdl or GeoPDEs",
                   EXCERPT(first, line_end(first)));
}

static rsf_status sum_up(rsf_file *file, rsf_error *error) {
    char held[sizeof error->message] = "";
    file->info.size = sizeof file->info;
    file->info.notes = file->notes;
    for (int64_t note = 0; note < file->info.note_count; note++) {
        file->notes[note] = file->left_out[note].text;
        char text[sizeof file->left_out[note].text] = "";
        snprintf(text, sizeof text, "%" PRId64 " %s", file->left_out[note].count,
                 file->left_out[note].what);
        memcpy(file->left_out[note].text, text, sizeof text);
        snprintf(held + strlen(held), sizeof held - strlen(held), "%s%s",
                 note ? "; " : ". It holds ", file->notes[note]);
    }
    if (!file->info.count)
        return FAIL(error, RSF_ERROR_FORMAT, "this %s file has no spline%s", file->info.format,
                    held);
    return RSF_OK;
}

static rsf_status read_path(const char *path, rsf_text *text, rsf_file *file, rsf_error *error) {
    int descriptor;
    TRY(rsf_open_input(path, &descriptor, error));
    char header[MAT_HEADER_BYTES];
    const bool mat = rsf_looks_like_mat(header, pread(descriptor, header, sizeof header, 0));
    const rsf_status status =
        mat ? rsf_read_mat(path, descriptor, file, error) : rsf_text_load(descriptor, text, error);
    close(descriptor);
    return status || mat ? status : read_text(text, file, error);
}

static rsf_status read_bytes(const void *bytes, rsf_text *text, rsf_file *file, rsf_error *error) {
    if (rsf_looks_like_mat(bytes, text->size))
        return FAIL(error, RSF_ERROR_UNAVAILABLE, "a MAT file can be read from a path only");
    text->start = allocate(count_sum(text->size, 1), 1);
    if (!text->start)
        return FAIL_MEMORY(error);
    memcpy(text->start, bytes, (size_t)text->size);
    return read_text(text, file, error);
}

/* From `bytes` if there are any, else from the path `name`. */
static rsf_status read_file(const char *name, int64_t size, const void *bytes, rsf_file **file,
                            rsf_error *error) {
    locale_t locale;
    TRY(rsf_enter_c_locale(&locale, error));
    rsf_file *made = allocate(1, sizeof *made);
    rsf_text text = {NULL, size};
    rsf_status status = !made   ? FAIL_MEMORY(error)
                        : bytes ? read_bytes(bytes, &text, made, error)
                                : read_path(name, &text, made, error);
    free(text.start);
    if (!status)
        status = sum_up(made, error);
    if (status)
        rsf_file_destroy(made);
    else
        *file = made;
    return rsf_leave_c_locale(locale, status, name, error);
}

rsf_status rsf_file_read(const char *path, rsf_file **file, rsf_error *error) {
    REQUIRE_OUTPUT(file, error);
    REQUIRE(path, error);
    return read_file(path, 0, NULL, file, error);
}

rsf_status rsf_file_parse(const char *name, int64_t size, const void *bytes, rsf_file **file,
                          rsf_error *error) {
    REQUIRE_OUTPUT(file, error);
    REQUIRE(name, error);
    REQUIRE(bytes, error);
    if (size < 0)
        return FAIL(error, RSF_ERROR_ARGUMENT, "the size is negative");
    return read_file(name, size, bytes, file, error);
}
