/* The continuous problem ∂t u − div(M∇u) + f = 0, ∂t w + g = 0 and its data. It is independent of the mesh size,
 * does not change once created, and is evaluated without allocating, from any thread. */
#pragma once

#include "solver/formula/parse.h"
#include "solver/mesh/mesh.h"
#include "solver/mesh/quadrature.h"
#include "solver/problem/datum.h"
#include "solver/problem/reaction.h"
#include "solver/problem/spec.h"

typedef struct Conductivity Conductivity;
typedef struct ProblemData ProblemData;

/* The tissue of one region. Material 0 is that of every region without a section of its own. */
typedef struct {
    int region;
    Reaction reaction;
    Conductivity *conductivity;          /* owned */
    bool varies_in_cell;                 /* M depends on position through a formula */
    double diffusivities[MAX_DIMENSION]; /* along the fibre, the sheet and the normal; NaN where one varies */
} Material;

/* About input that is valid, but unlikely to be meant. */
typedef struct {
    char text[512];
} Warning;

typedef struct {
    int dimension; /* the number of coordinates */
    int cell_dimension;
    int fields; /* u and the states */
    char field_names[MAX_FIELDS][MAX_NAME_LENGTH + 1];
    /* The size that each field reaches. All are 1 unless `is_scaled`, which a small model without units is not. */
    double scales[MAX_FIELDS];
    bool is_scaled;
    bool is_in_millivolts;
    double rest;          /* u in the model's own initial state */
    double reach;         /* a bound on |u| that seldom fails */
    uint64_t cellml_hash; /* of the equations in force; 0 without a CellML file */
    JacobianPattern pattern;
    double membrane; /* χ C in µF/mm³, by which conductivities and currents have been divided; 0 without [membrane] */
    int material_count;
    Material *materials; /* [material_count], owned */
    bool has_exact;      /* then the boundary flux is M∇u·ν of the exact u; otherwise it is zero */
    bool has_stimulus;
    /* On a curved mesh, the source that the exact u needs for its diffusion depends on the cell, and is not in f: it is
     * problem_cell_source inside each cell, and M∇u·ν on each of its sides. */
    bool has_cell_sources;
    Quadrature *cell_source_rule; /* owned; NULL without them */
    int switch_count;
    double *switch_times; /* [switch_count], owned, ascending: the last instant before each jump in t of f or g */
    int spatial_count;
    Datum *spatial; /* [spatial_count], owned; none with an exact solution */
    int warning_count;
    Warning *warnings; /* [warning_count], owned */
    uint64_t hash;     /* of all that determines the problem; stable between versions */
    ProblemData *data; /* owned */
} Problem;

/* The mesh gives the dimension, the regions that exist and any fibres; any refinement of it may be used later. */
Problem *problem_create(const ProblemSpec *spec, const Mesh *mesh, double end_time, Failure *failure);
void problem_destroy(Problem *problem);

const Material *problem_material(const Problem *problem, int region);

/* For schemes that compile steps of their own: one material's terms without the stimulus, [fields], and then its
 * current, in a new graph. */
Graph *problem_formulas(const Problem *problem, int material, Expr *formulas, Failure *failure);

/* True only if f and g are the same functions at both times. */
bool problem_is_same_at(const Problem *problem, double t, double other);

static inline bool problem_datum_holds(const Problem *problem, const Datum *datum, int region) {
    return datum->holds[problem_material(problem, region) - problem->materials];
}

/* Room to evaluate any of the spatial data. Release with free(). */
Enclosed *problem_datum_work(const Problem *problem, Failure *failure);

/* values: [fields][count]. */
void problem_initial(const Problem *problem, const Points *points, double *values);

/* M at points of one cell, acting along it: tensor is [dimension × dimension][count]. `divergence`, unless NULL,
 * receives Σ_i ∂_i M_ij as [dimension][count]. Both are NaN where a fibre is zero. */
void problem_conductivity(const Problem *problem, const Mesh *mesh, int cell, const Points *points, double *tensor,
                          double *divergence);

/* −div(M∇u) of the exact u along one cell, as [count], where the problem has cell sources. */
void problem_cell_source(const Problem *problem, const Mesh *mesh, int cell, const Points *points, double *sources);

/* Counts the cells of a surface in which M needs a fibre that is not the mesh's own. */
LeavingFibres problem_leaving_fibres(const Problem *problem, const Mesh *mesh);

/* The unit fibre at a cell's centroid: by formula, else from the mesh, else the x axis. Zero where there is none. */
Point problem_fibre(const Problem *problem, const Mesh *mesh, int cell);

/* The exact solution. values, rates (∂t): [fields][count]; gradient of u: [dimension][count]. Each may be NULL. */
void problem_exact(const Problem *problem, const Points *points, double *values, double *rates, double *gradient);
