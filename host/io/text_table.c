/* Tables as people and spreadsheets save them. The numbers themselves decide the separator and the
 * decimal mark; where they cannot, that is an error and no guess. */
#include "io/table.h"

typedef struct {
    const char *start, *end;
} span;

/* A spreadsheet's error values start as comments do, but stand where numbers should. */
static bool starts_comment(const char *at) {
    static const char *const errors[] = {"#DIV/0!", "#N/A",    "#NAME?",  "#NULL!", "#NUM!",
                                         "#REF!",   "#VALUE!", "#SPILL!", "#CALC!"};
    for (int i = 0; i < COUNT_OF(errors); i++)
        if (!strncmp(at, errors[i], strlen(errors[i])))
            return false;
    /* So do their translations, such as #WERT! and #NV. */
    const size_t capitals = strspn(at + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0!?#");
    return !(capitals >= 2 && at[1 + capitals] && strchr(",;\t", at[1 + capitals]) &&
             is_digit(at[2 + capitals + (at[2 + capitals] == '-')]));
}

/* Trimmed, and without a comment. */
static span line_content(const char *line) {
    span content = {line + strspn(line, " \t\f\v"), line + strcspn(line, "#\n")};
    if (*content.end == '#' && !starts_comment(content.end))
        content.end = line_end(line);
    if (*content.start == '%' || !strncmp(content.start, "//", 2))
        content.end = content.start;
    while (content.end > content.start && is_blank(content.end[-1]))
        content.end--;
    return content;
}

static bool is_punctuation(char c) {
    return is_blank(c) || c == ',' || c == ';' || c == '|' || c == '"' || c == '\'';
}

typedef enum { EMPTY_LINE, NUMBER_LINE, TEXT_LINE, MIXED_LINE } line_kind;

/* By its words between all punctuation, so that the dialect need not be known. A word such as
 * "0.1x" is taken for a mistyped number. */
static line_kind classify(span line) {
    bool numbers = false, text = false;
    for (const char *at = line.start; at < line.end; at++) {
        const char *word = at;
        while (at < line.end && !is_punctuation(*at))
            at++;
        double value;
        const bool number = *word == '#' || rsf_parse_number(word, at, '.', &value);
        numbers |= number || (at > word && is_digit(word[strspn(word, "+-.")]));
        text |= at > word && !number;
    }
    return numbers ? (text ? MIXED_LINE : NUMBER_LINE) : text ? TEXT_LINE : EMPTY_LINE;
}

/* How commas occur in the data. */
typedef struct {
    bool semicolons, bars, points, inner_blanks;
    bool separating; /* some comma cannot be a decimal mark */
    int64_t commas, most_to_a_line, lines;
} census;

static census take_census(const char *data) {
    census seen = {0};
    for (; *data; data = next_line(data)) {
        const span line = line_content(data);
        int64_t commas = 0;
        bool quoted = false;
        for (const char *at = line.start; at < line.end; at++) {
            quoted ^= *at == '"';
            seen.semicolons |= *at == ';';
            seen.bars |= *at == '|';
            seen.points |= *at == '.';
            seen.inner_blanks |= is_blank(*at) && !quoted;
            if (*at == ',' && !quoted) {
                commas++;
                seen.separating |= at == line.start || !is_digit(at[-1]) || !is_digit(at[1]);
            }
        }
        seen.commas += commas;
        seen.lines += line.end > line.start;
        seen.most_to_a_line = larger(seen.most_to_a_line, commas);
    }
    return seen;
}

typedef struct {
    const rsf_text *text;
    char separator; /* ' ' for any run of white space */
    rsf_numbers *numbers;
    const char *first_point, *first_comma; /* as decimal marks */
    bool commas_may_group;                 /* every number with one looks like 1,234 */
    int64_t indent;                        /* empty fields that lead every row */
} table_reader;

static rsf_status choose_separator(table_reader *reader, const char *data, const char *header,
                                   int64_t expected_columns, rsf_error *error) {
    const census seen = take_census(data);
    const span names = line_content(header ? header : "");
    const bool one_column = expected_columns == 1 && seen.most_to_a_line == 1 &&
                            !memchr(names.start, ',', (size_t)larger(names.end - names.start, 0));
    const bool decimal = !seen.points && !seen.separating && (seen.inner_blanks || one_column);
    reader->separator = (char)(seen.semicolons           ? ';'
                               : seen.bars               ? '|'
                               : seen.commas && !decimal ? ','
                                                         : ' ');
    if (seen.commas && reader->separator == ' ' && !seen.inner_blanks && seen.lines == 1)
        return FAIL_AT(error, reader->text, data,
                       "\"%.*s\" may be one number or two: use a decimal point, or a line for each",
                       EXCERPT(data, line_content(data).end));
    return RSF_OK;
}

/* Takes the next field off the line, without its quotes. */
static span take_field(span *line, char separator) {
    span field = {line->start, line->start};
    for (bool quoted = false; field.end < line->end; field.end++) {
        quoted ^= *field.end == '"';
        if (!quoted && (separator == ' ' ? is_blank(*field.end) : *field.end == separator))
            break;
    }
    line->start = separator == ' ' ? skip_blanks(field.end) : field.end + 1;
    while (field.start < field.end && (is_blank(*field.start) || strchr("\"'", *field.start)))
        field.start++;
    while (field.end > field.start && (is_blank(field.end[-1]) || strchr("\"'", field.end[-1])))
        field.end--;
    return field;
}

static bool looks_grouped(span field, const char *comma) {
    const char *digits = field.start + (*field.start == '-' || *field.start == '+');
    return *digits != '0' && comma > digits && comma - digits <= 3 && field.end - comma == 4;
}

static rsf_status read_field(table_reader *reader, span field, rsf_error *error) {
    const char *comma = memchr(field.start, ',', (size_t)(field.end - field.start));
    double value;
    if (!rsf_parse_number(field.start, field.end, comma ? ',' : '.', &value))
        return FAIL_AT(error, reader->text, field.start, "\"%.*s\" is no number%s",
                       EXCERPT(field.start, field.end),
                       comma ? ": leave out any thousands separators" : "");
    if (comma && !reader->first_comma)
        reader->first_comma = comma;
    if (!reader->first_point)
        reader->first_point = memchr(field.start, '.', (size_t)(field.end - field.start));
    if (reader->first_comma && reader->first_point)
        return FAIL_AT(error, reader->text, field.start, "%s",
                       "decimal points and decimal commas are mixed");
    reader->commas_may_group &= !comma || looks_grouped(field, comma);
    return rsf_numbers_add(reader->numbers, value, error);
}

/* `*count` is 0 for a row of empty fields. */
static rsf_status read_row(table_reader *reader, span line, int64_t *count, rsf_error *error) {
    *count = 0;
    for (int64_t place = 0; line.start < line.end; place++) {
        const span field = take_field(&line, reader->separator);
        if (field.start == field.end)
            continue;
        if (!reader->numbers->count)
            reader->indent = place;
        if (place != reader->indent + *count)
            return FAIL_AT(error, reader->text, field.start,
                           "column %" PRId64 " is empty, here or in the first row",
                           smaller(place, reader->indent + *count) + 1);
        TRY(read_field(reader, field, error));
        ++*count;
    }
    return RSF_OK;
}

static rsf_status read_rows(table_reader *reader, const char *data, int64_t *columns,
                            rsf_error *error) {
    for (; *data; data = next_line(data)) {
        int64_t count;
        TRY(read_row(reader, line_content(data), &count, error));
        if (count && *columns && count != *columns)
            return FAIL_AT(error, reader->text, data,
                           "this row has %" PRId64 " number(s), but the first has %" PRId64, count,
                           *columns);
        *columns = count ? count : *columns;
    }
    if (reader->first_comma && reader->commas_may_group && reader->separator != ';')
        return FAIL_AT(
            error, reader->text, reader->first_comma, "%s",
            "the commas may be decimal marks or thousands separators: use decimal points");
    return RSF_OK;
}

/* A first row with a mistake in it, or a remark after it, must not pass for a header. */
static rsf_status check_header(table_reader *reader, const char *header, int64_t columns,
                               rsf_error *error) {
    if (!header || classify(line_content(header)) != MIXED_LINE)
        return RSF_OK;
    int64_t fields = 0, numbers = 0, leading = 0;
    for (span line = line_content(header); line.start < line.end; fields++) {
        const span field = take_field(&line, reader->separator);
        numbers += field.end > field.start && is_digit(field.start[strspn(field.start, "+-.")]);
        leading += numbers == fields + 1 - reader->indent && fields >= reader->indent;
    }
    const bool is_row =
        (numbers && fields == reader->indent + columns) || (columns > 1 && leading >= columns);
    return is_row ? read_row(reader, line_content(header), &fields, error) : RSF_OK;
}

rsf_status rsf_parse_text_table(const rsf_text *text, int64_t expected_columns,
                                rsf_numbers *numbers, int64_t *columns, rsf_error *error) {
    const char *data = text->start, *header = NULL;
    for (line_kind kind; *data && (kind = classify(line_content(data))) != NUMBER_LINE;
         data = next_line(data))
        header = kind == EMPTY_LINE ? header : data;
    if (!*data && header)
        return FAIL_AT(
            error, text, header, "\"%.*s\" is the last line, and no line is a row of numbers%s",
            EXCERPT(header, line_end(header)),
            classify(line_content(header)) == MIXED_LINE ? " alone: remove any column of text"
                                                         : "");
    if (!*data)
        return FAIL(error, RSF_ERROR_FORMAT, "it holds no numbers");
    table_reader reader = {.text = text, .numbers = numbers, .commas_may_group = true};
    *columns = 0;
    TRY(choose_separator(&reader, data, header, expected_columns, error));
    TRY(read_rows(&reader, data, columns, error));
    /* Several mistaken rows in a row would otherwise pass for a title. */
    for (const char *line = text->start; line < data; line = next_line(line))
        if (line == header || (header && classify(line_content(header)) == MIXED_LINE))
            TRY(check_header(&reader, line, *columns, error));
    return RSF_OK;
}
