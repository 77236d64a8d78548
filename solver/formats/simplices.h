/* Cuts an element into simplices of its own corners. Neighbours cut a face that they share alike. */
#pragma once

#include "solver/formats/dataset.h"

/* No element gives more. */
static inline int simplices_at_most(Element element) {
    const int dimension = SHAPES[element.shape].dimension;
    return element.shape == SHAPE_HEXAHEDRON   ? 6
           : element.shape == SHAPE_OCTAHEDRON ? 4
                                               : element.corner_count - dimension;
}

/* corners: [element.corner_count] places among the points. Writes [count][dimension + 1] to `cells`, and gives the
 * count. */
int simplices_of(Element element, const int *corners, const Point *points, int *cells);
