#include "solver/formats/vtk/cells.h"

#include "solver/base/memory.h"

#include <inttypes.h>

enum { VTK_PIXEL = 8, VTK_VOXEL = 11, VTK_POLYHEDRON = 42, ANY = -1, DUPLICATE_OR_HIDDEN = 1 | 32 };

static const char GHOSTS[] = "vtkGhostType";
static const int POLY_TYPES[POLY_KIND_COUNT] = {2, 4, 7, 6};

/* By VTK's number. Cells of every order list their corners first. */
// clang-format off
static const ElementType TYPES[] = {
    [0] = {SHAPE_POINT, ANY}, [1] = {SHAPE_POINT, ANY}, [2] = {SHAPE_POINT, ANY},
    [4] = {SHAPE_POLYLINE, ANY}, [6] = {SHAPE_STRIP, ANY}, [7] = {SHAPE_POLYGON, ANY},
    [3] = {SHAPE_LINE, 2}, [21] = {SHAPE_LINE, 3}, [35] = {SHAPE_LINE, 4},
    [5] = {SHAPE_TRIANGLE, 3}, [22] = {SHAPE_TRIANGLE, 6}, [34] = {SHAPE_TRIANGLE, 7},
    [8] = {SHAPE_QUADRILATERAL, 4}, [9] = {SHAPE_QUADRILATERAL, 4}, [23] = {SHAPE_QUADRILATERAL, 8},
    [28] = {SHAPE_QUADRILATERAL, 9}, [30] = {SHAPE_QUADRILATERAL, 6},
    [10] = {SHAPE_TETRAHEDRON, 4}, [24] = {SHAPE_TETRAHEDRON, 10},
    [11] = {SHAPE_HEXAHEDRON, 8}, [12] = {SHAPE_HEXAHEDRON, 8}, [25] = {SHAPE_HEXAHEDRON, 20},
    [29] = {SHAPE_HEXAHEDRON, 27}, [33] = {SHAPE_HEXAHEDRON, 24},
    [13] = {SHAPE_PRISM, 6}, [26] = {SHAPE_PRISM, 15}, [31] = {SHAPE_PRISM, 12}, [32] = {SHAPE_PRISM, 18},
    [14] = {SHAPE_PYRAMID, 5}, [27] = {SHAPE_PYRAMID, 13}, [37] = {SHAPE_PYRAMID, 19},
    /* Lagrange, then Bézier */
    [68] = {SHAPE_LINE, ANY}, [69] = {SHAPE_TRIANGLE, ANY}, [70] = {SHAPE_QUADRILATERAL, ANY},
    [71] = {SHAPE_TETRAHEDRON, ANY}, [72] = {SHAPE_HEXAHEDRON, ANY}, [73] = {SHAPE_PRISM, ANY}, [74] = {SHAPE_PYRAMID, ANY},
    [75] = {SHAPE_LINE, ANY}, [76] = {SHAPE_TRIANGLE, ANY}, [77] = {SHAPE_QUADRILATERAL, ANY},
    [78] = {SHAPE_TETRAHEDRON, ANY}, [79] = {SHAPE_HEXAHEDRON, ANY}, [80] = {SHAPE_PRISM, ANY}, [81] = {SHAPE_PYRAMID, ANY},
};
// clang-format on

static bool is_index(double value, double low, double high) {
    return value >= low && value <= high && value == (double)(int64_t)value;
}

static ElementType type_of(double number, int count, int64_t cell, const Scanner *place) {
    const ElementType known = is_index(number, 0, COUNT_OF(TYPES) - 1) ? TYPES[(int)number] : (ElementType){0};
    if (known.node_count == 0) {
        scan_refuse(place,
                    "cell %" PRId64
                    " has the type %g%s, which is not read; in ParaView, apply the filter Tetrahedralize",
                    cell, number, number == VTK_POLYHEDRON ? ", a polyhedron" : "");
    } else if (known.node_count == ANY ? count < SHAPES[known.shape].least_corners : count != known.node_count) {
        scan_refuse(place, "cell %" PRId64 " has %d points, which does not suit its type %g", cell, count, number);
    }
    const bool is_simplex = known.shape >= SHAPE_POLYLINE && count == SHAPES[known.shape].least_corners;
    return (ElementType){is_simplex ? (ElementShape)SHAPES[known.shape].dimension : known.shape, count};
}

void vtk_add_cells(Dataset *dataset, VtkCells *cells, int poly_kind, int first_point, const Scanner *place) {
    const int point_count = dataset->point_count - first_point;
    int *corners = NULL, capacity = 0;
    for (int64_t cell = 0, start = 0; cell < cells->count && scan_ok(place); cell++) {
        if (!is_index(cells->ends[cell], (double)start, fmin((double)cells->size, (double)start + MAX_NODES))) {
            scan_refuse(place, "cell %" PRId64 " ends at %g, outside what is left of the connectivity", cell,
                        cells->ends[cell]);
            break;
        }
        const int count = (int)((int64_t)cells->ends[cell] - start);
        const double number = cells->types != NULL ? cells->types[cell] : POLY_TYPES[poly_kind];
        const ElementType type = type_of(number, count, cell, place);
        for (int i = 0; scan_ok(place) && i < count && RESERVE(corners, capacity, count, dataset->failure); i++) {
            /* These two go row by row, and not round their faces. */
            const double point =
                cells->connectivity[start + (number == VTK_PIXEL || number == VTK_VOXEL ? i ^ (i >> 1 & 1) : i)];
            if (is_index(point, 0, point_count - 1)) {
                corners[i] = first_point + (int)point;
            } else {
                scan_refuse(place, "cell %" PRId64 " has the missing node %g: there are %d, numbered from 0", cell,
                            point, point_count);
            }
        }
        dataset_add_element(dataset, type, corners, place);
        start += count;
    }
    free(corners);
    free(cells->ends);
    free(cells->connectivity);
    free(cells->types);
    *cells = (VtkCells){0};
}

DataArray *vtk_array(Dataset *dataset, const char *name, Centring centring, int components, const Scanner *place) {
    const bool marks_ghosts = centring == ON_ELEMENTS && components == 1 &&
                              (strcmp(name, GHOSTS) == 0 || strcmp(name, "vtkGhostLevels") == 0);
    return marks_ghosts ? dataset_built_in_array(dataset, name, 1, place)
                        : dataset_array(dataset, name, centring, components, place);
}

void vtk_drop_ghosts(Dataset *dataset) {
    int count = 0;
    for (const DataArray *array = dataset->arrays; array != END_OF(dataset->arrays, dataset->array_count); array++) {
        const int mask = strcmp(array->name, GHOSTS) == 0 ? DUPLICATE_OR_HIDDEN : ~0;
        for (int cell = 0; array->is_built_in && cell < array->row_count && !failed(dataset->failure); cell++) {
            if (is_index(array->values[cell], 1, 255) && ((int)array->values[cell] & mask) != 0) {
                dataset->elements[cell].shape = SHAPE_GHOST;
                count++;
            }
        }
    }
    dataset_notice_ghosts(dataset, count);
}
