#include "plots/feed/edges.h"

#include "plots/feed/field.h"
#include "plots/feed/values.h"

/* As shares of the extent: a panel shows smaller triangles, and closer nodes in 1D, as solid ink. */
static const double SMALLEST_CELL = 1.0 / 100;
static const double CLOSEST_NODES = 1.0 / 1000;

static bool is_drawn(const Patch *patch, const int32_t corners[3]) {
    double diameter = 0;
    for (int c = 0; c < 3; c++) {
        const double *p = &patch->points[2 * corners[c]];
        const double *q = &patch->points[2 * corners[(c + 1) % 3]];
        diameter = fmax(diameter, hypot(p[0] - q[0], p[1] - q[1]));
    }
    return diameter > SMALLEST_CELL * patch->extent;
}

typedef struct {
    int32_t from, to;
    bool is_used;
} Arc;

static int compare_arcs(const void *left, const void *right) {
    const Arc *a = left;
    const Arc *b = right;
    return a->from != b->from ? (a->from > b->from) - (a->from < b->from) : (a->to > b->to) - (a->to < b->to);
}

/* Both directions of every edge that is drawn, sorted, each once. Gives their count. */
static size_t collect_arcs(const Patch *patch, Arc *arcs) {
    size_t count = 0;
    for (int cell = 0; cell < patch->cell_count; cell++) {
        const int32_t *corners = &patch->cells[3 * cell];
        const int sides = is_drawn(patch, corners) ? 3 : 0;
        for (int c = 0; c < sides; c++) {
            arcs[count++] = (Arc){corners[c], corners[(c + 1) % 3], false};
            arcs[count++] = (Arc){corners[(c + 1) % 3], corners[c], false};
        }
    }
    qsort(arcs, count, sizeof *arcs, compare_arcs);
    size_t distinct = 0;
    for (size_t i = 0; i < count; i++) {
        if (distinct == 0 || compare_arcs(&arcs[i], &arcs[distinct - 1]) != 0) {
            arcs[distinct++] = arcs[i];
        }
    }
    return distinct;
}

static void write_point(FILE *stream, int block, const double point[2]) {
    fprintf(stream, "%d %.7g %.7g\n", block, point[0], point[1]);
}

/* Follows unused edges for as long as there are any, since a path takes a third of the bytes of its edges. */
static void write_path(FILE *stream, int block, const Patch *patch, Arc *arcs, size_t count, Arc *arc) {
    write_point(stream, block, &patch->points[2 * arc->from]);
    while (arc != NULL) {
        const int32_t node = arc->to;
        write_point(stream, block, &patch->points[2 * node]);
        Arc *back = bsearch(&(Arc){node, arc->from, false}, arcs, count, sizeof *arcs, compare_arcs);
        arc->is_used = back->is_used = true;
        while (back > arcs && back[-1].from == node) {
            back--;
        }
        arc = NULL;
        for (Arc *next = back; arc == NULL && next < arcs + count && next->from == node; next++) {
            arc = next->is_used ? NULL : next;
        }
    }
    fputc('\n', stream);
}

static void write_paths(FILE *stream, int block, const Patch *patch, Failure *failure) {
    Arc *arcs = memory_allocate(6 * (size_t)patch->cell_count, sizeof *arcs, failure);
    const size_t count = arcs != NULL ? collect_arcs(patch, arcs) : 0;
    for (size_t i = 0; i < count; i++) {
        if (!arcs[i].is_used) {
            write_path(stream, block, patch, arcs, count, &arcs[i]);
        }
    }
    free(arcs);
}

/* One line for each run of pixels that the small cells cover. */
static void write_hatching(FILE *stream, int block, const Patch *patch, Failure *failure) {
    int32_t *cells = memory_allocate(3 * (size_t)patch->cell_count, sizeof *cells, failure);
    if (cells == NULL) {
        return;
    }
    Patch small = *patch;
    small.cells = cells;
    small.cell_count = 0;
    for (int cell = 0; cell < patch->cell_count; cell++) {
        for (int c = 0; c < 3; c++) {
            cells[3 * small.cell_count + c] = patch->cells[3 * cell + c];
        }
        small.cell_count += !is_drawn(patch, &patch->cells[3 * cell]);
    }
    const Image image = image_of_patch(&small, failure);
    for (int y = 0; y < image.size[1] && image.pixels != NULL; y++) {
        bool was_inside = false;
        for (int x = 0; x <= image.size[0]; x++) {
            const bool is_inside = x < image.size[0] && !isnan(image.pixels[y * image.size[0] + x]);
            if (is_inside != was_inside) {
                const double point[] = {patch->low[0] + x * image.step[0], patch->low[1] + (y + 0.5) * image.step[1]};
                write_point(stream, block, point);
                fputs(was_inside ? "\n" : "", stream);
            }
            was_inside = is_inside;
        }
    }
    free(image.pixels);
    free(cells);
}

static void write_nodes(FILE *stream, int block, const Patch *patch, Failure *failure) {
    Rows curve = {0};
    patch_add_curve(patch, block, &curve, failure);
    double last = -INFINITY;
    for (int i = 0; i < curve.count; i++) {
        const double x = rows_number(&curve, i, 1);
        if (x - last >= CLOSEST_NODES * patch->extent) {
            write_point(stream, block, (const double[]){x, 0});
            last = x;
        }
    }
    fputc('\n', stream);
    rows_free(&curve);
}

bool write_edges(FILE *stream, const char *name, const Rows *rows, Failure *failure) {
    fprintf(stream, "$%s << END\n# columns: block x y\n", name);
    Patch patch;
    for (int row = 0; row < rows->count && !failed(failure) && patch_from_row(rows, row, &patch, failure); row++) {
        begin_block(stream, row + 1, row == 0);
        if (patch.dimension == 1) {
            write_nodes(stream, row + 1, &patch, failure);
        } else {
            write_paths(stream, row + 1, &patch, failure);
            begin_block(stream, -(row + 1), false);
            write_hatching(stream, -(row + 1), &patch, failure);
        }
    }
    fputs("END\n", stream);
    return !failed(failure);
}
