/* engine.c is compiled once for each instruction set and precision. */
#ifndef RSF_CPU_ENGINE_H
#define RSF_CPU_ENGINE_H

#include "plan/backend.h"

extern const rsf_backend_table rsf_engine_baseline_f64, rsf_engine_baseline_f32,
    rsf_engine_avx2_f64, rsf_engine_avx2_f32, rsf_engine_avx512_f64, rsf_engine_avx512_f32;

/* The start of every engine's state and bound points. */
typedef struct {
    const rsf_backend_table *engine;
} rsf_engine_object;

#endif
