# CVODE's own examples, compiled unchanged from where the package put them.
find_path(CVODE_EXAMPLES_DIR serial/cvRoberts_dns.c
  PATHS "${FIRK_SUNDIALS_PREFIX}" ${CMAKE_PREFIX_PATH} ${CMAKE_SYSTEM_PREFIX_PATH}
  PATH_SUFFIXES share/doc/libsundials-dev/examples/cvode examples/cvode NO_DEFAULT_PATH)
if(NOT CVODE_EXAMPLES_DIR)
  message(STATUS "CVODE's examples are not installed, so the drop-in is not tested on them")
  return()
endif()

set(common_flags)
if(NOT FIRK_SUNDIALS_PREFIX STREQUAL /usr)
  list(APPEND common_flags "-I${FIRK_SUNDIALS_PREFIX}/include"
       "-Wl,-rpath,$<TARGET_FILE_DIR:SUNDIALS::cvode_shared>")
endif()
set(core)
if(SUNDIALS_VERSION VERSION_GREATER_EQUAL 7)
  set(core core)
  # conda-forge ships no examples, so those that were found may be an older system's.
  file(STRINGS "${CVODE_EXAMPLES_DIR}/serial/cvRoberts_dns.c" old_types REGEX " realtype ")
  if(old_types)
    list(APPEND common_flags -include "${CMAKE_CURRENT_SOURCE_DIR}/from_sundials_6.h")
  endif()
endif()

foreach(name cvode ida)
  add_library(${name}_recorder MODULE recorder.c)
  firk_compiler_settings(${name}_recorder)
  target_include_directories(${name}_recorder SYSTEM PRIVATE
    $<TARGET_PROPERTY:SUNDIALS::nvecserial,INTERFACE_INCLUDE_DIRECTORIES>)
  target_link_libraries(${name}_recorder PRIVATE ${CMAKE_DL_LIBS} m)

  add_executable(${name}_compare compare.c)
  firk_compiler_settings(${name}_compare)
  target_link_libraries(${name}_compare PRIVATE m)
endforeach()
target_compile_definitions(ida_recorder PRIVATE FOR_IDA)
target_compile_definitions(ida_compare PRIVATE FOR_IDA)

# add_example(source compiler [RANKS n] [TIGHTEST factor] [MODULES name...] [FLAGS flag...] [LIBRARIES file...]
#             [ARGUMENTS word...] [FAMILIES] [SCRIPT file RECORDER target [TIGHT_ON firk]])
# FAMILIES adds runs with other families, and with LD_PRELOAD. The variables `package`, `drop_in`
# and `examples` name the real library, the one that replaces it, and the folder.
function(add_example source compiler)
  cmake_parse_arguments(ARG "FAMILIES" "RANKS;TIGHTEST;TIGHT_ON;SCRIPT;RECORDER" "MODULES;FLAGS;LIBRARIES;ARGUMENTS" ${ARGN})
  get_filename_component(name ${source} NAME_WE)
  if(NOT ARG_SCRIPT)
    set(ARG_SCRIPT run.sh)
    set(ARG_RECORDER ${drop_in}_recorder)
  endif()
  foreach(module IN LISTS ARG_MODULES core)
    if(NOT TARGET SUNDIALS::${module})
      return()
    endif()
    list(APPEND ARG_LIBRARIES $<TARGET_LINKER_FILE:SUNDIALS::${module}_shared>)
  endforeach()
  if(NOT compiler OR NOT EXISTS "${examples}/${source}" OR (ARG_RANKS AND NOT MPIRUN))
    return()
  endif()
  # What the drop-in gives a program's link line.
  set(drop_in_link $<TARGET_LINKER_FILE:firk_${drop_in}> -Wl,-rpath,$<TARGET_FILE_DIR:firk_${drop_in}>)
  get_target_property(libraries firk_${drop_in} INTERFACE_LINK_LIBRARIES)
  list(FILTER libraries INCLUDE REGEX "^SUNDIALS::")
  list(TRANSFORM libraries REPLACE ".+" "$<TARGET_LINKER_FILE:\\0_shared>")
  list(JOIN drop_in_link " " drop_in_link)
  list(JOIN libraries " " libraries)
  list(PREPEND ARG_FLAGS ${common_flags})
  list(JOIN ARG_FLAGS " " flags)
  list(JOIN ARG_LIBRARIES " " extra)
  add_test(NAME ${package}_example_${name}
           COMMAND bash "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/${ARG_SCRIPT}" "${examples}/${source}"
                   ${ARG_ARGUMENTS})
  set(environment "COMPILER=${compiler}" "FLAGS=${flags}" "RANKS=${ARG_RANKS}" "MPIRUN=${MPIRUN}"
    "TIGHTEST=${ARG_TIGHTEST}" "LIBRARIES=${extra}" "FAMILIES=$<$<BOOL:${ARG_FAMILIES}>:${families}>"
    "TIGHT_ON=${ARG_TIGHT_ON}" "REAL_CVODE=$<TARGET_LINKER_FILE:SUNDIALS::${package}_shared>"
    "DROP_IN=$<TARGET_LINKER_FILE:firk_${drop_in}>" "DROP_IN_LINK=${drop_in_link} ${libraries}"
    "RECORDER=$<TARGET_FILE:${ARG_RECORDER}>" "COMPARE=$<TARGET_FILE:${drop_in}_compare>")
  set_tests_properties(${package}_example_${name} PROPERTIES
    LABELS slow TIMEOUT 600 ENVIRONMENT "${environment};${FIRK_MPI_ENVIRONMENT}")
endfunction()

set(package cvode)
set(drop_in cvode)
set(examples "${CVODE_EXAMPLES_DIR}")
set(families "gauss lobatto")
set(cc "${CMAKE_C_COMPILER}")
find_program(EXAMPLE_CXX c++)
find_program(MPICC mpicc)
find_program(MPICXX mpicxx)
find_program(MPIRUN mpirun)

foreach(name cvRoberts_dns cvAdvDiff_bnd cvDiurnal_kry)
  add_example(serial/${name}.c "${cc}" FAMILIES)
endforeach()
foreach(name cvAnalytic_mels cvDirectDemo_ls cvDisc_dns cvDiurnal_kry_bp cvKrylovDemo_ls
    cvKrylovDemo_prec cvParticle_dns cvPendulum_dns cvRoberts_dns_constraints cvRoberts_dns_negsol
    cvRoberts_dns_uw cvRocket_dns)
  add_example(serial/${name}.c "${cc}")
endforeach()
foreach(name cvRoberts_klu cvRoberts_block_klu)
  add_example(serial/${name}.c "${cc}" MODULES sunlinsolklu FLAGS -I${KLU_INCLUDE_DIR})
endforeach()
if(OpenMP_C_FOUND)
  add_example(C_openmp/cvAdvDiff_bnd_omp.c "${cc}" MODULES nvecopenmp FLAGS ${OpenMP_C_FLAGS}
              ARGUMENTS 2)
endif()
add_example(CXX_serial/cv_kpr.cpp "${EXAMPLE_CXX}")
add_example(CXX_serial/cv_heat2D.cpp "${EXAMPLE_CXX}")

foreach(name cvAdvDiff_non_p cvAdvDiff_diag_p)
  add_example(parallel/${name}.c "${MPICC}" RANKS 2 MODULES nvecparallel)
endforeach()
foreach(name cvDiurnal_kry_p cvDiurnal_kry_bbd_p)
  add_example(parallel/${name}.c "${MPICC}" RANKS 4 MODULES nvecparallel)
endforeach()
add_example(C_mpimanyvector/cvDiurnal_kry_mpimanyvec.c "${MPICC}" RANKS 4
            MODULES nvecmpimanyvector nvecparallel)
add_example(CXX_parallel/cv_heat2D_p.cpp "${MPICXX}" RANKS 2 MODULES nvecparallel
            ARGUMENTS --np 2 1)

find_package(HYPRE QUIET)
if(HYPRE_FOUND)
  set(hypre FLAGS -I${HYPRE_INCLUDE_DIR} LIBRARIES ${HYPRE_LIBRARY})
  add_example(parhyp/cvAdvDiff_non_ph.c "${MPICC}" RANKS 2 MODULES nvecparhyp ${hypre})
  foreach(name cv_heat2D_hypre_pfmg cv_heat2D_hypre_ls)
    add_example(CXX_parhyp/${name}.cpp "${MPICXX}" RANKS 2 MODULES nvecparallel ${hypre}
                ARGUMENTS --np 2 1 --mesh 16 16 --tf 0.2 --nout 4)
  endforeach()
endif()

include(Cvodes.cmake)
include("${PROJECT_SOURCE_DIR}/tests/ida/Examples.cmake")
