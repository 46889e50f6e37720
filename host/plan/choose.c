/* AUTO's choice between the CPU and a GPU. It depends on the job's size alone, never on timings
 * or on earlier calls, so that the same call always gives the same bits. */
#include "opencl/entry.h"
#include "plan/plan.h"

#include <math.h>
#include <stdio.h>

/* Round figures for a server core, and cautious guesses for a GPU. */
#define CORE_OPERATIONS_PER_SECOND 1e10
#define CORE_BYTES_PER_SECOND 6e9
#define HOST_BYTES_PER_SECOND 1e11
#define GPU_OPERATIONS_PER_SECOND 2e11
#define BUS_BYTES_PER_SECOND 8e9
#define UNIFIED_BYTES_PER_SECOND 3e10
#define GPU_CALL_SECONDS 2e-4
#define GPU_START_SECONDS 0.5

static double operations_per_row(const rsf_packed *packed, const rsf_job *job) {
    double total = 0;
    for (int s = 0; s < packed->shape_count; s++)
        total +=
            packed->shapes[s].member_count * (double)rsf_operations_per_row(packed, s, job->grid);
    return total / packed->spline_count;
}

static rsf_choice choose_automatically(const rsf_plan *plan, const rsf_job *job, bool repeated) {
    const rsf_packed *packed = &plan->model.packed;
    const rsf_resources *resources = &plan->context->resources;
    const double threads = rsf_pool_size(resources->pool), rows = (double)job->job_rows;
    const double operations = rows * operations_per_row(packed, job);
    const double bytes = rows * (double)(request_row_bytes(&packed->request) +
                                         (job->grid ? 0 : 8 * packed->request.variables));
    const double on_cpu =
        fmax(operations / (threads * CORE_OPERATIONS_PER_SECOND),
             bytes / fmin(threads * CORE_BYTES_PER_SECOND, HOST_BYTES_PER_SECOND));
    const double overhead = repeated ? 10 * GPU_CALL_SECONDS : GPU_START_SECONDS;
    if (on_cpu < overhead)
        return (rsf_choice){RSF_BACKEND_CPU, "the job is too small to pay for starting a device"};
    if (plan->retired)
        return (rsf_choice){RSF_BACKEND_CPU, plan->retirement};
    bool unified = false;
    const char *obstacle =
        rsf_device_obstacle(resources->device, packed->request.precision, &unified);
    if (obstacle)
        return (rsf_choice){RSF_BACKEND_CPU, obstacle};
    const double on_gpu =
        overhead + fmax(operations / GPU_OPERATIONS_PER_SECOND,
                        bytes / (unified ? UNIFIED_BYTES_PER_SECOND : BUS_BYTES_PER_SECOND));
    if (on_cpu < on_gpu)
        return (rsf_choice){RSF_BACKEND_CPU, "the CPU finishes before the GPU's results arrive"};
    return (rsf_choice){RSF_BACKEND_OPENCL, "the job is large enough to pay for the GPU"};
}

rsf_choice rsf_choose_backend(const rsf_plan *plan, const rsf_job *job, bool repeated) {
    if (plan->context->backend != RSF_BACKEND_AUTO)
        return (rsf_choice){plan->context->backend, ""};
    return choose_automatically(plan, job, repeated);
}

bool rsf_fall_back(const rsf_plan *plan, rsf_choice *choice, const rsf_error *failure) {
    if (plan->context->backend != RSF_BACKEND_AUTO || choice->backend != RSF_BACKEND_OPENCL)
        return false;
    rsf_plan *shared = (rsf_plan *)plan;
    if (!atomic_exchange(&shared->retiring, true)) {
        snprintf(shared->retirement, sizeof shared->retirement, "the device failed: %s",
                 failure->message);
        shared->retired = true;
    }
    *choice = (rsf_choice){RSF_BACKEND_CPU, plan->retired ? plan->retirement : "the device failed"};
    return true;
}
