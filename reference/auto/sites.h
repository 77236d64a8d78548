/* One resolution in space: the sites at which u and the states are held, and the diffusion between them. */
#pragma once

#include "reference/reference.h"
#include "solver/base/memory.h"
#include "solver/splitting/cells.h"

typedef struct SpaceMethod SpaceMethod;
typedef struct SitesState SitesState; /* each method defines its own */

/* What the levels of one problem share. */
typedef struct {
    const ReferenceSetup *setup;
    const SpaceMethod *method;
    Point conductivity; /* cosines: the diagonal of M */
    bool has_edges;     /* cosines: the stimulus has */
    int graded_level;   /* elements: the level at which the mesh is graded towards rough data; no lower one is made */
} Layout;

/* Zeroed, it is empty. Everything but the method is owned. */
typedef struct {
    const SpaceMethod *method;
    CellSites cells;
    Point *positions;
    int *order;
    double spacing;    /* the widest, over the root of the conductivity: its square is a time */
    double refinement; /* this spacing over the next level's */
    double best_rate;  /* no change between levels is expected to be below this share of the one before */
    char size[64];     /* in words */
    SitesState *state;
} Sites;

enum { WIDEST_STENCIL = 8 };

/* A field's value at one point is Σ weights[i] field[sites[i]]. */
typedef struct {
    int count;
    int sites[WIDEST_STENCIL * WIDEST_STENCIL * WIDEST_STENCIL];
    double weights[WIDEST_STENCIL * WIDEST_STENCIL * WIDEST_STENCIL];
} Stencil;

struct SpaceMethod {
    const char *name;
    double bytes[MAX_DIMENSION]; /* that the diffusion takes for each site */
    bool (*create)(const Layout *layout, int level, Sites *sites, Failure *failure);
    void (*destroy)(SitesState *state);
    /* `width` is the sites along an axis, where the method has a choice. Threads may call it at once. */
    void (*stencil)(const SitesState *state, Point point, int width, Stencil *stencil);

    /* The rest serve one march, between these two. `end` follows also a `begin` that failed. */
    bool (*begin)(SitesState *state, Failure *failure);
    void (*end)(SitesState *state);
    const double *(*currents)(SitesState *state, double t, Failure *failure); /* [count], until the next call */
    bool (*diffuse)(SitesState *state, double length, const double *before, double *after, Failure *failure);
    void (*persist)(SitesState *state, Archive *archive); /* NULL: nothing */
};

extern const SpaceMethod cosine_method, element_method;

/* Whether cosines suit the problem; if so it sets their part of the layout. */
bool cosines_suit(Layout *layout, Failure *failure);

static inline void sites_release(Sites *sites) {
    if (sites->state != NULL) {
        sites->method->destroy(sites->state);
    }
    free(sites->positions);
    free(sites->order);
    *sites = (Sites){0};
}

static inline double stencil_value(const Stencil *stencil, const double *field) {
    double value = 0;
    for (int i = 0; i < stencil->count; i++) {
        value += stencil->weights[i] * field[stencil->sites[i]];
    }
    return value;
}
