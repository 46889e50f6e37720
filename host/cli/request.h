/* What a command line asks to have computed, and where. */
#ifndef RSF_CLI_REQUEST_H
#define RSF_CLI_REQUEST_H

#include "cli/arguments.h"

#include <rsform/io.h>

extern const option_spec request_options[];

enum { FIELD_NAME = 32 };

/* The plan's options point into it, so it stays where it is. */
typedef struct {
    rsf_context_options context;
    rsf_plan_options plan;
    rsf_quantity quantities[8];
    int32_t partials[RSF_MAX_PARTIALS * RSF_MAX_VARIABLES];
    double directions[MOST_ARGUMENTS * RSF_MAX_VARIABLES];
    int field_count;
    rsf_field fields[RSF_MAX_PARTIALS];
    char field_names[RSF_MAX_PARTIALS][FIELD_NAME];
} request;

/* Reads the options that do not depend on the splines, so that wrong usage shows before a file is
 * read. */
rsf_status read_request(request *asked, const arguments *given, rsf_error *error);

/* Reads the rest, for splines like this one. */
rsf_status complete_request(request *asked, const arguments *given, const rsf_spline_desc *spline,
                            rsf_error *error);

void name_fields(request *asked, const rsf_plan_info *plan, const rsf_spline_desc *spline);

#endif
