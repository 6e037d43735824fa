/* The diagram of a run's step sizes and orders, from the solver's log. */
#ifndef FIRK_HISTORY_H
#define FIRK_HISTORY_H

#include <stdbool.h>
#include <stddef.h>

/* Returns false with the cause. */
bool draw_history(const char *log_path, const char *title, const char *path, char *message,
                  size_t size);

#endif
