#include "cli/commands.h"
#include "cli/selection.h"

static rsf_status run(const arguments *given, rsf_error *error) {
    double view[2] = {0};
    int64_t size[2] = {0};
    int count = 2;
    TRY(require_output(given, error));
    TRY(option_numbers(given, "view", 2, view, error));
    if (option_text(given, "size"))
        TRY(parse_counts("size", option_text(given, "size"), 1, 2, size, &count, error));
    const rsf_plot_options options =
        RSF_PLOT_OPTIONS(.width = (int32_t)smaller(size[0], INT32_MAX),
                         .height = (int32_t)smaller(size[count - 1], INT32_MAX),
                         .curvature = option_text(given, "curvature") != NULL,
                         .custom_view = option_text(given, "view") != NULL, .azimuth = view[0],
                         .elevation = view[1]);
    selection chosen = {0};
    rsf_status status = open_selection(&chosen, given, error);
    if (!status) {
        warn_of_what_was_left_out(&chosen, given);
        status = rsf_write_plot(option_text(given, "output"), chosen.count, chosen.splines,
                                &options, error);
    }
    close_selection(&chosen);
    return status;
}

static const option_spec options[] = {
    {"output", "OUT", "the picture, a .png file", 'o', false},
    {"curvature", NULL, "colour by curvature, the Gaussian one for surfaces", 0, false},
    {"view", "AZ,EL", "azimuth and elevation in degrees (default -55,28)", 0, false},
    {"size", "WxH", "in pixels (default 960x720)", 0, false},
    {0}};

const command plot_command = {"plot",
                              "FILE",
                              "Draw curves, graphs of scalar functions, surfaces and volumes.",
                              {options, selection_options},
                              "  rsform plot part.igs -o part.png\n  rsform plot torus.json "
                              "--curvature --view 30,45 -o torus.png\n",
                              run};
