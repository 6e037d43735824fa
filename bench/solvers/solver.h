/* The solvers that the benchmark compares, behind one interface. */
#ifndef FIRK_SOLVERS_SOLVER_H
#define FIRK_SOLVERS_SOLVER_H

#include "cli/output.h"
#include "problems/callbacks.h"

enum {
    LABEL_SIZE = 200
};

typedef enum {
    ALGEBRA_NATURAL, /* what suits the problem's Jacobian */
    ALGEBRA_DENSE,
    ALGEBRA_DIFFERENCES, /* dense, and the solver is given neither Jacobian nor pattern */
    ALGEBRA_BAND,
    ALGEBRA_KLU,
    /* The rest are GMRES, with the products of krylov.h and these preconditioners. */
    ALGEBRA_GMRES, /* ILU(0) */
    ALGEBRA_PLAIN, /* none */
    ALGEBRA_GEOMETRIC,
    ALGEBRA_BOOMERAMG,
    ALGEBRA_OWN, /* the problem's */
    ALGEBRAS
} algebra;

static inline bool is_iterative(algebra choice)
{
    return choice >= ALGEBRA_GMRES;
}

/* How derivatives are computed. Each is a word after a solver's name. */
enum {
    PERTURBED = 1,    /* without the problem's callback for sensitivities */
    STATE_ALONE = 2,  /* not at all */
    SIMULTANEOUS = 4, /* the last three choose CV_SIMULTANEOUS, */
    UNCONTROLLED = 8, /* no error test of sensitivities or of the adjoint's quadrature, */
    POLYNOMIAL = 16   /* and CV_POLYNOMIAL */
};

typedef struct solver_kind solver_kind;

typedef struct {
    const solver_kind *kind;
    algebra algebra;
    unsigned manner;
    char options[2 * LABEL_SIZE]; /* firk's, as firk_set_options takes them */
} solver_spec;

typedef enum {
    WORK_STEPS,
    WORK_REJECTIONS,
    WORK_ITERATIONS,
    WORK_RHS_EVALS,
    WORK_JACOBIANS,
    WORK_FACTORIZATIONS, /* matrices, real or complex; or set-ups of the preconditioner */
    WORK_KRYLOV_ITERATIONS,
    WORK_KINDS
} work;

/* One integration. It is the user data of all callbacks, which may also take it for its problem. */
typedef struct {
    problem p;
    const solver_spec *spec;
    double rtol, atol;
    bool cpu_clock;
    N_Vector y;          /* the initial state, and afterwards the final one */
    double *results;     /* problem_result_count of them, which a solver of derivatives fills */
    long recorded_steps; /* of CVODES's last forward run, or 0 */
    long work[WORK_KINDS];
    double linear_seconds; /* in KLU, the preconditioner and Jacobian products */
    struct preconditioner *preconditioner;
    char message[MESSAGE_SIZE]; /* why it failed */
} trial;

struct solver_kind {
    const char *name;
    bool takes_options; /* it is firk, in one guise or another */
    bool is_sundials;
    unsigned manners; /* that it takes; 0 if it computes no derivatives */
    /* Loads what it needs, and returns why it cannot run here, or NULL. May itself be NULL. */
    const char *(*missing)(void);
    /* Why it is not meant for this problem and linear algebra, or NULL. May itself be NULL. */
    const char *(*objection)(const problem *p, algebra choice);
    /* Creates a solver, integrates and destroys it. NULL if it was not built. */
    bool (*solve)(trial *t);
};

extern const solver_kind firk_kind, dropin_kind, cvode_kind, cvodes_kind, arkode_kind, ida_kind,
    radau5_kind;

/* Reads NAME[:ALGEBRA][:MANNER]...[:key=value]..., or returns false with the cause. */
bool parse_solver(const char *label, solver_spec *spec, char *message, size_t size);

/* Why the solver cannot run on this machine, or NULL. */
const char *solver_missing(const solver_spec *spec);

/* Why it is not meant for the problem, or NULL. */
const char *solver_objection(const solver_spec *spec, const problem *p);

/* The format in which the trial's solver gets the Jacobian. */
storage trial_storage(const trial *t);

static inline bool trial_differentiates(const trial *t)
{
    return t->p.derivatives && !(t->spec->manner & STATE_ALONE);
}

/* Whether a direct peer gets problem_jacobian. If not, it takes differences of its own. */
bool trial_gives_jacobian(const trial *t);

/* Records the cause and returns false. */
bool trial_failed(trial *t, const char *format, ...) PRINTF_LIKE(2, 3);

#endif
