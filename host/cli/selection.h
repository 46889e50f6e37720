/* The splines of a file that a command line picks. */
#ifndef RSF_CLI_SELECTION_H
#define RSF_CLI_SELECTION_H

#include "cli/arguments.h"

#include <rsform/io.h>

extern const option_spec selection_options[];

typedef struct {
    rsf_file *file;
    int64_t count;
    rsf_spline **splines;
    const char **ids;
    bool is_list; /* results get an axis for the spline */
} selection;

/* `chosen` starts zeroed, and is to be closed even after a failure. */
rsf_status open_selection(selection *chosen, const arguments *given, rsf_error *error);
void close_selection(selection *chosen);

void warn_of_what_was_left_out(const selection *chosen, const arguments *given);

#endif
