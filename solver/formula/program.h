/* Expressions compiled for batches of points. A program does not change, and runs without allocating, on any thread.
 * A point's result does not depend on its place in the batch. */
#pragma once

#include "solver/formula/graph.h"

typedef struct Program Program;

/* The `uniform` variables have one value for a whole batch; what depends on them alone is computed once.
 * Failures go to the graph, which the program does not need afterwards. */
Program *program_compile(Graph *graph, const Expr *outputs, int output_count, VariableSet uniform);

enum { NO_VARIABLE_OVERWRITTEN = -1 };

/* The same, where output i may take the place of the variable first_overwritten + i. */
Program *program_compile_in_place(Graph *graph, const Expr *outputs, int output_count, VariableSet uniform,
                                  int first_overwritten);
void program_destroy(Program *program);

/* inputs[variable] is [count], or one value if it is uniform, and is read only if the expressions use it.
 * outputs[i] is [count]; a program's only output may be one of its inputs. */
void program_run(const Program *program, int count, const double *const *inputs, double *const *outputs);
