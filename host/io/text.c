#include "io/text.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <sys/stat.h>
#include <unistd.h>

rsf_status rsf_open_input(const char *path, int *descriptor, rsf_error *error) {
    *descriptor = open(path, O_RDONLY | O_CLOEXEC);
    return *descriptor < 0 ? FAIL(error, RSF_ERROR_IO, "%s", strerror(errno)) : RSF_OK;
}

rsf_status rsf_text_load(int descriptor, rsf_text *text, rsf_error *error) {
    struct stat facts;
    const int64_t expected = fstat(descriptor, &facts) ? 0 : facts.st_size;
    *text = (rsf_text){NULL, 0};
    for (int64_t capacity = 0;;) {
        char *grown = grow_array(text->start, &capacity, larger(expected, text->size) + 2, 1);
        if (!grown)
            return FAIL_MEMORY(error);
        text->start = grown;
        const ssize_t got =
            read(descriptor, grown + text->size, (size_t)(capacity - text->size - 1));
        if (got < 0 && errno != EINTR)
            return FAIL(error, RSF_ERROR_IO, "%s", strerror(errno));
        text->size += larger(got, 0);
        grown[text->size] = 0;
        if (!got)
            return RSF_OK;
    }
}

/* By its mark, or by where the zero bytes of plain letters and digits fall. NULL for 8-bit text. */
static const char *wide_encoding(const rsf_text *text) {
    const unsigned char *b = (const unsigned char *)text->start;
    if (text->size >= 4 && !b[2] && !b[3] && b[0] && (!b[1] || b[1] == 0xfe))
        return "UTF-32LE";
    if (text->size >= 4 && !b[0] && !b[1] && b[3] && (!b[2] || b[2] == 0xfe))
        return "UTF-32BE";
    if (text->size >= 2 && ((b[0] == 0xff && b[1] == 0xfe) || (b[0] && !b[1])))
        return "UTF-16LE";
    if (text->size >= 2 && ((b[0] == 0xfe && b[1] == 0xff) || (!b[0] && b[1])))
        return "UTF-16BE";
    return NULL;
}

/* RSF_ERROR_FORMAT, without a message, if the text is not in that encoding. */
static rsf_status convert(rsf_text *text, const char *encoding, rsf_error *error) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return FAIL(error, RSF_ERROR_UNAVAILABLE, "this system cannot decode %s", encoding);
    size_t left = (size_t)text->size, room = 3 * left;
    char *converted = allocate((int64_t)room + 1, 1), *from = text->start, *to = converted;
    const bool done = converted && iconv(converter, &from, &left, &to, &room) != (size_t)-1;
    iconv_close(converter);
    if (!done) {
        const rsf_status status = converted ? RSF_ERROR_FORMAT : FAIL_MEMORY(error);
        free(converted);
        return status;
    }
    free(text->start);
    *text = (rsf_text){converted, to - converted};
    return RSF_OK;
}

/* Only names and comments go beyond ASCII, so a wrong guess at a code page changes no number. */
static rsf_status convert_to_utf8(rsf_text *text, rsf_error *error) {
    const char *wide = wide_encoding(text);
    unsigned char seen = 0;
    for (int64_t i = 0; i < text->size; i++)
        seen |= (unsigned char)text->start[i];
    if (!wide && seen < 0x80)
        return RSF_OK;
    rsf_status status = convert(text, wide ? wide : "UTF-8", error);
    if (status == RSF_ERROR_FORMAT && wide)
        return FAIL(error, status,
                    "it is neither text nor a binary format that rsform reads (it "
                    "starts like %s, but is not)",
                    wide);
    if (status == RSF_ERROR_FORMAT)
        status = convert(text, "WINDOWS-1252", error);
    return status && status != RSF_ERROR_MEMORY ? convert(text, "ISO-8859-1", error) : status;
}

/* The length of a mark that stands for nothing, or of a space that is not ASCII's. */
static int special_character(const char *at, bool *is_space) {
    *is_space = !strncmp(at, "\xc2\xa0", 2) || !strncmp(at, "\xe2\x80\xaf", 3);
    if (*is_space)
        return *at == '\xc2' ? 2 : 3;
    return !strncmp(at, "\xef\xbb\xbf", 3) || !strncmp(at, "\xe2\x80\x8b", 3) ? 3 : 0;
}

rsf_status rsf_text_decode(rsf_text *text, rsf_error *error) {
    TRY(convert_to_utf8(text, error));
    /* Some programs pad a file, or end it with Ctrl-Z. */
    while (text->size && (!text->start[text->size - 1] || text->start[text->size - 1] == '\x1a'))
        text->start[--text->size] = 0;
    char *to = text->start;
    for (const char *from = text->start, *end = from + text->size; from < end;) {
        bool is_space;
        const int special = *from & 0x80 ? special_character(from, &is_space) : 0;
        if (special) {
            from += special;
            *to = ' ';
            to += is_space;
        } else if (*from == '\r') {
            from += from[1] == '\n' ? 2 : from[1] == '\r' && from[2] == '\n' ? 3 : 1;
            *to++ = '\n';
        } else if (*from) {
            *to++ = *from++;
        } else {
            return FAIL_AT(error, text, to, "%s",
                           "a zero byte: it is neither text nor a binary format that rsform reads");
        }
    }
    *to = 0;
    text->size = to - text->start;
    return RSF_OK;
}

int64_t rsf_text_line(const rsf_text *text, const char *at) {
    int64_t line = 1;
    for (const char *c = text->start; c < at; c++)
        line += *c == '\n';
    return line;
}

rsf_status rsf_enter_c_locale(locale_t *before, rsf_error *error) {
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!plain)
        return FAIL_MEMORY(error);
    *before = uselocale(plain);
    return RSF_OK;
}

rsf_status rsf_leave_c_locale(locale_t before, rsf_status status, const char *name,
                              rsf_error *error) {
    freelocale(uselocale(before));
    /* The end of a long path says most, and leaves room for the cause. */
    enum { LONGEST_NAME = 200 };
    const size_t cut = (size_t)larger(0, (int64_t)strlen(name) - LONGEST_NAME);
    return status ? FAIL_WITHIN(error, status, "%s%s", cut ? "..." : "", name + cut) : RSF_OK;
}
