# What rsform-mpi shares with rsform.
add_library(rsform_evaluation OBJECT arguments.c evaluation.c request.c selection.c terminal.c)
rsform_configure(rsform_evaluation)

rsform_program(rsform_command rsform main.c bench.c contender.c convert.c devices.c eval.c files.c grs.c
  info.c make.c plot.c resident.c tpaps.c write_limit.c)
target_link_libraries(rsform_command PRIVATE rsform_evaluation rsform_io rsform_fit Threads::Threads)
if(RSFORM_HAS_OPENCL)
  target_compile_definitions(rsform_command PRIVATE RSFORM_HAS_OPENCL)
  target_link_libraries(rsform_command PRIVATE OpenCL::OpenCL)
endif()

if(RSFORM_HAS_MPI)
  rsform_program(rsform_mpi_command rsform-mpi mpi_main.c)
  target_link_libraries(rsform_mpi_command PRIVATE rsform_evaluation rsform_io rsform_mpi)
endif()
