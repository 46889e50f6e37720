/* Prints the program that a GPU would get for a spline file:
 *
 *   kernel_source FILE DERIVATIVES grid|points f64|f32 */
#include "opencl/source.h"
#include "plan/plan.h"

#include <rsform/io.h>

#include <stdlib.h>

int main(int count, char **words) {
    if (count != 5)
        return 2;
    const bool grid = !strcmp(words[3], "grid"), single = !strcmp(words[4], "f32");
    const rsf_device_facts gpu = {.kind = RSF_DEVICE_GPU,
                                  .has_doubles = !single,
                                  .has_float_fma = true,
                                  .local_bytes = 32 << 10,
                                  .largest_group = 256};
    rsf_error error;
    rsf_file *file;
    rsf_plan *plan;
    if (rsf_file_read(words[1], &file, &error) ||
        rsf_plan_create(NULL, rsf_file_describe(file)->splines[0],
                        &RSF_PLAN_OPTIONS(.precision = single ? RSF_F32 : RSF_F64,
                                          .derivatives = (int32_t)strtol(words[2], NULL, 10)),
                        &plan, &error))
        return fprintf(stderr, "%s\n", error.message), 1;
    char prologue[PROLOGUE_CAPACITY];
    rsf_write_prologue(prologue, &gpu, &plan->model.packed, 0,
                       grid ? VARIANT_GRID | VARIANT_TABULATED : 0);
    printf("%s%s", prologue, rsf_kernel_text);
    rsf_plan_destroy(plan);
    rsf_file_destroy(file);
}
