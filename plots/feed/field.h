/* Snapshots as images of a fixed size, so that a figure's bytes do not grow with the mesh. */
#pragma once

#include "plots/feed/patch.h"

#include <stdio.h>

enum { IMAGE_PIXELS = 256 }; /* along the longer side */

typedef struct {
    int size[2];
    double step[2];
    float *pixels; /* [size[1]][size[0]], from the lower left: the value at each centre, or NaN outside the mesh */
} Image;

/* Of a 2D patch. Free the pixels. */
Image image_of_patch(const Patch *patch, Failure *failure);

/* The list Name(dimension, left, right, bottom, top, low, high, source), where `source` is what gnuplot's `plot` needs
 * to draw snapshot i: a part of the file folder/image, or in 1D a block of $Name_curve. */
bool write_fields(FILE *stream, const char *name, const Rows *rows, const char *folder, const char *image,
                  Failure *failure);
