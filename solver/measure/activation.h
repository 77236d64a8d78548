/* The activation time of every node. When the mesh changes, old nodes keep their time and new ones interpolate. */
#pragma once

#include "solver/march/trajectory.h"

typedef struct ActivationMap ActivationMap;

ActivationMap *activation_map_create(double level, Failure *failure);
void activation_map_destroy(ActivationMap *map);

/* Takes every step in order, from step 0. `other` is NULL, or [node_count] values that stand for u at its end. */
bool activation_map_observe(ActivationMap *map, const Step *step, const double *other, Failure *failure);

/* [node_count] of the latest step's mesh; NaN where u has not yet reached the level. */
const double *activation_map_times(const ActivationMap *map);

/* Saves, or restores into a new map; `step` is what trajectory_persist gave. */
bool activation_map_persist(ActivationMap *map, const Step *step, Archive *archive, Failure *failure);
