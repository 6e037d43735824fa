# firk_compiler_settings(target): the language level and warnings of all of firk's own code.

include(CheckCSourceCompiles)
check_c_source_compiles("
  __attribute__((target_clones(\"avx512f\", \"fma\", \"default\"))) static int f(void) { return 0; }
  int main(void) { return f(); }" FIRK_HAVE_TARGET_CLONES)

function(firk_compiler_settings target)
  set_target_properties(${target} PROPERTIES
    C_STANDARD 11 C_STANDARD_REQUIRED ON C_EXTENSIONS OFF)
  target_compile_definitions(${target} PRIVATE _POSIX_C_SOURCE=200809L)
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion -Wstrict-prototypes
    -Wmissing-prototypes -Wvla -Wformat=2 -Wundef -Wwrite-strings
    $<$<BOOL:${FIRK_WERROR}>:-Werror>)
endfunction()
