/* A mesh as a file gives it, on its way to a Mesh. The cells are the elements of the highest dimension. */
#pragma once

#include "solver/formats/notices.h"
#include "solver/formats/scanner.h"
#include "solver/mesh/mesh.h"

typedef enum {
    SHAPE_POINT,
    SHAPE_LINE,
    SHAPE_TRIANGLE,
    SHAPE_TETRAHEDRON, /* up to here, a shape's value is its dimension */
    SHAPE_QUADRILATERAL,
    SHAPE_PYRAMID,
    SHAPE_PRISM,
    SHAPE_HEXAHEDRON,
    SHAPE_OCTAHEDRON,
    SHAPE_COUNT,
} ElementShape;

typedef struct {
    ElementShape shape;
    int node_count;
} ElementType;

typedef struct {
    int nodes[MAX_CORNERS]; /* places in the draft's nodes; zero beyond the corners */
    int region;
    int element; /* its place among the file's elements */
} DraftCell;

/* All zero but `scale` and `notices` at the start. The arrays are owned. */
typedef struct {
    double scale;
    MeshNotices *notices;
    int dimension;
    int node_count, node_capacity;
    int cell_count, cell_capacity;
    int name_count;
    Point *nodes;      /* [node_count], scaled */
    DraftCell *cells;  /* [cell_count] */
    RegionName *names; /* [name_count] */
    Point *fibres;     /* by element, as the file gives them; or NULL */
    Point *sheets;     /* likewise */
    int element_count;
    int shape_counts[SHAPE_COUNT];
    bool has_higher_order; /* among the cells */
} Draft;

/* Refuses more nodes than a mesh may have. */
bool draft_expect_nodes(const Draft *draft, int64_t count, const Scanner *scanner);

/* Reads x, y and z. */
Point draft_scan_point(const Draft *draft, Scanner *scanner);
bool draft_add_node(Draft *draft, Point point, const Scanner *scanner);

/* `corners` are the element's first nodes. It is kept once for each of its regions. */
bool draft_add_element(Draft *draft, ElementType type, const int corners[MAX_CORNERS], const int *regions,
                       int region_count, const Scanner *scanner);

/* Keeps one copy of a cell that is given for several regions: that of the region with the fewest cells. */
bool draft_merge_overlaps(Draft *draft, Failure *failure);

/* The finished mesh, or NULL when a failure is or was recorded. Releases the draft. */
Mesh *draft_finish(Draft *draft, const char *name, Failure *failure);
