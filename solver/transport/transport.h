/* Estimates the error e = true − computed itself, by marching its equation beside the run in P2 and to a higher order
 * in time. It reads only the problem and the trajectory. docs/transport.md has the method. */
#pragma once

#include "solver/element/norms.h"
#include "solver/march/trajectory.h"
#include "solver/mesh/locate.h"

typedef struct Transport Transport;

/* The full norms over (0, t) of the errors that each cause alone would make. The errors add as functions, so their
 * norms may sum to more than the whole, where they cancel, or combine as squares. */
typedef struct {
    double space, time, linearisation;
} ErrorSplit;

typedef struct {
    ErrorSquares squares; /* over (0, t) */
    ErrorSplit split;     /* zero unless wanted */
    int order;            /* in time, of the run's scheme */
    double doubt;         /* the estimate's own estimated error, relative */
    bool is_trusted;
    char reason[160]; /* why it is not trusted, as a clause for a table's note; or empty */
} TransportReport;

/* The problem must outlive it. The split costs about half as much again. */
Transport *transport_create(const Problem *problem, const MarchSettings *run, bool wants_split, Failure *failure);
void transport_destroy(Transport *transport);

/* Takes every step in order, from step 0; mesh and step length may change. A run too coarse to be judged is no
 * failure, but a report that is not trusted. */
bool transport_observe(Transport *transport, const Step *step, Failure *failure);

/* Saves, or restores into a new one; `step` is what trajectory_persist gave. */
bool transport_persist(Transport *transport, const Step *step, Archive *archive, Failure *failure);

/* The rest describe the end of the step just observed, on its mesh. */
TransportReport transport_report(const Transport *transport);

/* nodes: [node_count] e of one field. */
void transport_nodal_error(const Transport *transport, int field, double *nodes);

/* e_u at a point. A probe that is fed u_h + e_u at every step gives the corrected activation time. */
double transport_error_at(const Transport *transport, const Location *location);

/* cells: [cell_count] ‖e_u‖²_H1 + ‖e_w‖²_L2 on each cell. */
void transport_cell_errors(const Transport *transport, double *cells);
