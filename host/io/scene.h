/* Splines sampled for drawing: curves, and sheets of quadrilaterals, in space. */
#ifndef RSF_IO_SCENE_H
#define RSF_IO_SCENE_H

#include "io/text.h"

typedef struct {
    double at[3];
    double curvature; /* NaN where there is none */
} rsf_sample;

/* A curve has one row. */
typedef struct {
    int64_t first, rows, columns, spline;
} rsf_sheet;

typedef struct {
    rsf_sample *samples;
    rsf_sheet *sheets;
    int64_t sample_count, sample_capacity, sheet_count, sheet_capacity;
    bool has_surfaces;
    bool flat;   /* all lies in the x-y plane */
    bool graphs; /* all are scalar functions, whose axes need not share a scale */
} rsf_scene;

/* The caller frees `samples` and `sheets`, also on failure. */
rsf_status rsf_sample_scene(rsf_scene *scene, int64_t count, rsf_spline *const *splines,
                            rsf_error *error);

#endif
