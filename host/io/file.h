/* What the readers of spline files share: the list that they fill, and a spline being put together.
 */
#ifndef RSF_IO_FILE_H
#define RSF_IO_FILE_H

#include "common/forms.h"
#include "io/text.h"

#include <rsform/io.h>

/* Its lists are reused from one spline to the next. */
typedef struct {
    rsf_spline_desc desc; /* all but the pointers and counts of the lists below */
    rsf_numbers knots[RSF_MAX_VARIABLES], coefs, weights, centers, spare;
    double domain[RSF_MAX_VARIABLES][2];
    bool has_domain;
} rsf_sketch;

enum { MOST_NOTES = 32, NOTE_TEXT = 120 };

struct rsf_file {
    rsf_file_info info;
    rsf_spline **splines;
    char **ids;
    int64_t spline_capacity, id_capacity;
    struct {
        char what[NOTE_TEXT], text[NOTE_TEXT + 24];
        int64_t count;
    } left_out[MOST_NOTES];
    const char *notes[MOST_NOTES];
    rsf_sketch sketch;
};

/* Empties the file's sketch for the next spline. */
rsf_sketch *rsf_file_sketch(rsf_file *file, rsf_form form, int variables);

/* Makes the sketched spline and adds it. Weights, if there are any, make the coefficients Cartesian
 * points. */
rsf_status rsf_file_add(rsf_file *file, const char *id, rsf_error *error);
rsf_status rsf_file_add_numbered(rsf_file *file, int64_t id, rsf_error *error);

#define NOTE_TRIMS "set(s) of trims: each spline is read whole"
#define NOTE_PLACEMENTS "assembly placement(s): each spline stays where its own entity puts it"
#define NOTE_CURVES "curve(s) of other kinds"

/* Counts one more of something that is not read, such as those. */
__attribute__((format(printf, 2, 3))) void rsf_file_leave_out(rsf_file *file, const char *format,
                                                              ...);

/* Another order of a tensor's points than ours: point (i0, i1, ...) is at the sum of i * stride. */
typedef struct {
    int levels;
    int64_t count[2 * RSF_MAX_VARIABLES], stride[2 * RSF_MAX_VARIABLES];
} rsf_point_order;

/* The first variable runs fastest; in a pp form its pieces run faster than its powers. */
rsf_point_order rsf_first_variable_fastest(const rsf_spline_desc *spline);

/* Where our point number `point` is in that order. */
int64_t rsf_foreign_place(const rsf_point_order *order, int64_t point);

/* Brings one of the sketch's lists, which has `width` numbers a point, from that order into ours.
 */
rsf_status rsf_sketch_reorder(rsf_sketch *sketch, rsf_numbers *list, const rsf_point_order *order,
                              int64_t width, rsf_error *error);

/* The sketch's description, with its knots counted. */
const rsf_spline_desc *rsf_sketch_desc(rsf_sketch *sketch);

/* The readers. Those of text get it decoded. */
typedef rsf_status rsf_text_reader(const rsf_text *text, rsf_file *file, rsf_error *error);
rsf_text_reader rsf_read_any_json, rsf_read_g2, rsf_read_geopdes, rsf_read_iges, rsf_read_step;
bool rsf_looks_like_g2(const rsf_text *text);
bool rsf_looks_like_geopdes(const rsf_text *text);
bool rsf_looks_like_iges(const rsf_text *text);
bool rsf_looks_like_step(const rsf_text *text);

static inline bool looks_like_json(const rsf_text *text) {
    const char first = *skip_blanks(text->start);
    return first == '{' || first == '[';
}

enum { MAT_HEADER_BYTES = 128 };
bool rsf_looks_like_mat(const char *header, int64_t size);
rsf_status rsf_read_mat(const char *path, int descriptor, rsf_file *file, rsf_error *error);

#endif
