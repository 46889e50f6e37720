#include "opencl/inputs.h"

#include "common/counts.h"

static int64_t index_bytes(const rsf_job *job, const rsf_box *box) {
    return job->indexed ? round_up(box->count[1] * (int64_t)sizeof(int32_t), sizeof(double)) : 0;
}

static int64_t runs_of(const rsf_source *source, const rsf_box *box) {
    return !source->start ? 0 : source->spline_step ? box->count[0] : 1;
}

int64_t rsf_input_bytes(const rsf_job *job, const rsf_packed *packed, const rsf_box *box) {
    int64_t numbers = 0;
    for (int v = 0; v < packed->request.variables; v++)
        numbers += runs_of(&job->source[v], box) * box->count[job_level(job, v)];
    return index_bytes(job, box) + numbers * real_bytes(job->parameter_type);
}

static void gather(char *to, const char *from, int64_t step, int64_t count, int element) {
    if (element == sizeof(double))
        for (int64_t i = 0; i < count; i++)
            memcpy(to + i * element, from + i * step, sizeof(double));
    else
        for (int64_t i = 0; i < count; i++)
            memcpy(to + i * element, from + i * step, sizeof(float));
}

void rsf_gather_inputs(rsf_job *job, const rsf_packed *packed, const rsf_box *box, char *block,
                       cl_mem buffer, rsf_device_arrays *arrays) {
    const int element = real_bytes(job->parameter_type);
    if (job->indexed) {
        gather(block, job->spline_indices + box->first[1] * job->spline_index_step,
               job->spline_index_step, box->count[1], sizeof(int32_t));
        job->spline_index_step = sizeof(int32_t);
        arrays->spline_indices = (rsf_cl_buffer){buffer, -box->first[1] * job->spline_index_step};
    }
    arrays->parameters = buffer;
    int64_t used = index_bytes(job, box);
    for (int v = 0; v < packed->request.variables; v++) {
        rsf_source *source = &job->source[v];
        const int64_t first = box->first[job_level(job, v)], count = box->count[job_level(job, v)];
        const int64_t runs = runs_of(source, box), spline_step = runs > 1 ? count * element : 0;
        arrays->even[v] = !source->start;
        arrays->source[v] = used - box->first[0] * spline_step - first * element;
        for (int64_t run = 0; run < runs; run++, used += count * element)
            gather(block + used,
                   source->start + (box->first[0] + run) * source->spline_step +
                       first * source->step,
                   source->step, count, element);
        source->step = element;
        source->spline_step = spline_step;
    }
}
