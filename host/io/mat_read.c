/* Reading MAT files, versions 5, 7 and 7.3, through matio. */
#include "io/matio_guard.h"
#include "io/matlab.h"

#include <sys/stat.h>
#include <unistd.h>

bool rsf_looks_like_mat(const char *header, int64_t size) {
    return size >= MAT_HEADER_BYTES &&
           (!memcmp(header + 124, "\0\1IM", 4) || !memcmp(header + 124, "\1\0MI", 4) ||
            !memcmp(header + 124, "\0\2IM", 4));
}

static int64_t element_count(const matvar_t *value) {
    int64_t count = value && value->data && value->dims;
    for (int i = 0; count && i < value->rank; i++)
        count = count_product(count, (int64_t)value->dims[i]);
    return count && value->data_size > 0 ? smaller(count, (int64_t)value->nbytes / value->data_size)
                                         : 0;
}

/* Returns false for data that are no numbers or characters. */
static bool element_at(const matvar_t *value, int64_t i, double *number) {
#define ELEMENT_OF(tag, type)                                                                      \
    if (value->data_type == (tag) && value->data_size == sizeof(type)) {                           \
        *number = (double)((const type *)value->data)[i];                                          \
        return true;                                                                               \
    }
    ELEMENT_OF(MAT_T_DOUBLE, double)
    ELEMENT_OF(MAT_T_SINGLE, float)
    ELEMENT_OF(MAT_T_INT8, int8_t)
    ELEMENT_OF(MAT_T_UINT8, uint8_t)
    ELEMENT_OF(MAT_T_UTF8, uint8_t)
    ELEMENT_OF(MAT_T_INT16, int16_t)
    ELEMENT_OF(MAT_T_UINT16, uint16_t)
    ELEMENT_OF(MAT_T_UTF16, uint16_t)
    ELEMENT_OF(MAT_T_INT32, int32_t)
    ELEMENT_OF(MAT_T_UINT32, uint32_t)
    ELEMENT_OF(MAT_T_INT64, int64_t)
    ELEMENT_OF(MAT_T_UINT64, uint64_t)
    return false;
}

typedef struct {
    matvar_t *array;
    size_t index;
} struct_element;

static matvar_t *field_of(const struct_element *element, const char *name) {
    return Mat_VarGetStructFieldByName(element->array, name, element->index);
}

static rsf_status read_field(void *source, const char *field, int cell, rsf_numbers *numbers,
                             rsf_error *error) {
    matvar_t *value = field_of(source, field);
    if (value && value->class_type == MAT_C_CELL)
        value = larger(cell, 0) < element_count(value) ? Mat_VarGetCell(value, (int)larger(cell, 0))
                                                       : NULL;
    else if (cell >= 0)
        value = NULL;
    if (!value || value->class_type < MAT_C_DOUBLE || value->class_type > MAT_C_UINT64 ||
        value->isComplex)
        return FAIL(error, RSF_ERROR_FORMAT, "the field %s is missing, or does not hold %s", field,
                    cell < 0 ? "real numbers" : "a cell of real numbers for each variable");
    for (int64_t i = 0, count = element_count(value); i < count; i++) {
        double number;
        if (!element_at(value, i, &number))
            return FAIL(error, RSF_ERROR_FORMAT, "the field %s is damaged", field);
        TRY(rsf_numbers_add(numbers, number, error));
    }
    return RSF_OK;
}

enum { FORM_TEXT = 16 };

static bool read_form(const struct_element *element, char form[FORM_TEXT]) {
    const matvar_t *value = field_of(element, "form");
    if (!value || value->class_type != MAT_C_CHAR || !field_of(element, "coefs"))
        return false;
    int length = 0;
    for (double code;
         length < smaller(element_count(value), FORM_TEXT - 1) && element_at(value, length, &code);)
        form[length++] = (char)(code >= ' ' && code <= '~' ? code : '?');
    form[length] = 0;
    return true;
}

typedef struct {
    rsf_file *file;
    char expression[2048]; /* MATLAB's, for the value that the search has reached */
} search_state;

/* NOLINTNEXTLINE(misc-no-recursion): at most DEEPEST_SEARCH deep */
static rsf_status search(search_state *state, matvar_t *value, int depth, rsf_error *error) {
    if (!value || !value->data ||
        (value->class_type != MAT_C_CELL && value->class_type != MAT_C_STRUCT))
        return RSF_OK;
    if (depth == DEEPEST_SEARCH)
        return FAIL(error, RSF_ERROR_LIMIT, "values are nested past the limit of %d",
                    DEEPEST_SEARCH);
    const size_t used = strlen(state->expression), room = sizeof state->expression - used;
    char *end = state->expression + used;
    const int64_t count = element_count(value);
    const unsigned fields = value->class_type == MAT_C_STRUCT ? Mat_VarGetNumberOfFields(value) : 0;
    for (int64_t i = 0; i < count; i++) {
        struct_element element = {value, (size_t)i};
        char index[32] = "", form[FORM_TEXT];
        if (count > 1 || value->class_type == MAT_C_CELL)
            snprintf(index, sizeof index,
                     value->class_type == MAT_C_CELL ? "{%" PRId64 "}" : "(%" PRId64 ")", i + 1);
        snprintf(end, room, "%s", index);
        if (value->class_type == MAT_C_CELL) {
            TRY(search(state, Mat_VarGetCell(value, (int)i), depth + 1, error));
        } else if (fields && read_form(&element, form)) {
            TRY(rsf_read_matlab_struct(form, read_field, &element, state->expression, state->file,
                                       error));
            continue;
        }
        for (unsigned f = 0; f < fields; f++) {
            snprintf(end, room, "%s.%s", index, Mat_VarGetStructFieldnames(value)[f]);
            TRY(search(state, Mat_VarGetStructFieldByIndex(value, f, (size_t)i), depth + 1, error));
        }
    }
    return RSF_OK;
}

/* matio takes the end of a cut file for the end of its variables, so their sizes are checked here.
 */
static rsf_status check_variable_sizes(int descriptor, int64_t *variables, rsf_error *error) {
    struct stat facts;
    unsigned char tag[8];
    if (fstat(descriptor, &facts) || pread(descriptor, tag, 4, 124) != 4)
        return FAIL(error, RSF_ERROR_IO, "its header cannot be read");
    const bool little_endian = tag[2] == 'I', hdf5 = tag[1] == 2;
    for (int64_t at = MAT_HEADER_BYTES; !hdf5 && at < facts.st_size; ++*variables) {
        const bool has_tag = pread(descriptor, tag, sizeof tag, at) == sizeof tag;
        at += sizeof tag;
        for (int i = 0; has_tag && i < 4; i++)
            at += (int64_t)tag[little_endian ? 4 + i : 7 - i] << 8 * i;
        if (at > facts.st_size)
            return FAIL(error, RSF_ERROR_FORMAT,
                        "the file is cut within its variable number %" PRId64, *variables + 1);
    }
    return RSF_OK;
}

static rsf_status read_variables(mat_t *mat, int64_t expected, rsf_file *file, rsf_error *error) {
    search_state state = {.file = file};
    for (int64_t seen = 0;; seen++) {
        matvar_t *value = Mat_VarReadNext(mat);
        const char *complaint = rsf_matio_take_complaint();
        if (!value && seen >= expected && !complaint)
            return RSF_OK;
        if (!value)
            return FAIL(error, RSF_ERROR_FORMAT, "its variable number %" PRId64 " is damaged: %s",
                        seen + 1, complaint ? complaint : "it cannot be read");
        const int64_t before = file->info.count;
        const char *name = value->name ? value->name : "";
        snprintf(state.expression, sizeof state.expression, "%s", name);
        rsf_status status = search(&state, value, 0, error);
        /* Objects and function handles draw complaints too, and must not hide other variables'
         * splines. But a spline from a variable that was read in part may have wrong numbers. */
        if (!status && complaint && file->info.count > before)
            status =
                FAIL(error, RSF_ERROR_FORMAT, "its variable %s is damaged: %s", name, complaint);
        if (file->info.count == before && *name && *name != '#')
            rsf_file_leave_out(file, "variable %s, %s",
                               complaint ? "that cannot be read" : "without a spline", name);
        Mat_VarFree(value);
        TRY(status);
    }
}

rsf_status rsf_read_mat(const char *path, int descriptor, rsf_file *file, rsf_error *error) {
    file->info.format = "MAT";
    int64_t variables = 0;
    TRY(check_variable_sizes(descriptor, &variables, error));
    rsf_matio_enter();
    mat_t *mat = Mat_Open(path, MAT_ACC_RDONLY);
    const rsf_status status = mat ? read_variables(mat, variables, file, error)
                                  : FAIL(error, RSF_ERROR_FORMAT, "the MAT file is cut or damaged");
    if (mat)
        Mat_Close(mat);
    rsf_matio_leave();
    return status;
}
