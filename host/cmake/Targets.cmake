# How the project's own targets are compiled.

function(rsform_configure target)
  set_target_properties(${target} PROPERTIES
    C_STANDARD 11 C_EXTENSIONS OFF C_VISIBILITY_PRESET hidden POSITION_INDEPENDENT_CODE ON)
  target_include_directories(${target} PRIVATE
    ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/host ${PROJECT_SOURCE_DIR})
  target_compile_definitions(${target} PRIVATE _GNU_SOURCE _FILE_OFFSET_BITS=64)
  # The last two undo any flags of a parent project that would change results.
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wshadow $<$<COMPILE_LANGUAGE:C>:-Wpedantic -Wvla -Wmissing-prototypes>
    $<$<BOOL:${RSFORM_WERROR}>:-Werror> -fno-fast-math -ffp-contract=off)
  if(RSFORM_SANITIZE)
    target_compile_options(${target} PRIVATE -fsanitize=${RSFORM_SANITIZE} -fno-sanitize-recover=all
      $<$<NOT:$<CONFIG:Debug>>:-g>)
  endif()
endfunction()

if(RSFORM_SANITIZE)
  add_link_options(-fsanitize=${RSFORM_SANITIZE})
endif()

# rsform_library(NAME SOURCES ... [OBJECTS ...] [PUBLIC ...] [PRIVATE ...])
# Compiles once, and links NAME (shared) and NAME_static. PUBLIC names the project's own libraries.
function(rsform_library name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;OBJECTS;PUBLIC;PRIVATE")
  add_library(${name}_objects OBJECT ${arg_SOURCES})
  rsform_configure(${name}_objects)
  target_link_libraries(${name}_objects PRIVATE ${arg_PRIVATE})
  add_library(${name} SHARED $<TARGET_OBJECTS:${name}_objects> ${arg_OBJECTS})
  add_library(${name}_static STATIC $<TARGET_OBJECTS:${name}_objects> ${arg_OBJECTS})
  foreach(suffix "" _static)
    set(target ${name}${suffix})
    add_library(rsform::${target} ALIAS ${target})
    list(TRANSFORM arg_PUBLIC APPEND "${suffix}" OUTPUT_VARIABLE own)
    target_link_libraries(${target} PUBLIC ${own} PRIVATE ${arg_PRIVATE} m)
    target_include_directories(${target} INTERFACE
      $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
    set_target_properties(${target} PROPERTIES OUTPUT_NAME ${name}
      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR} ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  endforeach()
  set_target_properties(${name} PROPERTIES
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR} INSTALL_RPATH "$ORIGIN"
    BUILD_RPATH_USE_ORIGIN ON)
  set_property(GLOBAL APPEND PROPERTY RSFORM_LIBRARIES ${name})
endfunction()

function(rsform_program target output_name)
  add_executable(${target} ${ARGN})
  rsform_configure(${target})
  file(RELATIVE_PATH to_libraries ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
  set_target_properties(${target} PROPERTIES OUTPUT_NAME ${output_name}
    RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR} INSTALL_RPATH "$ORIGIN/${to_libraries}")
  target_link_libraries(${target} PRIVATE m)
endfunction()
