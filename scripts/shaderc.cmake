# Read by CMake when the shaderc-sys crate builds shaderc (see .cargo/config.toml).
#
# Left alone, that crate builds a dozen libraries and tools, and does so again for each cargo
# profile and target folder. This builds only the one archive that gets linked, and keeps it in the
# user's cache folder for every later build.

# With MSVC the crate replaces the release flags with its own, which do not optimise.
if("$ENV{TARGET}" MATCHES "msvc$" AND CMAKE_CXX_FLAGS_RELEASE AND NOT CMAKE_CXX_FLAGS_RELEASE MATCHES "/O2")
  set(CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE} /O2 /DNDEBUG" CACHE STRING "" FORCE)
endif()

if(NOT CMAKE_HOST_SYSTEM_NAME STREQUAL "Linux" OR CMAKE_VERSION VERSION_LESS 3.19
   OR NOT CMAKE_SOURCE_DIR MATCHES "/(shaderc-sys-[0-9.]+)/build$")
  return()
endif()
set(lab_crate "${CMAKE_MATCH_1}")

# CMake reads a toolchain file more than once.
get_property(lab_hooked GLOBAL PROPERTY lab_hooked)
if(lab_hooked)
  return()
endif()
set_property(GLOBAL PROPERTY lab_hooked TRUE)

set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG" CACHE STRING "")

function(lab_build_only_the_archive crate)
  set(cache "$ENV{XDG_CACHE_HOME}")
  if(NOT cache)
    set(cache "$ENV{HOME}/.cache")
  endif()
  set(folder "${cache}/hlsl-lab-build/${crate}-$ENV{TARGET}-${CMAKE_CXX_COMPILER_ID}-${CMAKE_CXX_COMPILER_VERSION}")
  set(archive "${folder}/libshaderc_combined.a")

  foreach(project spirv-headers spirv-tools glslang shaderc)
    set_property(DIRECTORY ${project} PROPERTY EXCLUDE_FROM_ALL TRUE)
  endforeach()

  if(NOT EXISTS "${archive}")
    # Most of the optimiser's build time goes on parsing the same headers in every file.
    target_precompile_headers(SPIRV-Tools-opt PRIVATE
      "${CMAKE_SOURCE_DIR}/spirv-tools/source/opt/pass.h"
      "${CMAKE_SOURCE_DIR}/spirv-tools/source/opt/ir_builder.h")
    # The rename means that an interrupted copy never counts as a finished build.
    string(RANDOM suffix)
    add_custom_target(lab_keep_archive ALL
      COMMAND "${CMAKE_COMMAND}" -E make_directory "${folder}"
      COMMAND "${CMAKE_COMMAND}" -E copy "$<TARGET_FILE:shaderc_combined>" "${archive}.${suffix}"
      COMMAND "${CMAKE_COMMAND}" -E rename "${archive}.${suffix}" "${archive}")
    add_dependencies(lab_keep_archive shaderc_combined)
  endif()
  install(FILES "${archive}" DESTINATION lib)
endfunction()

cmake_language(EVAL CODE "cmake_language(DEFER CALL lab_build_only_the_archive ${lab_crate})")
