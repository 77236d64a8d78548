/* `plot`: every figure that a study has the data for, drawn by gnuplot from results.db alone. */
#pragma once

#include "results/store/store.h"

#include <limits.h>
#include <stdio.h>

typedef struct {
    const char *scripts; /* the folder of the shipped *.gp files */
    const char *out;     /* a study's figures, with their data and scripts, go to OUT/STUDY/figures */
} PlotFolders;

/* Writes SVG, PNG and PDF files of one shipped figure, such as "compare", or with NULL of all. Nothing is drawn where
 * the study lacks the data. Prints their paths to `listing`, which may be NULL. */
bool plot_figure(Store *store, const char *study, const char *name, const PlotFolders *folders, FILE *listing,
                 Failure *failure);

/* Fails unless the store has a run of the study. */
bool plot_require_study(Store *store, const char *study, const PlotFolders *folders, Failure *failure);

/* Whether gnuplot can be run. */
bool plot_is_available(void);

typedef struct {
    char name[NAME_MAX + 1]; /* its files are NAME.gp, NAME.svg, NAME.png and NAME.pdf */
    char title[128];
    char caption[1024];
    bool is_edited; /* the user has changed or added a script that draws it */
} Figure;

typedef struct {
    char folder[PATH_MAX];
    int count;
    Figure *items; /* for free(), also after a failure */
} Figures;

/* Draws the figure of that name, or with NULL the shipped figures and then the user's own, and describes them. */
bool figures_draw(Store *store, const char *study, const char *name, const PlotFolders *folders, Figures *figures,
                  Failure *failure);

extern const char *const FIGURE_FORMATS[3];

/* Runs folder/NAME.gp. NAME.svg, NAME.png and NAME.pdf appear whole or not at all. */
bool gnuplot_draw(const char *folder, const char *name, Failure *failure);

/* Removes those files, which an earlier version of the study may have left. */
void gnuplot_discard(const char *folder, const char *name);

/* `report`: draws the studies' figures afresh, writes the page to `path` and prints that path to `listing`. */
bool report_write(Store *store, const char *const *studies, int study_count, const PlotFolders *folders,
                  const char *path, FILE *listing, Failure *failure);
