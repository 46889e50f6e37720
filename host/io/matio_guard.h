/* matio and HDF5 are not thread-safe, and report errors through one handler for the process, whose
 * default prints. Every use of them goes between these two calls. */
#ifndef RSF_IO_MATIO_GUARD_H
#define RSF_IO_MATIO_GUARD_H

#include <matio.h>

void rsf_matio_enter(void);
void rsf_matio_leave(void);

/* The first error that matio has logged since the last call, or NULL. */
const char *rsf_matio_take_complaint(void);

#endif
