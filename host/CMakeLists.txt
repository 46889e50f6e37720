add_subdirectory(cpu)

file(GLOB core CONFIGURE_DEPENDS common/*.c spline/*.c plan/*.c reference/*.c cpu/cpu.c)
if(RSFORM_HAS_OPENCL)
  # In this order, each needs only those before it.
  set(kernels lanes.cl wide.cl packed.h launch.h basis.h geometry.h thin_plate.h items.cl locate.cl
    contract.cl finish.cl store.cl points.cl grid.cl)
  list(TRANSFORM kernels PREPEND ${PROJECT_SOURCE_DIR}/kernels/)
  set(embed ${PROJECT_SOURCE_DIR}/kernels/embed.cmake)
  add_custom_command(OUTPUT kernel_text.c DEPENDS ${kernels} ${embed} VERBATIM
    COMMAND ${CMAKE_COMMAND} -DOUTPUT=kernel_text.c "-DFILES=${kernels}" -P ${embed})
  file(GLOB opencl CONFIGURE_DEPENDS opencl/*.c)
  list(FILTER opencl EXCLUDE REGEX "/disabled\\.c$")
  rsform_library(rsform SOURCES ${core} ${opencl} kernel_text.c OBJECTS ${engines}
    PRIVATE Threads::Threads OpenCL::OpenCL)
else()
  rsform_library(rsform SOURCES ${core} opencl/disabled.c OBJECTS ${engines} PRIVATE Threads::Threads)
endif()

if(RSFORM_HAS_IO)
  file(GLOB io CONFIGURE_DEPENDS io/*.c)
  rsform_library(rsform_io SOURCES ${io} PUBLIC rsform PRIVATE PkgConfig::RSFORM_FORMATS Threads::Threads)
endif()
if(RSFORM_HAS_FIT)
  file(GLOB fit CONFIGURE_DEPENDS fit/*.c)
  rsform_library(rsform_fit SOURCES ${fit} PUBLIC rsform PRIVATE PkgConfig::RSFORM_LAPACKE)
endif()
if(RSFORM_HAS_IO AND RSFORM_HAS_FIT AND NOT SKBUILD)
  add_subdirectory(cli)
endif()
