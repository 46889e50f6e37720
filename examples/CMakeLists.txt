# A project of its own, built against an installed rsform:
#   cmake -S examples -B build-examples -DCMAKE_PREFIX_PATH=PREFIX
cmake_minimum_required(VERSION 3.18)
project(rsform_examples C)
enable_testing()

find_package(rsform 1.0 REQUIRED)
find_package(OpenCL)

set(examples first volume)
if(OpenCL_FOUND)
  list(APPEND examples time_loop)
endif()
foreach(example IN LISTS examples)
  add_executable(${example} ${example}.c)
  target_link_libraries(${example} PRIVATE rsform::rsform m)
  add_test(NAME ${example} COMMAND ${example})
endforeach()
if(OpenCL_FOUND)
  target_link_libraries(time_loop PRIVATE OpenCL::OpenCL)
endif()
set_tests_properties(first PROPERTIES PASS_REGULAR_EXPRESSION "point \\(0.7071, 0.7071\\), velocity \\(-4.6863, 4.6863\\)")
