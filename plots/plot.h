/* `plot`: every figure that a study has the data for, drawn by gnuplot from results.db alone. */
#pragma once

#include "results/store/store.h"

#include <stdio.h>

typedef struct {
    const char *scripts; /* the folder of the shipped *.gp files */
    const char *out;     /* a study's figures, with their data and scripts, go to OUT/STUDY/figures */
} PlotFolders;

/* Writes SVG, PNG and PDF files and prints the path of each figure to `listing`, which may be NULL. */
bool plot_study(Store *store, const char *study, const PlotFolders *folders, FILE *listing, Trouble *trouble);
