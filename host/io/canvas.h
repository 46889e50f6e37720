/* A picture with depth, drawn at twice its size so that edges come out smooth. */
#ifndef RSF_IO_CANVAS_H
#define RSF_IO_CANVAS_H

#include "io/output.h"

typedef struct {
    float red, green, blue; /* 0 to 1 */
} rsf_colour;

/* In the picture's pixels, from its top left corner. Greater depths are nearer. */
typedef struct {
    double x, y, depth;
    rsf_colour colour;
} rsf_vertex;

typedef struct {
    int width, height; /* in samples */
    unsigned char *colours;
    float *depths;
} rsf_canvas;

/* White. The caller frees `depths`. */
rsf_status rsf_canvas_init(rsf_canvas *canvas, int width, int height, rsf_error *error);

/* Shapes with a vertex that is not finite are left out. */
void rsf_draw_triangle(rsf_canvas *canvas, rsf_vertex a, rsf_vertex b, rsf_vertex c);
void rsf_draw_line(rsf_canvas *canvas, rsf_vertex from, rsf_vertex to, double width);

/* In front of everything, centred on y. `anchor` is the share of its width that lies left of x. */
void rsf_draw_number(rsf_canvas *canvas, double value, int digits, double x, double y,
                     double anchor);

rsf_status rsf_canvas_write_png(const rsf_canvas *canvas, FILE *stream, rsf_error *error);

#endif
