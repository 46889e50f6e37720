#ifndef RSF_CPU_ISA_H
#define RSF_CPU_ISA_H

#include <rsform/rsform.h>

/* Replaces RSF_ISA_BEST by the widest that this processor runs, and refuses one that it cannot. */
rsf_status rsf_resolve_isa(rsf_isa *isa, rsf_error *error);

#endif
