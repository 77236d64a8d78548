/* A simplex with an edge that crosses a plane is split there into two simplices, until none crosses. That needs no
 * polygons or polyhedra, and is the same in every dimension. */
#include "reference/fine/clip.h"

#include "solver/mesh/linear.h"

/* Adds ∫ 1, ∫ x and ∫ x xᵀ, which are centred at the end. */
static void add_simplex(const Simplex *simplex, Region *sums) {
    const int corners = simplex->dimension + 1;
    double x[MAX_DIMENSION][MAX_CORNERS];
    for (int i = 0, place = 0; i < simplex->axes; i++) {
        for (int corner = 0; corner < corners; corner++) {
            x[i][corner] = simplex->corners[corner].x[i];
            sums->centroid.x[i] += simplex->measure / corners * x[i][corner];
        }
        for (int j = 0; j <= i; j++) {
            sums->moments[place++] += linear_product(simplex->measure, simplex->dimension, x[i], x[j]);
        }
    }
    sums->measure += simplex->measure;
}

/* The half that keeps corner `kept`, when the edge from there to `moved` is cut by the plane. */
static Simplex split(const Simplex *simplex, int plane, int kept, int moved) {
    const double *from = simplex->heights[kept], *to = simplex->heights[moved];
    const double share = from[plane] / (from[plane] - to[plane]);
    Simplex half = *simplex;
    half.measure *= share;
    half.corners[moved] =
        point_moved(simplex->corners[kept], share, point_difference(simplex->corners[moved], simplex->corners[kept]));
    for (int j = 0; j <= simplex->dimension; j++) {
        half.heights[moved][j] = j == plane ? 0 : from[j] + share * (to[j] - from[j]);
    }
    return half;
}

static void clip_from(const Simplex *simplex, int plane, Region *sums) {
    for (; plane <= simplex->dimension; plane++) {
        int inside = -1, outside = -1;
        for (int corner = 0; corner <= simplex->dimension; corner++) {
            inside = simplex->heights[corner][plane] > 0 ? corner : inside;
            outside = simplex->heights[corner][plane] < 0 ? corner : outside;
        }
        if (inside < 0) {
            return;
        }
        if (outside >= 0) {
            const Simplex inner = split(simplex, plane, inside, outside),
                          outer = split(simplex, plane, outside, inside);
            clip_from(&inner, plane, sums);
            clip_from(&outer, plane, sums);
            return;
        }
    }
    add_simplex(simplex, sums);
}

Region clip_simplex(const Simplex *simplex) {
    Region region = {0};
    clip_from(simplex, 0, &region);
    for (int i = 0, place = 0; region.measure > 0 && i < simplex->axes; i++) {
        region.centroid.x[i] /= region.measure;
        for (int j = 0; j <= i; j++) {
            region.moments[place++] -= region.measure * region.centroid.x[i] * region.centroid.x[j];
        }
    }
    return region;
}
