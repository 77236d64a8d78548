/* Numbers pairs of nodes in the order in which they first come up. */
#pragma once

#include "solver/base/failure.h"

/* The ends of an edge, the lower first; twice the same for a node itself. */
typedef struct {
    int nodes[2];
} NodeParents;

/* Starts zeroed but for `latest`. All arrays are owned. */
typedef struct {
    int *latest;       /* [node_count], zeroed at first: 1 + the latest edge whose lower end the node is */
    int *before;       /* [count] likewise, the one before each */
    NodeParents *ends; /* [count] */
    int count, before_capacity, ends_capacity;
} EdgeTable;

/* Adds the edge if it is new. Gives -1 on failure. */
int edge_number(EdgeTable *table, int a, int b, Failure *failure);
void edge_table_release(EdgeTable *table);
