#include "solver/problem/datum.h"

#include "solver/base/memory.h"

enum {
    MOST_BOUNDS = 600,   /* in one search; only bounds that are too wide along a whole line use them up */
    DEEPEST_SEARCH = 24, /* halvings of each direction */
    EDGE_SAMPLES = 5,
};

#define EMPTY ((Interval){INFINITY, -INFINITY})

static const double HAIR = 1e-7;

/* A quadratic misses a jump by at least an eighth of it at the quarters of an edge. */
static const double STEEP_MISFIT = 0.1;

/* The surroundings are this many times as wide as the patch. */
static const double SURROUNDINGS = 3;

Point patch_centre(const Patch *patch) {
    Point centre = {{0}};
    for (int i = 0; i < patch->count; i++) {
        centre = point_moved(centre, 1.0 / patch->count, patch->corners[i]);
    }
    return centre;
}

/* The barycentric coordinates stay. */
static Patch scaled(Patch patch, double factor) {
    const Point centre = patch_centre(&patch);
    for (int i = 0; i < patch.count; i++) {
        patch.corners[i] = point_moved(centre, factor, point_difference(patch.corners[i], centre));
    }
    return patch;
}

Patch patch_of_cell(const Mesh *mesh, int cell) {
    Patch patch = {.count = mesh->dimension + 1};
    for (int i = 0; i < patch.count; i++) {
        patch.corners[i] = mesh->nodes[mesh_cell(mesh, cell)[i]];
        patch.barycentric[i][i] = 1;
    }
    return scaled(patch, 1 - HAIR);
}

Patch patch_half(const Patch *patch, int side) {
    int ends[2] = {0, 1};
    double longest = 0;
    for (int a = 0; a < patch->count; a++) {
        for (int b = a + 1; b < patch->count; b++) {
            const double length = point_distance_squared(patch->corners[a], patch->corners[b]);
            if (length > 1.001 * longest) { /* rounding must not decide between equal edges */
                longest = length;
                ends[0] = a;
                ends[1] = b;
            }
        }
    }
    Patch half = *patch;
    half.halvings++;
    half.corners[ends[side]] = point_midway(patch->corners[ends[0]], patch->corners[ends[1]]);
    for (int i = 0; i < patch->count; i++) {
        half.barycentric[ends[side]][i] = (patch->barycentric[ends[0]][i] + patch->barycentric[ends[1]][i]) / 2;
    }
    return half;
}

Interval datum_bounds(const Datum *datum, const Patch *patch, Enclosed *work) {
    Hull hull;
    hull.count = patch->count;
    hull.other = WHOLE_LINE;
    for (int i = 0; i < patch->count; i++) {
        COPY(hull.points[i], patch->corners[i].x, HULL_AXES);
    }
    return enclosure_range(datum->formula, &hull, work);
}

Interval bounds_over_run(const Enclosure *formula, const Mesh *mesh, int first, Enclosed *work) {
    if (first % CELL_RUN != 0 || first + CELL_RUN > mesh->cell_count) {
        return WHOLE_LINE;
    }
    const int *nodes = mesh_cell(mesh, first);
    Bounds box = {mesh->nodes[nodes[0]], mesh->nodes[nodes[0]]};
    for (int i = 1; i < CELL_RUN * (mesh->dimension + 1); i++) {
        box = bounds_including(box, mesh->nodes[nodes[i]]);
    }
    Hull hull = {1 << mesh->dimension, .other = {0, INFINITY}};
    for (int i = 0; i < hull.count * HULL_AXES; i++) {
        const int corner = i / HULL_AXES, axis = i % HULL_AXES;
        hull.points[corner][axis] = (corner >> axis & 1) != 0 ? box.upper.x[axis] : box.lower.x[axis];
    }
    return enclosure_range(formula, &hull, work);
}

typedef struct {
    const Datum *datum;
    Enclosed *work;
    double margin;
    Interval seen;
    int bounds;
    bool has_found;
    Point at;
} DatumSearch;

/* By how much it reaches beyond what is allowed. */
static double excess(const DatumSearch *search, Interval range) {
    return fmax(search->seen.low - range.low, range.high - search->seen.high) -
           fmax(search->margin, 0.01 * interval_width(search->seen));
}

/* Branch and bound, depth first. */
static void search_patch(DatumSearch *search, const Patch *patch, Interval bounds) {
    if (!(excess(search, bounds) > 0) || search->bounds >= MOST_BOUNDS ||
        patch->halvings > DEEPEST_SEARCH * (patch->count - 1)) {
        return;
    }
    const Point centre = patch_centre(patch);
    const double value = enclosure_value(search->datum->formula, centre.x, search->work);
    if (isfinite(value) && excess(search, interval_of(value)) > 0) {
        search->seen = interval_hull(search->seen, interval_of(value));
        search->has_found = true;
        search->at = centre;
    }
    const Patch halves[2] = {patch_half(patch, 0), patch_half(patch, 1)};
    const Interval ranges[2] = {datum_bounds(search->datum, &halves[0], search->work),
                                datum_bounds(search->datum, &halves[1], search->work)};
    search->bounds += 2;
    const int first = excess(search, ranges[1]) > excess(search, ranges[0]);
    search_patch(search, &halves[first], ranges[first]);
    search_patch(search, &halves[1 - first], ranges[1 - first]);
}

bool datum_search(const Datum *datum, const Patch *patch, double margin, Interval *seen, Point *at, Enclosed *work) {
    DatumSearch search = {datum, work, margin, *seen, .at = *at};
    search_patch(&search, patch, datum_bounds(datum, patch, work));
    *seen = search.seen;
    *at = search.at;
    return search.has_found;
}

typedef struct {
    Interval seen;
    Interval ends, quarters; /* the same at those points alone */
    Point highest, lowest;
    double misfit; /* of the quadratics through the ends and the middle of each edge */
} EdgeSurvey;

static Interval including(Interval range, double value) {
    return (Interval){fmin(range.low, value), fmax(range.high, value)};
}

static EdgeSurvey survey_edges(const Datum *datum, const Patch *patch, Enclosed *work) {
    EdgeSurvey survey = {EMPTY, EMPTY, EMPTY, .misfit = 0};
    for (int a = 0; a < patch->count; a++) {
        for (int b = a + 1; b < patch->count; b++) {
            const Point edge = point_difference(patch->corners[b], patch->corners[a]);
            double v[EDGE_SAMPLES];
            for (int i = 0; i < EDGE_SAMPLES; i++) {
                const Point at = point_moved(patch->corners[a], i / 4.0, edge);
                v[i] = enclosure_value(datum->formula, at.x, work);
                survey.highest = v[i] > survey.seen.high ? at : survey.highest;
                survey.lowest = v[i] < survey.seen.low ? at : survey.lowest;
                survey.seen = including(survey.seen, v[i]);
                survey.ends = i % 4 == 0 ? including(survey.ends, v[i]) : survey.ends;
                survey.quarters = i % 2 == 1 ? including(survey.quarters, v[i]) : survey.quarters;
            }
            survey.misfit = fmax(survey.misfit, fmax(fabs(v[1] - (3 * v[0] + 6 * v[2] - v[4]) / 8),
                                                     fabs(v[3] - (3 * v[4] + 6 * v[2] - v[0]) / 8)));
        }
    }
    return survey;
}

Roughness datum_roughness(const Datum *datum, const Patch *patch, Point *at, Enclosed *work) {
    const double resolution = datum_resolution(datum);
    *at = patch_centre(patch);
    if (!(interval_width(datum_bounds(datum, patch, work)) > resolution) || resolution == 0) {
        return ROUGHNESS_NONE;
    }
    const EdgeSurvey own = survey_edges(datum, patch, work);
    const double width = interval_width(own.seen);
    Interval found = own.seen;
    const bool is_inside = datum_search(datum, patch, fmax(width, 2 * resolution), &found, at, work);
    if (!is_inside && !(own.misfit > fmax(STEEP_MISFIT * width, resolution / 2))) {
        return ROUGHNESS_NONE;
    }
    /* The corner of a broad region may reach into a cell between its corners. An interval's middle is its own. */
    const Patch wider = scaled(*patch, SURROUNDINGS);
    const EdgeSurvey outer = survey_edges(datum, &wider, work);
    const Interval around =
        interval_hull(own.ends, patch->count > 2 ? outer.seen : interval_hull(outer.ends, outer.quarters));
    const double below = around.low - found.low, above = found.high - around.high;
    if (!(fmax(below, above) > fmax(interval_width(found) / 2, 2 * resolution))) {
        return ROUGHNESS_STEEP;
    }
    *at = is_inside ? *at : below > above ? own.lowest : own.highest;
    return ROUGHNESS_HIDDEN;
}
