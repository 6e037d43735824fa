# CVODES's own examples, with their sensitivities on.
if(NOT TARGET SUNDIALS::cvodes_shared)
  return()
endif()
add_library(cvodes_recorder MODULE derivatives.c)
firk_compiler_settings(cvodes_recorder)
target_include_directories(cvodes_recorder SYSTEM PRIVATE
  $<TARGET_PROPERTY:SUNDIALS::nvecserial,INTERFACE_INCLUDE_DIRECTORIES>)
target_link_libraries(cvodes_recorder PRIVATE ${CMAKE_DL_LIBS} m)

set(package cvodes)
set(drop_in cvode)
set(examples "${CVODE_EXAMPLES_DIR}/../cvodes")

macro(add_cvodes_example)
  add_example(${ARGV} SCRIPT run_cvodes.sh RECORDER cvodes_recorder)
endmacro()

foreach(name AdvDiff_ASAi_bnd AdvDiff_bnd Analytic_mels DirectDemo_ls Diurnal_kry Diurnal_kry_bp
    Hessian_ASA_FSA KrylovDemo_ls KrylovDemo_prec Particle_dns
    Pendulum_dns Roberts_ASAi_dns Roberts_ASAi_dns_constraints Roberts_dns
    Roberts_dns_constraints Roberts_dns_uw)
  add_cvodes_example(serial/cvs${name}.c "${cc}")
endforeach()
# The rounding of its differences stops a tighter CVODES in these, so firk makes the tight run.
set(by_firk TIGHTEST 1e-2 TIGHT_ON firk)
add_cvodes_example(serial/cvsRoberts_FSA_dns_Switch.c "${cc}" ${by_firk})
add_cvodes_example(serial/cvsDiurnal_FSA_kry.c "${cc}" ${by_firk} ARGUMENTS -sensi stg t)
add_cvodes_example(serial/cvsAdvDiff_FSA_non.c "${cc}" ARGUMENTS -sensi sim t)
add_cvodes_example(serial/cvsRoberts_FSA_dns.c "${cc}" ARGUMENTS -sensi sim f)
add_cvodes_example(serial/cvsRoberts_FSA_dns_constraints.c "${cc}" ARGUMENTS -sensi stg1 t)

set(klu MODULES sunlinsolklu FLAGS -I${KLU_INCLUDE_DIR})
add_cvodes_example(serial/cvsRoberts_klu.c "${cc}" ${klu})
add_cvodes_example(serial/cvsRoberts_ASAi_klu.c "${cc}" ${klu})
add_cvodes_example(serial/cvsRoberts_FSA_klu.c "${cc}" ${klu} ARGUMENTS -sensi stg1 t)
if(OpenMP_C_FOUND)
  add_cvodes_example(C_openmp/cvsAdvDiff_bnd_omp.c "${cc}" MODULES nvecopenmp
                     FLAGS ${OpenMP_C_FLAGS} ARGUMENTS 2)
endif()

set(mpi "${MPICC}" MODULES nvecparallel RANKS)
add_cvodes_example(parallel/cvsAdvDiff_ASAp_non_p.c ${mpi} 2)
add_cvodes_example(parallel/cvsAdvDiff_FSA_non_p.c ${mpi} 2 ARGUMENTS -sensi stg f)
add_cvodes_example(parallel/cvsAdvDiff_non_p.c ${mpi} 2)
foreach(name Diurnal_kry_bbd_p Diurnal_kry_p)
  add_cvodes_example(parallel/cvs${name}.c ${mpi} 4)
endforeach()

# These take half a minute together. .ci/run sets the option.
option(FIRK_LONG_TESTS "Also test the slowest examples of CVODES" OFF)
if(FIRK_LONG_TESTS)
  add_cvodes_example(parallel/cvsDiurnal_FSA_kry_p.c ${mpi} 4 ${by_firk} ARGUMENTS -sensi sim t)
  add_cvodes_example(serial/cvsFoodWeb_ASAi_kry.c "${cc}")
  add_cvodes_example(serial/cvsFoodWeb_ASAp_kry.c "${cc}")
  add_cvodes_example(parallel/cvsAtmDisp_ASAi_kry_bbd_p.c ${mpi} 4)
endif()
