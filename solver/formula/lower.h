/* Turns expressions into a program's scalars and instructions. A register is named by the instruction that writes it.
 */
#pragma once

#include "solver/formula/instruction.h"

/* An Instruction before its registers are shared out. */
typedef struct {
    Code code;
    Operation operation;
    int variable; /* of CODE_LOAD */
    int factors, reads;
    int output;
    int r[MAX_FACTORS + MAX_ADDENDS];
    int s[FIRST_WEIGHT + MAX_ADDENDS];
} Lowered;

typedef struct {
    int count, capacity;
    Lowered *items; /* [count], owned */
} LoweredProgram;

/* The scalars go to the program, and failures to the graph. */
LoweredProgram lower_graph(Graph *graph, const Expr *outputs, int output_count, VariableSet uniform,
                           int first_overwritten, Program *program);
