# engine.c, once for each instruction set and precision. Only these objects get the sets' flags.
set(flags_baseline "")
set(flags_avx2 -mavx2 -mfma)
set(flags_avx512 -mavx512f -mavx512dq -mavx512vl -mavx512bw -mfma)

include(CheckSymbolExists)
check_symbol_exists(__x86_64__ "" RSFORM_X86_64)
set(instruction_sets baseline)
if(RSFORM_X86_64)
  list(APPEND instruction_sets avx2 avx512)
endif()

# The vectors are explicit, and the loops of known length must unroll to stay in registers.
set(tuning -O3 -fno-tree-vectorize -fno-tree-slp-vectorize)
if(CMAKE_C_COMPILER_ID STREQUAL "GNU")
  list(APPEND tuning --param=max-completely-peeled-insns=2000 --param=max-completely-peel-times=24
    -fno-tree-loop-distribute-patterns -fno-unswitch-loops -fno-split-loops -fno-peel-loops)
endif()
if(RSFORM_SANITIZE OR CMAKE_BUILD_TYPE STREQUAL "Debug")
  set(tuning -O1 -DRSF_SMALL_CODE)
endif()

set(engines "")
foreach(isa IN LISTS instruction_sets)
  foreach(precision f64 f32)
    set(engine rsf_engine_${isa}_${precision})
    add_library(${engine} OBJECT engine.c)
    rsform_configure(${engine})
    target_compile_options(${engine} PRIVATE ${flags_${isa}} ${tuning} -fno-strict-aliasing)
    target_compile_definitions(${engine} PRIVATE ENGINE=${engine} SINGLE=$<STREQUAL:${precision},f32>)
    list(APPEND engines $<TARGET_OBJECTS:${engine}>)
  endforeach()
endforeach()
set(engines ${engines} PARENT_SCOPE)
