/* Pictures of splines: the view, the colours, the axes and the colour scale. */
#include "common/names.h"
#include "common/sized.h"
#include "io/canvas.h"
#include "io/scene.h"

#include <rsform/io.h>

#include <math.h>

enum { MARGIN = 30, LABEL_WIDTH = 100, SCALE_WIDTH = 150 };

typedef struct {
    rsf_scene scene;
    rsf_canvas canvas;
    rsf_plot_options options;
    bool has_axes;
    double center[3], to_screen[3][3]; /* right, down and nearer, in pixels */
    double origin[2], frame[2][2];     /* the pixel of the centre, and the drawing's edges */
    double scale[2];                   /* the curvatures at the colour scale's ends */
} picture;

static rsf_vertex project(const picture *plot, const double at[3]) {
    double screen[3] = {plot->origin[0], plot->origin[1], 0};
    for (int i = 0; i < 9; i++)
        screen[i / 3] += plot->to_screen[i / 3][i % 3] * (at[i % 3] - plot->center[i % 3]);
    return (rsf_vertex){screen[0], screen[1], screen[2], {0, 0, 0}};
}

/* Of the finite samples, in space or on the screen. */
static void find_bounds(const picture *plot, bool projected, double bounds[3][2]) {
    for (int c = 0; c < 3; c++) {
        bounds[c][0] = INFINITY;
        bounds[c][1] = -INFINITY;
    }
    for (int64_t i = 0; i < plot->scene.sample_count; i++) {
        const double *at = plot->scene.samples[i].at;
        const rsf_vertex seen = project(plot, at);
        const double *place = projected ? (const double[]){seen.x, seen.y, seen.depth} : at;
        for (int c = 0; c < 3 && isfinite(at[0] + at[1] + at[2]); c++) {
            bounds[c][0] = fmin(bounds[c][0], place[c]);
            bounds[c][1] = fmax(bounds[c][1], place[c]);
        }
    }
}

static void set_direction(picture *plot) {
    const rsf_plot_options *options = &plot->options;
    plot->has_axes = plot->scene.flat && !options->custom_view;
    const double azimuth = M_PI / 180 *
                           (options->custom_view ? options->azimuth
                            : plot->has_axes     ? -90
                                                 : -55);
    const double elevation = M_PI / 180 *
                             (options->custom_view ? options->elevation
                              : plot->has_axes     ? 90
                                                   : 28);
    const double rotation[3][3] = {
        {-sin(azimuth), cos(azimuth), 0},
        {sin(elevation) * cos(azimuth), sin(elevation) * sin(azimuth), -cos(elevation)},
        {cos(elevation) * cos(azimuth), cos(elevation) * sin(azimuth), sin(elevation)}};
    double bounds[3][2];
    find_bounds(plot, false, bounds);
    for (int c = 0; c < 3; c++) {
        const double size = bounds[c][1] - bounds[c][0];
        const double stretch =
            plot->scene.graphs && size > 0 ? (c == 1 + !plot->scene.flat ? 0.7 : 1) / size : 1;
        plot->center[c] = bounds[c][0] + size / 2;
        for (int row = 0; row < 3; row++)
            plot->to_screen[row][c] =
                fabs(rotation[row][c]) < 1e-15 ? 0 : rotation[row][c] * stretch;
    }
}

static rsf_status set_view(picture *plot, rsf_error *error) {
    set_direction(plot);
    const double frame[2][2] = {
        {plot->has_axes ? LABEL_WIDTH : MARGIN,
         plot->options.width - (plot->options.curvature ? SCALE_WIDTH : 2 * MARGIN)},
        {MARGIN, plot->options.height - (plot->has_axes ? 2 * MARGIN : MARGIN)}};
    memcpy(plot->frame, frame, sizeof frame);
    double bounds[3][2], zoom = INFINITY;
    find_bounds(plot, true, bounds);
    if (!(bounds[0][0] <= bounds[0][1]))
        return FAIL(error, RSF_ERROR_ARGUMENT, "no point of the splines is finite");
    for (int c = 0; c < 2; c++)
        zoom = fmin(zoom, 0.95 * (frame[c][1] - frame[c][0]) / (bounds[c][1] - bounds[c][0]));
    zoom = isfinite(zoom) ? zoom : 1;
    for (int i = 0; i < 9; i++)
        plot->to_screen[i / 3][i % 3] *= zoom;
    for (int c = 0; c < 2; c++)
        plot->origin[c] = (frame[c][0] + frame[c][1] - zoom * (bounds[c][0] + bounds[c][1])) / 2;
    return RSF_OK;
}

static bool is_coloured(const picture *plot, const rsf_sheet *sheet) {
    return plot->options.curvature && (sheet->rows > 1) == plot->scene.has_surfaces;
}

static double distance(const rsf_sample *a, const rsf_sample *b) {
    return hypot(hypot(a->at[0] - b->at[0], a->at[1] - b->at[1]), a->at[2] - b->at[2]);
}

/* Curvature has spikes, so the scale leaves out the extreme 5% of the length or area at each end.
 */
static rsf_status set_colour_scale(picture *plot, rsf_error *error) {
    struct {
        double curvature, extent;
    } *cells = allocate(plot->scene.sample_count, sizeof *cells);
    if (!cells)
        return FAIL_MEMORY(error);
    int64_t count = 0;
    double total = 0, low = 0, high = 0;
    for (const rsf_sheet *sheet = plot->scene.sheets;
         sheet < plot->scene.sheets + plot->scene.sheet_count; sheet++)
        for (int64_t i = 0;
             is_coloured(plot, sheet) && i + 1 < larger(sheet->rows - 1, 1) * sheet->columns; i++) {
            const rsf_sample *at = &plot->scene.samples[sheet->first + i];
            cells[count].curvature = at->curvature;
            cells[count].extent =
                distance(at, at + 1) * (sheet->rows > 1 ? distance(at, at + sheet->columns) : 1);
            if ((i + 1) % sheet->columns && isfinite(at->curvature + cells[count].extent))
                total += cells[count++].extent;
        }
    qsort(cells, (size_t)count, sizeof *cells, compare_doubles);
    double passed = 0;
    for (int64_t i = 0; i < count && passed <= 0.95 * total; passed += cells[i++].extent) {
        low = passed <= 0.05 * total ? cells[i].curvature : low;
        high = cells[i].curvature;
    }
    free(cells);
    /* A constant curvature gets one colour, not a picture of its rounding errors. */
    const double size = fmax(fmax(fabs(low), fabs(high)), 1e-9);
    const double padding = high - low < 1e-3 * size ? size / 2 : 0;
    plot->scale[0] = low - padding;
    plot->scale[1] = high + padding;
    return RSF_OK;
}

/* Its lightness rises steadily, so that it reads in grey too. */
static rsf_colour scale_colour(double share) {
    static const rsf_colour stops[] = {{0.2F, 0.15F, 0.5F},
                                       {0.15F, 0.45F, 0.75F},
                                       {0.2F, 0.7F, 0.6F},
                                       {0.7F, 0.83F, 0.3F},
                                       {1, 0.9F, 0.35F}};
    if (isnan(share))
        return (rsf_colour){0.6F, 0.6F, 0.6F};
    const float place = (float)fmin(fmax(share, 0), 0.9999) * (COUNT_OF(stops) - 1),
                t = place - floorf(place);
    const rsf_colour a = stops[(int)place], b = stops[(int)place + 1];
    return (rsf_colour){a.red + t * (b.red - a.red), a.green + t * (b.green - a.green),
                        a.blue + t * (b.blue - a.blue)};
}

static rsf_vertex sheet_vertex(const picture *plot, const rsf_sheet *sheet, int64_t i) {
    static const rsf_colour palette[] = {{0.35F, 0.58F, 0.87F}, {0.95F, 0.6F, 0.27F},
                                         {0.42F, 0.74F, 0.47F}, {0.87F, 0.42F, 0.42F},
                                         {0.65F, 0.55F, 0.85F}, {0.8F, 0.74F, 0.4F}};
    const rsf_sample *sample = &plot->scene.samples[sheet->first + i];
    rsf_vertex vertex = project(plot, sample->at);
    if (is_coloured(plot, sheet))
        vertex.colour =
            scale_colour((sample->curvature - plot->scale[0]) / (plot->scale[1] - plot->scale[0]));
    else if (sheet->rows > 1 || !plot->scene.has_surfaces)
        vertex.colour = palette[sheet->spline % COUNT_OF(palette)];
    /* Curves show on the surfaces that they lie in. */
    vertex.depth += sheet->rows == 1 ? 2 : 0;
    return vertex;
}

/* Lit on both sides, from above the viewer's left shoulder. */
static void draw_quadrilateral(picture *plot, rsf_vertex corners[4]) {
    const rsf_vertex a = corners[0], b = corners[1], c = corners[2], d = corners[3];
    const double x = (c.y - a.y) * (d.depth - b.depth) - (c.depth - a.depth) * (d.y - b.y);
    const double y = (c.depth - a.depth) * (d.x - b.x) - (c.x - a.x) * (d.depth - b.depth);
    const double z = (c.x - a.x) * (d.y - b.y) - (c.y - a.y) * (d.x - b.x);
    const double facing =
        (0.8 * z - 0.35 * x - 0.48 * y) / copysign(sqrt(x * x + y * y + z * z), z);
    const float light = (float)(0.45 + 0.6 * fmax(facing, 0));
    for (int i = 0; i < 4; i++)
        corners[i].colour =
            (rsf_colour){light * corners[i].colour.red, light * corners[i].colour.green,
                         light * corners[i].colour.blue};
    rsf_draw_triangle(&plot->canvas, corners[0], corners[1], corners[2]);
    rsf_draw_triangle(&plot->canvas, corners[0], corners[2], corners[3]);
}

static void draw_sheet(picture *plot, const rsf_sheet *sheet) {
    const int64_t columns = sheet->columns;
    for (int64_t i = 0; i + 1 < larger(sheet->rows - 1, 1) * columns; i++) {
        if (i % columns == columns - 1)
            continue;
        const rsf_vertex here = sheet_vertex(plot, sheet, i),
                         next = sheet_vertex(plot, sheet, i + 1);
        if (sheet->rows == 1)
            rsf_draw_line(&plot->canvas, here, next, plot->scene.has_surfaces ? 1.2 : 2.4);
        else
            draw_quadrilateral(plot, (rsf_vertex[]){here, next,
                                                    sheet_vertex(plot, sheet, i + columns + 1),
                                                    sheet_vertex(plot, sheet, i + columns)});
    }
}

/* Numbers at round values along one edge of the frame, with lines across it if `ruled`. */
static void draw_ticks(picture *plot, int axis, const double values[2], double label_at,
                       double anchor, bool ruled) {
    const double range = values[1] - values[0], decade = pow(10, floor(log10(fabs(range) / 4)));
    const double step = decade * (fabs(range) / decade > 20 ? 5 : fabs(range) / decade > 8 ? 2 : 1);
    const double first = ceil(fmin(values[0], values[1]) / step), *edges = plot->frame[axis],
                 *across = plot->frame[!axis];
    for (int tick = 0; tick < 12 && (first + tick) * step <= fmax(values[0], values[1]); tick++) {
        const double value = (first + tick) * step,
                     at = edges[0] + (value - values[0]) / range * (edges[1] - edges[0]);
        rsf_vertex ends[2];
        for (int end = 0; end < 2; end++)
            ends[end] = (rsf_vertex){
                axis ? across[end] : at, axis ? at : across[end], -1e30, {0.85F, 0.85F, 0.85F}};
        if (ruled)
            rsf_draw_line(&plot->canvas, ends[0], ends[1], 1);
        rsf_draw_number(&plot->canvas, value, 7, axis ? label_at : at, axis ? at : label_at,
                        anchor);
    }
}

static void draw_legends(picture *plot) {
    for (int axis = 0; axis < 2 && plot->has_axes; axis++) {
        double values[2];
        for (int end = 0; end < 2; end++)
            values[end] = plot->center[axis] + (plot->frame[axis][end] - plot->origin[axis]) /
                                                   plot->to_screen[axis][axis];
        draw_ticks(plot, axis, values, axis ? plot->frame[0][0] - 6 : plot->frame[1][1] + 18,
                   axis ? 1 : 0.5, true);
    }
    if (!plot->options.curvature)
        return;
    const double left = plot->frame[0][1] + 20, top = plot->frame[1][0], bottom = plot->frame[1][1];
    for (int y = (int)top; y <= bottom; y++) {
        const rsf_colour colour = scale_colour((bottom - y) / (bottom - top));
        rsf_draw_line(&plot->canvas, (rsf_vertex){left, y, 0, colour},
                      (rsf_vertex){left + 16, y, 0, colour}, 1.5);
    }
    draw_ticks(plot, 1, (const double[]){plot->scale[1], plot->scale[0]}, left + 26, 0, false);
}

static rsf_status draw(picture *plot, const char *path, int64_t count, rsf_spline *const *splines,
                       rsf_error *error) {
    enum { SMALLEST = 320, LARGEST = 8192 };
    rsf_plot_options *options = &plot->options;
    options->width = options->width ? options->width : 960;
    options->height = options->height ? options->height : 720;
    if (options->width < SMALLEST || options->height < SMALLEST / 2 ||
        larger(options->width, options->height) > LARGEST)
        return FAIL(error, RSF_ERROR_LIMIT,
                    "a picture is from %d x %d pixels to the limit of %d a side", SMALLEST,
                    SMALLEST / 2, LARGEST);
    if (!has_extension(path, ".png") || !isfinite(options->azimuth + options->elevation))
        return FAIL(error, RSF_ERROR_ARGUMENT,
                    "a picture is written as .png, and viewed from finite angles");
    TRY(rsf_check_spline_list(count, splines, error));
    TRY(rsf_sample_scene(&plot->scene, count, splines, error));
    TRY(set_view(plot, error));
    TRY(set_colour_scale(plot, error));
    TRY(rsf_canvas_init(&plot->canvas, options->width, options->height, error));
    for (int64_t s = 0; s < plot->scene.sheet_count; s++)
        draw_sheet(plot, &plot->scene.sheets[s]);
    draw_legends(plot);
    rsf_output output;
    TRY(rsf_output_open(&output, path, false, error));
    return rsf_output_close(&output, rsf_canvas_write_png(&plot->canvas, output.stream, error),
                            error);
}

rsf_status rsf_write_plot(const char *path, int64_t count, rsf_spline *const *splines,
                          const rsf_plot_options *options, rsf_error *error) {
    REQUIRE(path, error);
    picture plot = {0};
    locale_t locale;
    TRY(READ_SIZED(plot.options, options, error));
    TRY(rsf_enter_c_locale(&locale, error));
    const rsf_status status = draw(&plot, path, count, splines, error);
    free(plot.scene.samples);
    free(plot.scene.sheets);
    free(plot.canvas.depths);
    return rsf_leave_c_locale(locale, status, path, error);
}
