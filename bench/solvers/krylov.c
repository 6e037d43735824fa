#include "solvers/krylov.h"

#include "cli/progress.h"
#include "preconditioners/grid_levels.h"
#include "preconditioners/preconditioner.h"

#include <sunmatrix/sunmatrix_sparse.h>

#include <dlfcn.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct preconditioner {
    const preconditioner_kind *kind; /* NULL for the problem's own */
    void *self;
    SUNMatrix J;
    jacobian_vectors vectors;
    bool has_jacobian;
};

static const char boomeramg_file[] = "firk-boomeramg.so";

static bool find_boomeramg(char path[PATH_MAX])
{
    const ssize_t length = readlink("/proc/self/exe", path, PATH_MAX - sizeof boomeramg_file);

    path[length > 0 ? length : 0] = '\0';

    char *slash = strrchr(path, '/');

    if (slash)
        memcpy(slash + 1, boomeramg_file, sizeof boomeramg_file);
    return slash && access(path, R_OK) == 0;
}

static const preconditioner_kind *kind_for(algebra choice)
{
    static const preconditioner_kind *loaded;
    char path[PATH_MAX];

    if (choice != ALGEBRA_BOOMERAMG)
        return choice == ALGEBRA_GEOMETRIC ? &geometric_kind : &ilu_kind;

    void *library = !loaded && find_boomeramg(path) ? dlopen(path, RTLD_NOW | RTLD_LOCAL) : NULL;

    if (library)
        loaded = dlsym(library, "boomeramg_kind");
    return loaded;
}

const char *preconditioner_missing(algebra choice)
{
    char path[PATH_MAX];

    if (choice != ALGEBRA_BOOMERAMG || find_boomeramg(path))
        return NULL;
    return "BoomerAMG needs hypre and MPI, and the command in its build folder";
}

bool start_preconditioner(algebra choice)
{
    const preconditioner_kind *kind = kind_for(choice);

    return kind && (!kind->start || kind->start());
}

const char *preconditioner_objection(algebra choice, const problem *p)
{
    if (p->residual && is_iterative(choice) && choice != ALGEBRA_OWN && choice != ALGEBRA_PLAIN)
        return "a residual has no preconditioner but its own";
    if (choice == ALGEBRA_OWN && (p->residual ? !p->residual_prec_solve : !p->prec_solve))
        return "it needs a problem with a preconditioner of its own";
    if (choice == ALGEBRA_GEOMETRIC && (!p->grid[0] || problem_species(p) > MAX_GRID_SPECIES))
        return "geometric multigrid needs a box of points, with at most 32 unknowns at each";
    return NULL;
}

bool open_preconditioner(trial *t)
{
    if (t->spec->algebra == ALGEBRA_PLAIN)
        return true;

    struct preconditioner *P = calloc(1, sizeof *P);

    t->preconditioner = P;
    if (!P || t->spec->algebra == ALGEBRA_OWN)
        return P != NULL;
    P->kind = kind_for(t->spec->algebra);
    P->self = P->kind->open(&t->p);
    P->J = problem_matrix(&t->p, STORAGE_SPARSE, t->y->sunctx);
    return open_jacobian_vectors(&P->vectors, t->y) && P->self && P->J;
}

void close_preconditioner(trial *t)
{
    struct preconditioner *P = t->preconditioner;

    if (!P)
        return;
    if (P->self)
        P->kind->close(P->self);
    SUNMatDestroy(P->J);
    close_jacobian_vectors(&P->vectors);
    free(P);
    t->preconditioner = NULL;
}

int preconditioner_setup(double t, N_Vector y, N_Vector f, sunbooleantype jok, sunbooleantype *jcur,
                         double gamma, void *data)
{
    trial *run = data;
    struct preconditioner *P = run->preconditioner;
    int code = 0;

    *jcur = !jok || !P->has_jacobian;
    if (P->kind && *jcur)
        code = problem_jacobian_at(&run->p, t, y, f, P->J, &P->vectors);
    P->has_jacobian = code == 0;
    if (code)
        return code;

    const double start = read_clock(run->cpu_clock);

    code = P->kind ? !P->kind->factor(P->self, SM_DATA_S(P->J), *jcur, gamma)
                   : problem_prec_setup(t, y, f, jok, jcur, gamma, &run->p);
    run->linear_seconds += read_clock(run->cpu_clock) - start;
    run->work[WORK_JACOBIANS] += P->kind && *jcur;
    run->work[WORK_FACTORIZATIONS]++;
    return code;
}

int preconditioner_solve(double t, N_Vector y, N_Vector f, N_Vector r, N_Vector z, double gamma,
                         double delta, int side, void *data)
{
    trial *run = data;
    const struct preconditioner *P = run->preconditioner;
    const double start = read_clock(run->cpu_clock);
    int code = 0;

    if (P->kind)
        P->kind->solve(P->self, NV_DATA_S(r), NV_DATA_S(z));
    else
        code = problem_prec_solve(t, y, f, r, z, gamma, delta, side, &run->p);
    run->linear_seconds += read_clock(run->cpu_clock) - start;
    return code;
}

int residual_prec_setup(double t, N_Vector y, N_Vector yp, N_Vector r, double cj, void *data)
{
    trial *run = data;
    const double start = read_clock(run->cpu_clock);
    const int code = problem_residual_prec_setup(t, y, yp, r, cj, &run->p);

    run->linear_seconds += read_clock(run->cpu_clock) - start;
    run->work[WORK_FACTORIZATIONS]++;
    return code;
}

int residual_prec_solve(double t, N_Vector y, N_Vector yp, N_Vector r, N_Vector b, N_Vector z,
                        double cj, double delta, void *data)
{
    trial *run = data;
    const double start = read_clock(run->cpu_clock);
    const int code = problem_residual_prec_solve(t, y, yp, r, b, z, cj, delta, &run->p);

    run->linear_seconds += read_clock(run->cpu_clock) - start;
    return code;
}

int jacobian_times(N_Vector v, N_Vector Jv, double t, N_Vector y, N_Vector f, void *data,
                   N_Vector tmp)
{
    trial *run = data;
    const double start = read_clock(run->cpu_clock);
    const int code = problem_times(v, Jv, t, y, f, &run->p, tmp);

    run->linear_seconds += read_clock(run->cpu_clock) - start;
    return code;
}
