#include "io/canvas.h"

#include <float.h>
#include <math.h>
#include <png.h>

enum { SAMPLES = 2, GLYPH_PITCH = 11 };

rsf_status rsf_canvas_init(rsf_canvas *canvas, int width, int height, rsf_error *error) {
    const int64_t count = (int64_t)width * height * SAMPLES * SAMPLES;
    *canvas =
        (rsf_canvas){width * SAMPLES, height * SAMPLES, NULL, allocate(count, sizeof(float) + 3)};
    if (!canvas->depths)
        return FAIL_MEMORY(error);
    canvas->colours = memset(canvas->depths + count, 255, (size_t)count * 3);
    for (int64_t i = 0; i < count; i++)
        canvas->depths[i] = -INFINITY;
    return RSF_OK;
}

static double twice_area(rsf_vertex a, rsf_vertex b, double x, double y) {
    return (b.x - a.x) * (y - a.y) - (b.y - a.y) * (x - a.x);
}

static int sample_within(double pixel, int size) {
    return (int)fmin(fmax(pixel * SAMPLES, 0), size - 1);
}

static unsigned char blend(const double shares[3], float a, float b, float c) {
    return (unsigned char)lround(255 *
                                 fmin(fmax(shares[0] * a + shares[1] * b + shares[2] * c, 0), 1));
}

void rsf_draw_triangle(rsf_canvas *canvas, rsf_vertex a, rsf_vertex b, rsf_vertex c) {
    const double area = twice_area(a, b, c.x, c.y);
    if (!isnormal(area))
        return;
    const int right = sample_within(fmax(a.x, fmax(b.x, c.x)), canvas->width);
    const int bottom = sample_within(fmax(a.y, fmax(b.y, c.y)), canvas->height);
    for (int row = sample_within(fmin(a.y, fmin(b.y, c.y)), canvas->height); row <= bottom; row++)
        for (int column = sample_within(fmin(a.x, fmin(b.x, c.x)), canvas->width); column <= right;
             column++) {
            const double x = (column + 0.5) / SAMPLES, y = (row + 0.5) / SAMPLES;
            const double shares[3] = {twice_area(b, c, x, y) / area, twice_area(c, a, x, y) / area,
                                      twice_area(a, b, x, y) / area};
            const float depth =
                (float)(shares[0] * a.depth + shares[1] * b.depth + shares[2] * c.depth);
            const ptrdiff_t i = (ptrdiff_t)row * canvas->width + column;
            if (fmin(shares[0], fmin(shares[1], shares[2])) < -1e-9 ||
                !(depth >= canvas->depths[i]))
                continue;
            canvas->depths[i] = depth;
            canvas->colours[3 * i] = blend(shares, a.colour.red, b.colour.red, c.colour.red);
            canvas->colours[3 * i + 1] =
                blend(shares, a.colour.green, b.colour.green, c.colour.green);
            canvas->colours[3 * i + 2] = blend(shares, a.colour.blue, b.colour.blue, c.colour.blue);
        }
}

static rsf_vertex moved(rsf_vertex vertex, double x, double y) {
    vertex.x += x;
    vertex.y += y;
    return vertex;
}

void rsf_draw_line(rsf_canvas *canvas, rsf_vertex from, rsf_vertex to, double width) {
    const double scale = width / 2 / hypot(to.x - from.x, to.y - from.y);
    const double x = (to.x - from.x) * scale, y = (to.y - from.y) * scale;
    from = moved(from, -x, -y);
    to = moved(to, x, y);
    rsf_draw_triangle(canvas, moved(from, -y, x), moved(from, y, -x), moved(to, y, -x));
    rsf_draw_triangle(canvas, moved(from, -y, x), moved(to, y, -x), moved(to, -y, x));
}

/* A stroke through points of a grid 5 wide and 9 high, two digits each. */
static const char *glyph(char c) {
    static const char characters[] = "0123456789-+.e";
    static const char *const strokes[] = {"103041473818070110",
                                          "1220281838",
                                          "01103041430848",
                                          "01103041433414344547381807",
                                          "38300646",
                                          "4000043445473808",
                                          "30100107183847453404",
                                          "004018",
                                          "14030110304143341405071838474534",
                                          "18384741301001031444",
                                          "0444",
                                          "0444242226",
                                          "2728",
                                          "064644331304071848"};
    const char *at = strchr(characters, c);
    return at ? strokes[at - characters] : "";
}

void rsf_draw_number(rsf_canvas *canvas, double value, int digits, double x, double y,
                     double anchor) {
    const double unit = 1.6;
    char text[NUMBER_TEXT];
    x -= anchor * GLYPH_PITCH * snprintf(text, sizeof text, "%.*g", digits, value + 0.0);
    for (const char *c = text; *c; c++, x += GLYPH_PITCH)
        for (const char *p = glyph(*c); strlen(p) >= 4; p += 2)
            rsf_draw_line(
                canvas,
                (rsf_vertex){
                    x + unit * (p[0] - '0'), y + unit * (p[1] - '4'), FLT_MAX / 2, {0, 0, 0}},
                (rsf_vertex){
                    x + unit * (p[2] - '0'), y + unit * (p[3] - '4'), FLT_MAX / 2, {0, 0, 0}},
                1.3);
}

rsf_status rsf_canvas_write_png(const rsf_canvas *canvas, FILE *stream, rsf_error *error) {
    const ptrdiff_t width = canvas->width / SAMPLES, height = canvas->height / SAMPLES;
    unsigned char *pixels = allocate(width * height, 3);
    if (!pixels)
        return FAIL_MEMORY(error);
    for (ptrdiff_t i = 0; i < 3 * width * height; i++) {
        const ptrdiff_t row = i / 3 / width * SAMPLES, column = i / 3 % width * SAMPLES;
        int sum = 0;
        for (int s = 0; s < SAMPLES * SAMPLES; s++)
            sum +=
                canvas->colours[3 * ((row + s / SAMPLES) * canvas->width + column + s % SAMPLES) +
                                i % 3];
        pixels[i] = (unsigned char)(sum / (SAMPLES * SAMPLES));
    }
    png_image image = {.version = PNG_IMAGE_VERSION,
                       .width = (png_uint_32)width,
                       .height = (png_uint_32)height,
                       .format = PNG_FORMAT_RGB};
    const bool written = png_image_write_to_stdio(&image, stream, 0, pixels, 0, NULL);
    free(pixels);
    return written ? RSF_OK : FAIL(error, RSF_ERROR_IO, "cannot write: %s", image.message);
}
