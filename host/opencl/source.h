/* A program's source: a prologue of constants that specialises it, then the kernels' text. */
#ifndef RSF_OPENCL_SOURCE_H
#define RSF_OPENCL_SOURCE_H

#include "opencl/quirks.h"

/* The files of kernels/, joined at build time. */
extern const char rsf_kernel_text[];

enum { PROLOGUE_CAPACITY = 16 << 10 };

/* Holds nothing of the knots or coefficients, so splines of one shape share a program. */
void rsf_write_prologue(char text[PROLOGUE_CAPACITY], const rsf_device_facts *facts,
                        const rsf_packed *packed, int shape, unsigned variant);

/* The most rows that one variable's basis has. */
int rsf_basis_rows(const rsf_request *request, const rsf_shape *shape);

#endif
