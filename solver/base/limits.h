/* Sizes beyond which input is refused. They keep every index into a mesh or a nodal vector within an int. */
#pragma once

enum {
    MAX_DIMENSION = 3,
    MAX_CORNERS = MAX_DIMENSION + 1,
    MAX_STATES = 200,
    MAX_FIELDS = 1 + MAX_STATES, /* u and the states */
    MAX_NODES = 30000000,
    MAX_CELLS = 180000000,
    MAX_STEPS = 10000000,
};
