#include "solver/mesh/order.h"

#include "solver/base/memory.h"

#include <math.h>

enum { KEY_BITS = 48, DIGIT_BITS = 8, DIGITS = 1 << DIGIT_BITS, MANY_CELLS = 100000 };

typedef struct {
    uint64_t key;
    int cell;
} Keyed;

/* The position along Hilbert's curve of a point with integer coordinates (Skilling 2004). */
static uint64_t curve_position(uint32_t x[MAX_DIMENSION], int dimension, int bits) {
    uint64_t gray = 0;
    for (int bit = bits - 1; bit >= 0; bit--) {
        const uint32_t below = (1U << bit) - 1;
        for (int axis = 0; axis < dimension; axis++) {
            const uint32_t is_set = x[axis] >> bit & 1;
            const uint32_t exchanged = (x[0] ^ x[axis]) & below & (is_set - 1);
            x[0] ^= exchanged | (below & -is_set);
            x[axis] ^= exchanged;
            gray = gray << 1 | is_set;
        }
    }
    for (int shift = 1; shift < KEY_BITS; shift *= 2) {
        gray ^= gray >> shift;
    }
    return gray;
}

static void key_cells(const Mesh *mesh, Keyed *items) {
    Bounds centres = {mesh_centroid(mesh, 0), mesh_centroid(mesh, 0)};
    for (int cell = 1; cell < mesh->cell_count; cell++) {
        centres = bounds_including(centres, mesh_centroid(mesh, cell));
    }
    const Point size = point_difference(centres.upper, centres.lower);
    const double extent = fmax(size.x[0], fmax(size.x[1], size.x[2]));
    const int bits = KEY_BITS / (mesh->space_dimension == 3 ? 3 : 2);
#pragma omp parallel for if (mesh->cell_count > MANY_CELLS)
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        const Point offset = point_difference(mesh_centroid(mesh, cell), centres.lower);
        uint32_t x[MAX_DIMENSION] = {0};
        for (int axis = 0; axis < MAX_DIMENSION; axis++) {
            const double share = offset.x[axis] / extent;
            x[axis] = share >= 0 && share <= 1 ? (uint32_t)(share * ((1 << bits) - 1)) : 0;
        }
        items[cell] = (Keyed){mesh->space_dimension == 1 ? x[0] : curve_position(x, mesh->space_dimension, bits), cell};
    }
}

/* Stable. `bits` makes an even number of digits, so that the result ends in `items`. */
static void radix_sort(Keyed *items, Keyed *spare, int count, int bits) {
    for (int shift = 0; shift < bits; shift += DIGIT_BITS) {
        int start[DIGITS + 1] = {0};
        for (int i = 0; i < count; i++) {
            start[(items[i].key >> shift) % DIGITS + 1]++;
        }
        for (int digit = 0; digit < DIGITS; digit++) {
            start[digit + 1] += start[digit];
        }
        for (int i = 0; i < count; i++) {
            spare[start[(items[i].key >> shift) % DIGITS]++] = items[i];
        }
        Keyed *sorted = spare;
        spare = items;
        items = sorted;
    }
}

int *mesh_curve_order(const Mesh *mesh, bool by_region, Failure *failure) {
    const int count = mesh->cell_count;
    Keyed *items = ALLOCATE(Keyed, 2 * (long)count, failure);
    int *order = items != NULL ? ALLOCATE(int, count, failure) : NULL;
    if (order != NULL) {
        key_cells(mesh, items);
        radix_sort(items, items + count, count, KEY_BITS);
        for (int i = 0; by_region && i < count; i++) {
            items[i].key = (uint32_t)mesh->regions[items[i].cell];
        }
        radix_sort(items, items + count, count, by_region ? 32 : 0);
        for (int i = 0; i < count; i++) {
            order[i] = items[i].cell;
        }
    }
    free(items);
    return order;
}

/* `numbers` is zeroed, and receives one more than each node's new number. */
static void copy_in_order(const Mesh *mesh, const int *order, int *numbers, Mesh *sorted) {
    int *cells = sorted->cells;
    sorted->node_count = 0;
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        mesh_inherit_cell(sorted, cell, mesh, order[cell]);
        for (int corner = 0; corner <= mesh->dimension; corner++) {
            const int node = mesh_cell(mesh, order[cell])[corner];
            if (numbers[node] == 0) {
                sorted->nodes[sorted->node_count] = mesh->nodes[node];
                numbers[node] = ++sorted->node_count;
            }
            *cells++ = numbers[node] - 1;
        }
    }
}

bool mesh_reorder(Mesh *mesh, Failure *failure) {
    mesh_count_axes(mesh);
    int *order = mesh_curve_order(mesh, true, failure);
    int *numbers = ALLOCATE(int, mesh->node_count, failure);
    Mesh *sorted = mesh_create(mesh->dimension, mesh->node_count, mesh->cell_count, failure);
    const bool ok = order != NULL && numbers != NULL && sorted != NULL && mesh_inherit(sorted, mesh, failure);
    if (ok) {
        copy_in_order(mesh, order, numbers, sorted);
        sorted->space_dimension = mesh->space_dimension;
        const Mesh unsorted = *mesh;
        *mesh = *sorted;
        *sorted = unsorted;
        mesh->references = unsorted.references;
        sorted->references = 1;
    }
    mesh_release(sorted);
    free(numbers);
    free(order);
    return ok;
}
