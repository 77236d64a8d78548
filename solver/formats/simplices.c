/* A solid is the cone from its lowest-numbered corner over the faces that lack that corner, and each face is the fan
 * from its own lowest. So a face is cut by its numbers alone (Dompierre, Labbé, Vallet and Camarero, 1999). */
#include "solver/formats/simplices.h"

#include "solver/base/memory.h"

enum { MOST_FACES = 8 };

/* Each face's corners in turn, as digits. */
static const char *const FACES[SHAPE_COUNT][MOST_FACES] = {
    [SHAPE_PYRAMID] = {"0123", "014", "124", "234", "304"},
    [SHAPE_PRISM] = {"012", "345", "0143", "1254", "2035"},
    [SHAPE_HEXAHEDRON] = {"0123", "4567", "0154", "1265", "2376", "3047"},
    [SHAPE_OCTAHEDRON] = {"012", "023", "034", "041", "512", "523", "534", "541"},
};

/* A collapsed element repeats corners, and some of its simplices are then none. */
static int count_if_distinct(const int *cell, int corners) {
    bool is_distinct = true;
    for (int i = 0; i < corners * corners; i++) {
        is_distinct &= i / corners == i % corners || cell[i / corners] != cell[i % corners];
    }
    return is_distinct;
}

static int lowest_place(const int *nodes, int count) {
    int lowest = 0;
    for (int i = 1; i < count; i++) {
        lowest = nodes[i] < nodes[lowest] ? i : lowest;
    }
    return lowest;
}

static int cut_solid(Element element, const int *corners, int *cells) {
    const int apex = corners[lowest_place(corners, element.corner_count)];
    int count = 0;
    for (int f = 0; f < MOST_FACES && FACES[element.shape][f] != NULL; f++) {
        int face[4] = {0}, sides = 0;
        for (const char *digit = FACES[element.shape][f]; *digit != '\0'; digit++) {
            face[sides++] = corners[*digit - '0'];
        }
        const int first = lowest_place(face, sides);
        for (int i = 1; i + 1 < sides && face[first] != apex; i++) {
            const int cell[] = {apex, face[first], face[(first + i) % sides], face[(first + i + 1) % sides]};
            COPY(cells + 4 * count, cell, 4);
            count += count_if_distinct(cell, 4);
        }
    }
    return count;
}

/* Twice the area of a triangle, seen along the normal. */
static double area_along(Point normal, Point a, Point b, Point c) {
    return point_dot(normal, point_cross(point_difference(b, a), point_difference(c, a)));
}

/* The square of the diagonal that cuts corner i off, or infinity unless that leaves a polygon. */
static double ear_length(const Point *ring, int count, int i, Point normal) {
    const Point a = ring[(i + count - 1) % count], b = ring[i], c = ring[(i + 1) % count];
    const double rounding = 1e-9 * point_dot(normal, normal);
    bool is_ear = area_along(normal, a, b, c) > rounding;
    for (int k = 2; k + 1 < count && is_ear; k++) {
        const Point p = ring[(i + k) % count];
        is_ear = fmin(area_along(normal, a, b, p), fmin(area_along(normal, b, c, p), area_along(normal, c, a, p))) <
                 -rounding;
    }
    return is_ear ? point_distance_squared(a, c) : INFINITY;
}

/* It need not be convex: the ear with the shortest diagonal goes first. */
static int cut_polygon(int corner_count, const int *corners, const Point *points, int *cells) {
    int nodes[MAX_POLYGON_CORNERS] = {0}, left = 0, count = 0;
    Point ring[MAX_POLYGON_CORNERS] = {0}, normal = {{0}};
    for (int i = 0; i < corner_count; i++) {
        const int next = corners[(i + 1) % corner_count];
        nodes[left] = corners[i];
        ring[left] = point_difference(points[corners[i]], points[corners[0]]);
        normal = point_moved(normal, 1, point_cross(ring[left], point_difference(points[next], points[corners[0]])));
        left += corners[i] != next;
    }
    for (; left >= 3; left--, count++) {
        int ear = 0;
        double shortest = INFINITY;
        for (int i = 0; i < left; i++) {
            const double length = ear_length(ring, left, i, normal);
            ear = length < shortest * (1 - 1e-6) ? i : ear;
            shortest = fmin(shortest, length);
        }
        for (int i = 0; i < 3; i++) {
            cells[3 * count + i] = nodes[(ear + left - 1 + i) % left];
        }
        for (int i = ear; i + 1 < left; i++) {
            nodes[i] = nodes[i + 1];
            ring[i] = ring[i + 1];
        }
    }
    return count;
}

int simplices_of(Element element, const int *corners, const Point *points, int *cells) {
    const int size = SHAPES[element.shape].dimension + 1;
    if (FACES[element.shape][0] != NULL) {
        return cut_solid(element, corners, cells);
    }
    if (element.shape == SHAPE_QUADRILATERAL || element.shape == SHAPE_POLYGON) {
        return cut_polygon(element.corner_count, corners, points, cells);
    }
    int count = 0;
    for (int first = 0; first + size <= element.corner_count; first++) { /* a simplex, a polyline or a strip */
        COPY(cells + size * count, corners + first, size);
        count += element.shape <= SHAPE_TETRAHEDRON || count_if_distinct(corners + first, size);
    }
    return count;
}
