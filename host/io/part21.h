/* The syntax of STEP files (ISO 10303-21): an index of the instances, and a cursor that reads the
 * few of them that matter. Nothing else is parsed, which keeps large files quick. */
#ifndef RSF_IO_PART21_H
#define RSF_IO_PART21_H

#include "io/text.h"

typedef struct {
    int64_t number;
    const char *body; /* after the = */
} rsf_instance;

typedef struct {
    const rsf_text *text;
    rsf_instance *instances; /* in the file's order */
    int64_t count, capacity;
    int64_t *slots, slot_mask; /* a hash table of positions in `instances`, plus 1 */
} rsf_part21;

typedef struct {
    const rsf_part21 *file;
    const char *at;
} rsf_cursor;

/* `file->text` is set, and the rest zero. */
rsf_status rsf_part21_index(rsf_part21 *file, rsf_error *error);
void rsf_part21_free(rsf_part21 *file);

/* Past white space and comments. */
const char *rsf_part21_skip(const char *at);

/* Takes the character if it comes next. */
bool rsf_cursor_take(rsf_cursor *cursor, char wanted);
rsf_status rsf_cursor_expect(rsf_cursor *cursor, char wanted, rsf_error *error);

/* Reads a keyword in upper case; "" if there is none. */
enum { KEYWORD_TEXT = 64 };
void rsf_cursor_keyword(rsf_cursor *cursor, char keyword[KEYWORD_TEXT]);

/* Moves to the comma, closing bracket or semicolon that ends the value. */
void rsf_cursor_skip_value(rsf_cursor *cursor);

/* Keeps as much of a string as fits; any other value gives "". */
void rsf_cursor_string(rsf_cursor *cursor, char *text, size_t capacity);

rsf_status rsf_cursor_number(rsf_cursor *cursor, double *value, rsf_error *error);

/* Reads "#n", and starts `target` at that instance's body. */
rsf_status rsf_cursor_follow(rsf_cursor *cursor, rsf_cursor *target, rsf_error *error);

#endif
