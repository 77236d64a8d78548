/* What `monoverify mesh` prints. Scripts read the first word of each line. */
#include "solver/base/memory.h"
#include "solver/formats/mesh_file.h"
#include "solver/formats/regions.h"

#include <math.h>

typedef struct {
    double lowest, highest, sum;
    long count;
} Spread;

typedef struct {
    Spread diameter, quality, angle;
} Quality;

static void spread_add(Spread *spread, double value) {
    spread->lowest = spread->count == 0 ? value : fmin(spread->lowest, value);
    spread->highest = spread->count == 0 ? value : fmax(spread->highest, value);
    spread->sum += value;
    spread->count++;
}

static void print_spread(FILE *file, const char *name, const Spread *spread) {
    fprintf(file, "%-10s min %.4g, mean %.4g, max %.4g\n", name, spread->lowest, spread->sum / (double)spread->count,
            spread->highest);
}

/* With λ the barycentric coordinates, the inradius is 1/Σ|∇λ_i|, and ∇λ_i is normal to face i. A regular simplex has
 * the inradius diameter/√(2d(d + 1)). */
static void judge_cell(const CellGeometry *geometry, int dimension, Quality *quality) {
    Point normals[MAX_CORNERS];
    double inverse_inradius = 0;
    for (int i = 0; i <= dimension; i++) {
        const double length = sqrt(point_dot(geometry->gradients[i], geometry->gradients[i]));
        inverse_inradius += length;
        normals[i] = point_scaled(geometry->gradients[i], 1 / length);
        for (int j = 0; j < i; j++) {
            spread_add(&quality->angle, acos(fmax(-1, fmin(1, -point_dot(normals[i], normals[j])))) * 180 / M_PI);
        }
    }
    spread_add(&quality->diameter, geometry->diameter);
    spread_add(&quality->quality, sqrt(2 * dimension * (dimension + 1)) / (inverse_inradius * geometry->diameter));
}

static void print_regions(const Mesh *mesh, const Regions *regions, const long double *measures, FILE *file) {
    const char *measure_name = mesh->dimension == 1 ? "length" : mesh->dimension == 2 ? "area" : "volume";
    fprintf(file, "regions    %d\n", regions->count);
    for (int region = 0; region < regions->count; region++) {
        const RegionSize size = regions->sizes[region];
        fprintf(file, "region     %d", size.tag);
        for (int name = 0; name < mesh->name_count; name++) {
            if (mesh->names[name].tag == size.tag) {
                fprintf(file, " \"%s\"", mesh->names[name].name);
            }
        }
        fprintf(file, ": %d cell%s, %s %.10Lg\n", size.cell_count, size.cell_count == 1 ? "" : "s", measure_name,
                measures[region]);
    }
}

static void print_bounds(const Mesh *mesh, FILE *file) {
    const Bounds bounds = mesh_bounds(mesh);
    fputs("bounds     ", file);
    for (int axis = 0; axis < mesh->space_dimension; axis++) {
        fprintf(file, "%c from %g to %g%s", "xyz"[axis], bounds.lower.x[axis] + 0.0, bounds.upper.x[axis] + 0.0,
                axis + 1 < mesh->space_dimension ? ", " : "\n");
    }
}

static void print_all(const Mesh *mesh, const Regions *regions, long double *measures, FILE *file) {
    long double measure = 0; /* so that ten digits hold over any number of cells */
    Quality quality = {0};
    for (int cell = 0; cell < mesh->cell_count; cell++) {
        const CellGeometry geometry = mesh_cell_geometry(mesh, cell);
        measure += geometry.measure;
        measures[regions_find(regions, mesh->regions[cell])] += geometry.measure;
        judge_cell(&geometry, mesh->dimension, &quality);
    }
    fprintf(file, "dimension  %d\nnodes      %d\ncells      %d\nmeasure    %.10Lg\n", mesh->dimension, mesh->node_count,
            mesh->cell_count, measure);
    print_regions(mesh, regions, measures, file);
    print_spread(file, "quality", &quality.quality);
    if (mesh->dimension > 1) {
        print_spread(file, "angle", &quality.angle);
    }
    print_spread(file, "diameter", &quality.diameter);
    print_bounds(mesh, file);
    fprintf(file, "fibres     %s\n", mesh->fibres == NULL ? "no" : mesh->sheets == NULL ? "yes" : "yes, with sheets");
}

bool mesh_describe(const Mesh *mesh, FILE *file, Failure *failure) {
    int *tags = ALLOCATE(int, mesh->cell_count, failure);
    if (tags == NULL) {
        return false;
    }
    COPY(tags, mesh->regions, mesh->cell_count);
    const Regions regions = regions_count(tags, mesh->cell_count, failure);
    long double *measures = ALLOCATE(long double, regions.count, failure);
    if (!failed(failure)) {
        print_all(mesh, &regions, measures, file);
    }
    free(tags);
    free(regions.sizes);
    free(measures);
    return !failed(failure);
}
