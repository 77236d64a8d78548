#include "plots/feed/patch.h"

#include <limits.h>

static size_t size_of(Value value) {
    return value.kind == VALUE_BYTES ? value.size : 0;
}

static bool measure_box(Patch *patch) {
    for (int axis = 0; axis < patch->dimension; axis++) {
        patch->low[axis] = INFINITY;
        patch->high[axis] = -INFINITY;
        for (int i = 0; i < patch->point_count; i++) {
            const double x = patch->points[i * patch->dimension + axis];
            if (!isfinite(x)) {
                return false;
            }
            patch->low[axis] = fmin(patch->low[axis], x);
            patch->high[axis] = fmax(patch->high[axis], x);
        }
        const double side = patch->high[axis] - patch->low[axis];
        if (!isnormal(side) || side < 0) {
            return false;
        }
        patch->extent = fmax(patch->extent, side);
    }
    return true;
}

bool patch_from_row(const Rows *rows, int row, Patch *patch, Failure *failure) {
    const int64_t dimension = rows_integer(rows, row, 0);
    const Value points = rows_value(rows, row, 1);
    const Value cells = rows_value(rows, row, 2);
    const Value values = rows_value(rows, row, 3);
    const size_t point_count = size_of(values) / sizeof(double);
    const size_t corner_count = size_of(cells) / sizeof(int32_t);
    bool is_sound = (dimension == 1 || dimension == 2) && point_count > 0 && point_count < INT_MAX / 2 &&
                    corner_count < INT_MAX && size_of(points) == (size_t)dimension * point_count * sizeof(double);
    *patch = (Patch){0};
    if (is_sound) {
        *patch = (Patch){.dimension = (int)dimension,
                         .point_count = (int)point_count,
                         .cell_count = (int)corner_count / ((int)dimension + 1),
                         .points = points.bytes,
                         .cells = cells.bytes,
                         .values = values.bytes};
        is_sound = measure_box(patch);
    }
    for (size_t i = 0; i < corner_count && is_sound; i++) {
        is_sound = patch->cells[i] >= 0 && patch->cells[i] < patch->point_count;
    }
    return is_sound || FAIL(failure, FAILURE_INPUT, "cannot draw a snapshot: its points, cells and values disagree");
}

typedef struct {
    double x, value;
} CurvePoint;

static int compare_nodes(const void *left, const void *right) {
    const double a = ((const CurvePoint *)left)->x;
    const double b = ((const CurvePoint *)right)->x;
    return (a > b) - (a < b);
}

bool patch_add_curve(const Patch *patch, int block, Rows *curve, Failure *failure) {
    CurvePoint *nodes = memory_allocate((size_t)patch->point_count, sizeof *nodes, failure);
    if (nodes == NULL) {
        return false;
    }
    for (int i = 0; i < patch->point_count; i++) {
        nodes[i] = (CurvePoint){patch->points[i], patch->values[i]};
    }
    qsort(nodes, (size_t)patch->point_count, sizeof *nodes, compare_nodes);
    curve->width = 3;
    for (int i = 0; i < patch->point_count && !failed(failure); i++) {
        rows_add(curve, VALUES(as_integer(block), as_real(nodes[i].x), as_real(nodes[i].value)), failure);
    }
    free(nodes);
    return !failed(failure);
}
