/* What a study has found, in a sentence or two: how wrong its finest row is, how sure that is, and what to refine. */
#pragma once

#include "results/analysis/summary.h"

typedef struct {
    char text[2048];
} Answer;

Answer answer_of(const Summary *summary);
