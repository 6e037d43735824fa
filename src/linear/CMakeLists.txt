target_sources(firk_objects PRIVATE
  contest.c definiteness.c guards.c kronecker.c linear.c mass_solver.c none.c pencil_solver.c plain.c
  direct/backend.c direct/branches.c direct/choice.c direct/coarsening.c direct/direct.c
  direct/dissection.c direct/elimination_tree.c direct/forecast.c direct/front.c direct/klu.c
  direct/klu_triangular.c direct/lapack.c direct/multifrontal.c direct/ordering.c direct/panels.c
  direct/regularity.c direct/right_hand_sides.c direct/separator.c direct/simd_dense.c
  direct/static_pivot.c direct/verification.c
  iterative/gmres.c iterative/ilu.c iterative/iterative.c iterative/krylov.c
  iterative/linearization.c iterative/preconditioner.c iterative/principal.c iterative/user_solver.c
  multigrid/aggregation.c multigrid/balance.c multigrid/conversion.c multigrid/cycle.c
  multigrid/finest.c multigrid/galerkin.c multigrid/gauge.c multigrid/hierarchy.c
  multigrid/level.c multigrid/multigrid.c multigrid/numbering.c multigrid/pivots.c
  multigrid/smoother.c multigrid/species.c)

# SuiteSparse's ordering libraries, which come with KLU.
find_library(AMD_LIBRARY amd REQUIRED)
find_library(BTF_LIBRARY btf REQUIRED)
find_library(CAMD_LIBRARY camd REQUIRED)
target_link_libraries(firk_objects PUBLIC "${AMD_LIBRARY}" "${BTF_LIBRARY}" "${CAMD_LIBRARY}")
