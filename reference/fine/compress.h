/* Turns the stream of the reference's time levels into windows. */
#pragma once

#include "reference/fine/window.h"

typedef struct Compressor Compressor;

/* At no node does the stored change over a step miss the true one by more than `tolerance` times its largest value. */
Compressor *compressor_create(int nodes, int fields, double tolerance, Failure *failure);
void compressor_destroy(Compressor *compressor);

/* Takes the step with this index, from 1 on. When it ends a window, as the last does, the released `window` receives
 * the basis and the changes; otherwise it keeps its zero steps. previous, current: [node][field]. */
bool compressor_add(Compressor *compressor, int index, bool is_last, const double *previous, const double *current,
                    Window *window, Failure *failure);

/* Saves, or restores into a new compressor. */
bool compressor_persist(Compressor *compressor, Archive *archive, Failure *failure);
