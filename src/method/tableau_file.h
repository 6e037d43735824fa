/* Tableaux as text: a table, a LaTeX array, or assignments in MATLAB or Python. */
#ifndef FIRK_METHOD_TABLEAU_FILE_H
#define FIRK_METHOD_TABLEAU_FILE_H

#include "method/tableau.h"

/* What firk_tableau_read does with the bytes of a file. On failure *tableau is NULL. */
firk_status firk_tableau_parse(firk_tableau **tableau, const unsigned char *bytes, size_t size,
                               firk_error *error);

#endif
