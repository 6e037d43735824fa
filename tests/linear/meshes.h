/* Jacobians of transport and reaction on a box of cells with closed walls. */
#ifndef FIRK_TESTS_MESHES_H
#define FIRK_TESTS_MESHES_H

#include "matrices.h"

/* Zeros ask for plain diffusion of one species, with entries of 1 between neighbours. */
typedef struct {
    int points, axes;
    int species;
    bool blocked;     /* numbers the unknowns species by species */
    bool immobile;    /* the last species stays in place */
    double exchange;  /* the rate at which each species turns into each other, times its number */
    double stretch;   /* the decades by which diffusion along the first axis is weaker */
    double contrast;  /* the decades of diffusivity in a checkerboard */
    double capacity;  /* the decades of heat capacity in it, which divides the rows */
    double swirl;     /* the cell Peclet number at the rim of a vortex, with upwind differences */
    bool fixed_walls; /* the cells at the walls have rows of zeros */
    bool scrambled;   /* the cells are numbered without order */
} mesh;

matrix mesh_jacobian(mesh m);

#endif
