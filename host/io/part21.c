#include "io/part21.h"

#include <ctype.h>
#include <strings.h>

/* Past the string or comment that starts here, or else one character. */
static const char *past_token(const char *at) {
    if (*at == '\'') {
        at = strchrnul(at + 1, '\'');
    } else if (*at == '/' && at[1] == '*') {
        for (at += 2; *(at = strchrnul(at, '*')) && *++at != '/';)
            continue;
    }
    return at + (*at != 0);
}

const char *rsf_part21_skip(const char *at) {
    while (*(at = skip_blanks(at)) == '/' && at[1] == '*')
        at = past_token(at);
    return at;
}

static const char *statement_end(const char *at) {
    while (*(at += strcspn(at, ";'/")) && *at != ';')
        at = past_token(at);
    return at;
}

static bool read_instance_number(const char **at, int64_t *number) {
    if (**at != '#' || !is_digit((*at)[1]))
        return false;
    for (*number = 0; is_digit(*++*at);)
        *number = count_sum(count_product(*number, 10), **at - '0');
    return *number != TOO_MANY;
}

static int64_t *find_slot(const rsf_part21 *file, int64_t number) {
    for (uint64_t slot = (uint64_t)number * UINT64_C(0x9e3779b97f4a7c15) >> 24;; slot++) {
        int64_t *place = &file->slots[slot & (uint64_t)file->slot_mask];
        if (!*place || file->instances[*place - 1].number == number)
            return place;
    }
}

static rsf_status hash_instances(rsf_part21 *file, rsf_error *error) {
    for (file->slot_mask = 63; file->slot_mask < 2 * file->count;)
        file->slot_mask = 2 * file->slot_mask + 1;
    file->slots = allocate(file->slot_mask + 1, sizeof *file->slots);
    if (!file->slots)
        return FAIL_MEMORY(error);
    for (int64_t i = 0; i < file->count; i++) {
        int64_t *slot = find_slot(file, file->instances[i].number);
        if (*slot)
            return FAIL_AT(error, file->text, file->instances[i].body,
                           "#%" PRId64 " is defined twice", file->instances[i].number);
        *slot = i + 1;
    }
    return RSF_OK;
}

static rsf_status add_instance(rsf_part21 *file, const char *at, rsf_error *error) {
    int64_t number;
    const char *start = at;
    if (!read_instance_number(&at, &number) || *(at = rsf_part21_skip(at)) != '=')
        return FAIL_AT(error, file->text, start, "\"%.*s\" does not start an instance",
                       EXCERPT(start, line_end(start)));
    rsf_instance *instances =
        grow_array(file->instances, &file->capacity, file->count + 1, sizeof *instances);
    if (!instances)
        return FAIL_MEMORY(error);
    file->instances = instances;
    instances[file->count++] = (rsf_instance){number, at + 1};
    return RSF_OK;
}

rsf_status rsf_part21_index(rsf_part21 *file, rsf_error *error) {
    static const char last[] = "END-ISO-10303-21";
    bool in_data = false;
    for (const char *at = file->text->start;
         strncasecmp(at = rsf_part21_skip(at), last, sizeof last - 1) != 0;) {
        const char *end = statement_end(at);
        if (!*end)
            return FAIL_AT(error, file->text, at, "the file is cut: it ends without %s", last);
        /* Stray text before an instance must not hide it. */
        if (*at == '#' || (in_data && at != end && strncasecmp(at, "END", 3) != 0))
            TRY(add_instance(file, at, error));
        else
            in_data = !strncasecmp(at, "DATA", 4) || (in_data && strncasecmp(at, "ENDSEC", 6) != 0);
        at = end + 1;
    }
    return hash_instances(file, error);
}

void rsf_part21_free(rsf_part21 *file) {
    free(file->instances);
    free(file->slots);
}

bool rsf_cursor_take(rsf_cursor *cursor, char wanted) {
    cursor->at = rsf_part21_skip(cursor->at);
    const bool found = *cursor->at == wanted;
    cursor->at += found;
    return found;
}

static rsf_status unexpected(const rsf_cursor *cursor, const char *wanted, rsf_error *error) {
    return FAIL_AT(error, cursor->file->text, cursor->at, "expected %s, but found \"%.*s\"", wanted,
                   EXCERPT(cursor->at, line_end(cursor->at)));
}

rsf_status rsf_cursor_expect(rsf_cursor *cursor, char wanted, rsf_error *error) {
    return rsf_cursor_take(cursor, wanted)
               ? RSF_OK
               : unexpected(cursor, (char[]){'"', wanted, '"', 0}, error);
}

void rsf_cursor_keyword(rsf_cursor *cursor, char keyword[KEYWORD_TEXT]) {
    int length = 0;
    for (cursor->at = rsf_part21_skip(cursor->at);
         isalnum((unsigned char)*cursor->at) || *cursor->at == '_'; cursor->at++)
        if (length < KEYWORD_TEXT - 1)
            keyword[length++] = (char)toupper((unsigned char)*cursor->at);
    keyword[length] = 0;
}

void rsf_cursor_skip_value(rsf_cursor *cursor) {
    for (int64_t depth = 0; *cursor->at && *cursor->at != ';';
         cursor->at = past_token(cursor->at)) {
        if (!depth && (*cursor->at == ',' || *cursor->at == ')'))
            return;
        depth += (*cursor->at == '(') - (*cursor->at == ')');
    }
}

void rsf_cursor_string(rsf_cursor *cursor, char *text, size_t capacity) {
    const char *start = cursor->at = rsf_part21_skip(cursor->at);
    rsf_cursor_skip_value(cursor);
    size_t length = 0;
    for (const char *at = start + 1; *start == '\'' && at < cursor->at && length + 1 < capacity;
         at++) {
        if (*at == '\'' && *++at != '\'')
            break;
        text[length] = *at;
        length += *at != '\n';
    }
    /* A cut must not split a character. */
    for (const bool cut = length + 1 == capacity; cut && length && text[length - 1] & 0x80;)
        length--;
    text[length] = 0;
}

rsf_status rsf_cursor_number(rsf_cursor *cursor, double *value, rsf_error *error) {
    cursor->at = rsf_part21_skip(cursor->at);
    const char *end = cursor->at + strspn(cursor->at, "0123456789+-.eEdD");
    if (!rsf_parse_number(cursor->at, end, '.', value))
        return unexpected(cursor, "a number", error);
    cursor->at = end;
    return RSF_OK;
}

rsf_status rsf_cursor_follow(rsf_cursor *cursor, rsf_cursor *target, rsf_error *error) {
    int64_t number;
    cursor->at = rsf_part21_skip(cursor->at);
    if (!read_instance_number(&cursor->at, &number))
        return unexpected(cursor, "a reference", error);
    const int64_t place = *find_slot(cursor->file, number);
    if (!place)
        return FAIL_AT(error, cursor->file->text, cursor->at, "#%" PRId64 " is not defined",
                       number);
    *target = (rsf_cursor){cursor->file, cursor->file->instances[place - 1].body};
    return RSF_OK;
}
