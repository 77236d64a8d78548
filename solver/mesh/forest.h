/* A conforming mesh as a forest of bisections over a coarsest one. It does not change: refining and coarsening grow a
 * new forest from the roots, so it holds nothing of the meshes before it, and its numbering follows from its shape. */
#pragma once

#include "solver/base/archive.h"
#include "solver/mesh/mesh.h"

/* Cells are kept above a millionth of their root's size, where their nodes still have ten digits to tell them apart. */
enum { MAX_HALVINGS = 20 };

/* A cell of the mesh, or one that was halved on the way to it. Nodes and cells have the mesh's numbers. */
typedef struct {
    int end;   /* the branch after its last descendant; its first child follows it, and the second the first's end */
    int depth; /* 0 for a root */
    int cell;  /* its first, or only, cell */
    int edge[2], middle; /* of a halved branch */
} Branch;

/* Everything is owned or retained. Cells are numbered in the branches' order, and nodes as cells first use them. */
typedef struct {
    Mesh *roots;
    Mesh *mesh; /* `roots` itself when nothing is halved */
    int count;
    Branch *branches; /* [count] depth first */
    int *root_nodes;  /* [roots->node_count] their numbers in the mesh */
    int references;
} Forest;

static inline bool branch_is_leaf(const Forest *forest, int branch) {
    return forest->branches[branch].end == branch + 1;
}

Forest *forest_create(Mesh *roots, Failure *failure);
Forest *forest_retain(Forest *forest);
void forest_release(Forest *forest);

/* The coarsest conforming forest that grants the wishes, [count]. A leaf's is the number of times to bisect it; a
 * halved branch stays halved unless its wish is 0. */
Forest *forest_adapt(const Forest *forest, const unsigned char *wishes, Failure *failure);

/* The coarsest common refinement of two forests on the same roots: one of them, retained, if it refines the other. */
Forest *forest_union(Forest *a, Forest *b, Failure *failure);

bool forest_equals(const Forest *a, const Forest *b);

/* Saves *forest, or restores a new one into it. */
bool forest_persist(Forest **forest, Mesh *roots, Archive *archive, Failure *failure);
