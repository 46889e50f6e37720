/* A job's rows as boxes: runs of rows that are a range of indices on every level. */
#ifndef RSF_OPENCL_BOX_H
#define RSF_OPENCL_BOX_H

#include "common/counts.h"
#include "plan/job.h"

/* The largest box that starts at `row` and has at most `most` rows, which is 1 or more. */
static inline rsf_box box_from(const rsf_job *job, int64_t row, int64_t most) {
    rsf_box box = {.rows = 1};
    job_split_row(job, row, box.first);
    bool whole = true;
    for (int level = job->levels - 1; level >= 0; level--) {
        box.count[level] =
            whole ? smaller(job->extent[level] - box.first[level], most / box.rows) : 1;
        box.rows *= box.count[level];
        whole = box.count[level] == job->extent[level] && whole;
    }
    return box;
}

#endif
