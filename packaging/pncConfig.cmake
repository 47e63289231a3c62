# find_package(pnc) for CMake 3.20 and later. It defines PNC_EXECUTABLE and
#
#   pnc_add_controller(<target> <net> [NAME <name>] [PREFIX <prefix>] [DEFINES <NAME=N>...]
#                      [IMPORT_DIRS <folder>...] [WERROR] [ALLOW <warning>...]
#                      [OPTIONS <option>...])
#
# which compiles the net to <name>.c and <name>.h, adds both to the target, and lets the target and
# its users include the header. pnc runs on the build machine and nothing is linked, so the package
# is the same for every toolchain.

if(CMAKE_VERSION VERSION_LESS 3.20)
  set(pnc_FOUND FALSE)
  set(pnc_NOT_FOUND_MESSAGE "pnc needs CMake 3.20 or later, for dependency files")
  return()
endif()

get_filename_component(_pnc_here "${CMAKE_CURRENT_LIST_DIR}" REALPATH)
get_filename_component(_pnc_bin "${_pnc_here}/../../../bin" ABSOLUTE)
find_program(PNC_EXECUTABLE pnc HINTS "${_pnc_bin}" NO_DEFAULT_PATH NO_CMAKE_FIND_ROOT_PATH
             DOC "The Petri net compiler")
if(NOT PNC_EXECUTABLE)
  set(pnc_FOUND FALSE)
  set(pnc_NOT_FOUND_MESSAGE "there is no pnc in ${_pnc_bin}; set PNC_EXECUTABLE")
  return()
endif()
unset(_pnc_here)
unset(_pnc_bin)

# A function keeps the policies under which it was defined, whatever the project asks for.
cmake_policy(PUSH)
cmake_policy(VERSION 3.20...3.25)

function(pnc_add_controller target net)
  cmake_parse_arguments(PARSE_ARGV 2 arg "WERROR" "NAME;PREFIX" "DEFINES;IMPORT_DIRS;ALLOW;OPTIONS")
  if(arg_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR "pnc_add_controller: unknown arguments: ${arg_UNPARSED_ARGUMENTS}")
  endif()
  get_filename_component(net "${net}" ABSOLUTE)
  if(NOT DEFINED arg_NAME)
    get_filename_component(arg_NAME "${net}" NAME_WLE)
  endif()

  set(options ${arg_OPTIONS})
  if(DEFINED arg_PREFIX)
    list(APPEND options "--prefix=${arg_PREFIX}")
  endif()
  if(arg_WERROR)
    list(APPEND options "--werror")
  endif()
  foreach(warning IN LISTS arg_ALLOW)
    list(APPEND options "--allow=${warning}")
  endforeach()
  foreach(define IN LISTS arg_DEFINES)
    list(APPEND options "-D${define}")
  endforeach()
  foreach(folder IN LISTS arg_IMPORT_DIRS)
    get_filename_component(folder "${folder}" ABSOLUTE)
    list(APPEND options "-I${folder}")
  endforeach()

  set(folder "${CMAKE_CURRENT_BINARY_DIR}/pnc-generated/${target}")
  set(stem "${folder}/${arg_NAME}")
  add_custom_command(
    OUTPUT "${stem}.c" "${stem}.h"
    COMMAND "${CMAKE_COMMAND}" -E make_directory "${folder}"
    COMMAND "${PNC_EXECUTABLE}" "${net}" ${options} -o "${stem}.c" -MF "${stem}.d"
    DEPENDS "${net}" "${PNC_EXECUTABLE}"
    DEPFILE "${stem}.d"
    COMMENT "Proving and compiling the net ${arg_NAME}"
    VERBATIM)

  # A command reaches a target of another directory only through a target of its own.
  get_target_property(target_directory ${target} BINARY_DIR)
  if(NOT target_directory STREQUAL CMAKE_CURRENT_BINARY_DIR)
    string(MAKE_C_IDENTIFIER "${target}_pnc_${arg_NAME}" generator)
    add_custom_target(${generator} DEPENDS "${stem}.c" "${stem}.h")
    add_dependencies(${target} ${generator})
    set_source_files_properties("${stem}.c" "${stem}.h" TARGET_DIRECTORY ${target}
                                PROPERTIES GENERATED TRUE)
  endif()

  # Without C enabled, CMake would leave the controller out in silence.
  get_property(languages GLOBAL PROPERTY ENABLED_LANGUAGES)
  if(NOT "C" IN_LIST languages)
    message(FATAL_ERROR "pnc_add_controller: a controller is C; add C to the project's languages")
  endif()

  # The net's folder is searched too, since its `include` lines name headers that lie beside it.
  get_filename_component(net_folder "${net}" DIRECTORY)
  target_sources(${target} PRIVATE "${stem}.c" "${stem}.h")
  target_include_directories(${target} PUBLIC "$<BUILD_INTERFACE:${folder}>"
                                              "$<BUILD_INTERFACE:${net_folder}>")
endfunction()

cmake_policy(POP)
