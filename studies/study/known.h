/* The sections and keys that a study file may have. */
#pragma once

#include "studies/study/entries.h"

/* Fails on the first unknown one, and names the nearest known. Keys that depend on the model are problem_create's. */
bool check_known(const Entries *entries, Failure *failure);
