# cmake -DFIRK=command -DVERSION=... -DOUTPUT=file -P ManPage.cmake
# Fills firk.1.in with the command's own help, so that the page always lists the flags that exist.

function(help_text result)
  execute_process(COMMAND "${FIRK}" ${ARGN} --help OUTPUT_VARIABLE text
                  OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
  set(${result} "${text}" PARENT_SCOPE)
endfunction()

help_text(overview)
string(REGEX MATCHALL "\n  [a-z]+" names "${overview}")
list(TRANSFORM names STRIP)

set(SUBCOMMANDS "")
foreach(name IN LISTS names)
  help_text(text ${name})
  string(REPLACE "\\" "\\e" text "${text}")
  string(REPLACE "-" "\\-" text "${text}")
  string(REGEX REPLACE "\n([.'])" "\n\\\\&\\1" text "${text}")
  string(APPEND SUBCOMMANDS ".SS \"firk ${name}\"\n.nf\n${text}\n.fi\n")
endforeach()
string(STRIP "${SUBCOMMANDS}" SUBCOMMANDS)
configure_file("${CMAKE_CURRENT_LIST_DIR}/firk.1.in" "${OUTPUT}" @ONLY)
file(TOUCH "${OUTPUT}")
