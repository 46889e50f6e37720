# The seeds are the samples, and whatever fuzzing has found.
file(GLOB seeds CONFIGURE_DEPENDS ../data/*.* findings/*)
test_program(replay.c rsform_io_static)
target_sources(test_replay PRIVATE targets.c)
test_run(fuzz_seeds COMMAND test_replay ${seeds})

if(RSFORM_SANITIZE MATCHES "fuzzer-no-link")
  foreach(parser json g2 geopdes iges step table npy)
    add_executable(fuzz_${parser} targets.c)
    rsform_configure(fuzz_${parser})
    target_compile_definitions(fuzz_${parser} PRIVATE PARSER="${parser}")
    target_link_libraries(fuzz_${parser} PRIVATE rsform_io_static -fsanitize=fuzzer)
  endforeach()
endif()
