# Modules that benchmark.py loads. The peers are linked into these alone: SISL is under the AGPL.
function(bench_module name)
  add_library(${name} MODULE ${ARGN})
  rsform_configure(${name})
  set_target_properties(${name} PROPERTIES C_VISIBILITY_PRESET default LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endfunction()

bench_module(bench_loops loops.c ${PROJECT_SOURCE_DIR}/host/cli/write_limit.c)
target_link_libraries(bench_loops PRIVATE rsform Threads::Threads)

find_library(SISL_LIBRARY sisl)
if(SISL_LIBRARY)
  bench_module(bench_sisl sisl_peer.c)
  target_link_libraries(bench_sisl PRIVATE ${SISL_LIBRARY} m)
endif()

find_path(OCCT_INCLUDE Geom_BSplineSurface.hxx PATH_SUFFIXES opencascade)
find_library(OCCT_LIBRARY TKG3d)
if(OCCT_INCLUDE AND OCCT_LIBRARY)
  enable_language(CXX)
  bench_module(bench_occt occt_peer.cpp)
  target_include_directories(bench_occt SYSTEM PRIVATE ${OCCT_INCLUDE})
  target_link_libraries(bench_occt PRIVATE ${OCCT_LIBRARY} TKMath TKernel)
endif()
