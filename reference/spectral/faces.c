#include "reference/spectral/faces.h"

#include "solver/base/memory.h"

#include <math.h>

/* As a share of the box's side: coordinates this close differ by rounding. */
static const double SAME_COORDINATE = 2e-15;

typedef struct {
    int cell, corner;
    int shape;
    int places[MAX_DIMENSION]; /* among the distinct coordinates */
} PlacedFace;

typedef struct {
    double x;
    int face;
} Coordinate;

/* The faces before they are sorted. */
typedef struct {
    PlacedFace *faces;
    Coordinate *coordinates[MAX_DIMENSION];
    int shape_capacity;
} UnsortedFaces;

static int find_shape(Faces *faces, UnsortedFaces *unsorted, const Shape *shape, Failure *failure) {
    for (int i = faces->shape_count - 1; i >= 0; i--) {
        if (shape_compare(&faces->shapes[i].shape, shape) == 0) {
            return i;
        }
    }
    if (!RESERVE(faces->shapes, unsorted->shape_capacity, faces->shape_count + 1, failure)) {
        return -1;
    }
    faces->shapes[faces->shape_count] = (ShapeRange){.shape = *shape};
    return faces->shape_count++;
}

static bool list_faces(Faces *faces, const Modes *modes, UnsortedFaces *unsorted, Failure *failure) {
    const Mesh *mesh = faces->mesh;
    const int corners = mesh->dimension + 1;
    for (int side = 0; side < mesh->cell_count * corners; side++) {
        PlacedFace face = {.cell = side / corners, .corner = side % corners};
        if (mesh->neighbours[side] > face.cell) {
            continue;
        }
        Point points[MAX_DIMENSION], centroid;
        for (int i = 1; i < corners; i++) {
            points[i - 1] = mesh->nodes[mesh_cell(mesh, face.cell)[(face.corner + i) % corners]];
        }
        const Shape shape = shape_of_face(modes, points, &centroid);
        face.shape = find_shape(faces, unsorted, &shape, failure);
        if (face.shape < 0) {
            return false;
        }
        for (int axis = 0; axis < mesh->dimension; axis++) {
            unsorted->coordinates[axis][faces->count] = (Coordinate){centroid.x[axis], faces->count};
        }
        unsorted->faces[faces->count++] = face;
    }
    return true;
}

static int compare_coordinates(const void *a, const void *b) {
    const double x = ((const Coordinate *)a)->x, y = ((const Coordinate *)b)->x;
    return (x > y) - (x < y);
}

static void fill_waves(const Modes *modes, int axis, double x, double *cosines, double *sines) {
    enum { EXACT_EVERY = 16 }; /* between exact values a rotation is accurate and much cheaper */
    const double angle = modes_wavenumber(modes, axis, 1) * x, step_cos = cos(angle), step_sin = sin(angle);
    const double amplitude = modes_amplitude(modes, axis, 1);
    double c = 0, s = 0;
    for (int k = 0; k < modes->along[axis]; k++) {
        const double next_c = k % EXACT_EVERY == 0 ? amplitude * cos(k * angle) : c * step_cos - s * step_sin;
        s = k % EXACT_EVERY == 0 ? amplitude * sin(k * angle) : s * step_cos + c * step_sin;
        c = next_c;
        cosines[k] = c;
        if (sines != NULL) {
            sines[k] = s;
        }
    }
    cosines[0] = modes_amplitude(modes, axis, 0);
}

static bool tabulate_axis(Faces *faces, const Modes *modes, int axis, UnsortedFaces *unsorted, Failure *failure) {
    FaceAxis *table = &faces->axes[axis];
    Coordinate *sorted = unsorted->coordinates[axis];
    qsort(sorted, (size_t)faces->count, sizeof *sorted, compare_coordinates);
    for (int i = 0; i < faces->count; i++) {
        const Coordinate next = sorted[i];
        if (i == 0 || next.x - sorted[table->count - 1].x > SAME_COORDINATE * modes->size.x[axis]) {
            sorted[table->count++].x = next.x;
        }
        unsorted->faces[next.face].places[axis] = table->count - 1;
    }
    const long along = modes->along[axis];
    table->of_face = ALLOCATE(int, faces->count, failure);
    table->waves[0] = ALLOCATE(double, along * table->count, failure);
    table->waves[1] = modes->dimension > 1 ? ALLOCATE(double, along * table->count, failure) : NULL;
    for (int i = 0; !failed(failure) && i < table->count; i++) {
        fill_waves(modes, axis, sorted[i].x, table->waves[0] + i * along,
                   table->waves[1] != NULL ? table->waves[1] + i * along : NULL);
    }
    return !failed(failure);
}

static int compare_faces(const void *first, const void *second) {
    const PlacedFace *a = first, *b = second;
    int order = a->shape - b->shape;
    for (int axis = MAX_DIMENSION - 1; order == 0 && axis >= 0; axis--) {
        order = a->places[axis] - b->places[axis];
    }
    return order != 0 ? order : a->cell != b->cell ? a->cell - b->cell : a->corner - b->corner;
}

/* The face opposite a corner has |F| ν = −d |K| ∇λ_corner. */
static void add_outflow(const Mesh *mesh, int cell, int corner, Jump *jump) {
    const CellGeometry geometry = mesh_cell_geometry(mesh, cell);
    for (int i = 0; i <= mesh->dimension; i++) {
        const int node = mesh_cell(mesh, cell)[i];
        if (node == jump->base) {
            continue;
        }
        int place = 0;
        while (jump->nodes[place] != node && jump->nodes[place] != jump->base) {
            place++;
        }
        jump->nodes[place] = node;
        jump->weights[place] -=
            mesh->dimension * geometry.measure * point_dot(geometry.gradients[corner], geometry.gradients[i]);
    }
}

static Jump face_jump(const Mesh *mesh, const PlacedFace *face) {
    const int corners = mesh->dimension + 1;
    const int base = mesh_cell(mesh, face->cell)[(face->corner + 1) % corners];
    Jump jump = {.base = base, .nodes = {base, base, base, base}};
    add_outflow(mesh, face->cell, face->corner, &jump);
    const int neighbour = mesh->neighbours[face->cell * corners + face->corner];
    for (int corner = 0; neighbour >= 0 && corner < corners; corner++) {
        if (mesh->neighbours[neighbour * corners + corner] == face->cell) {
            add_outflow(mesh, neighbour, corner, &jump);
        }
    }
    return jump;
}

static void sort_faces(Faces *faces, PlacedFace *listed) {
    qsort(listed, (size_t)faces->count, sizeof *listed, compare_faces);
    for (int i = 0; i < faces->count; i++) {
        ShapeRange *range = &faces->shapes[listed[i].shape];
        range->first = range->stop == 0 ? i : range->first;
        range->stop = i + 1;
        faces->jumps[i] = face_jump(faces->mesh, &listed[i]);
        for (int axis = 0; axis < faces->mesh->dimension; axis++) {
            faces->axes[axis].of_face[i] = listed[i].places[axis];
        }
    }
}

static void weigh_nodes(Faces *faces, const Modes *modes) {
    const Mesh *mesh = faces->mesh;
    const double share = 1 / ((mesh->dimension + 1) * sqrt(modes_volume(modes)));
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        const double weight = share * mesh_cell_measure(mesh, cell);
        for (int corner = 0; corner <= mesh->dimension; corner++) {
            faces->node_weights[mesh_cell(mesh, cell)[corner]] += weight;
        }
    }
}

Faces *faces_create(Mesh *mesh, const Modes *modes, Failure *failure) {
    Faces *faces = ALLOCATE(Faces, 1, failure);
    if (faces == NULL) {
        return NULL;
    }
    faces->mesh = mesh_retain(mesh);
    int count = 0;
    for (int side = 0; side < mesh->cell_count * (mesh->dimension + 1); side++) {
        count += mesh->neighbours[side] < side / (mesh->dimension + 1);
    }
    UnsortedFaces unsorted = {.faces = ALLOCATE(PlacedFace, count, failure)};
    for (int axis = 0; axis < MAX_DIMENSION; axis++) {
        unsorted.coordinates[axis] = ALLOCATE(Coordinate, axis < mesh->dimension ? count : 0, failure);
    }
    faces->jumps = ALLOCATE(Jump, count, failure);
    faces->node_weights = ALLOCATE(double, mesh->node_count, failure);
    bool ok = !failed(failure) && list_faces(faces, modes, &unsorted, failure);
    for (int axis = 0; axis < MAX_DIMENSION; axis++) {
        ok = ok && (axis >= mesh->dimension || tabulate_axis(faces, modes, axis, &unsorted, failure));
        free(unsorted.coordinates[axis]);
    }
    if (ok) {
        sort_faces(faces, unsorted.faces);
        weigh_nodes(faces, modes);
    }
    free(unsorted.faces);
    if (!ok) {
        faces_destroy(faces);
        return NULL;
    }
    return faces;
}

void faces_destroy(Faces *faces) {
    if (faces == NULL) {
        return;
    }
    for (int axis = 0; axis < MAX_DIMENSION; axis++) {
        free(faces->axes[axis].of_face);
        free(faces->axes[axis].waves[0]);
        free(faces->axes[axis].waves[1]);
    }
    mesh_release(faces->mesh);
    free(faces->jumps);
    free(faces->shapes);
    free(faces->node_weights);
    free(faces);
}
