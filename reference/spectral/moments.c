/* Green's formula, once over the box and once on each cell, where v is harmonic, gives
 *
 *     λ_k (v, φ_k) = (∇v, ∇φ_k) = Σ_faces [∇v·ν] ∫_F φ_k.
 *
 * Over the faces of one shape this is a sum of products of one wave per axis (shape.h), which is taken axis by axis. */
#include "reference/spectral/moments.h"

#include "reference/common/dense.h"
#include "reference/spectral/faces.h"
#include "solver/algebra/vector.h"
#include "solver/base/memory.h"

/* Planes or lines of faces that go into one matrix product. */
enum { GROUPS = 32 };
/* Factors are kept from mesh to mesh up to this many numbers; further shapes are worked out each time. */
static const long KEPT_FACTORS = 1L << 26;

/* One field's; all owned. */
typedef struct {
    double *jumps;                /* [face count] */
    double *sum;                  /* [modes] over one shape's faces */
    double *lower[MAX_DIMENSION]; /* [GROUPS][modes of the axes below] the sums over each group */
    double *waves[MAX_DIMENSION]; /* [GROUPS][modes on the axis] each group's wave */
} FieldSums;

struct Moments {
    Modes modes;
    int fields;
    const DenseKernels *dense;
    double *eigenvalues; /* [stride], owned */
    Faces *faces;        /* owned */
    int kept_count, kept_capacity;
    long kept_size;
    ShapeFactors *kept; /* [kept_count], owned */
    FieldSums work[MAX_FIELDS];
};

static int modes_below(const Modes *modes, int axis) {
    return axis == 1 ? modes->along[0] : modes->along[0] * modes->along[1];
}

Moments *moments_create(const Modes *modes, int fields, Failure *failure) {
    Moments *moments = ALLOCATE(Moments, 1, failure);
    if (moments == NULL) {
        return NULL;
    }
    *moments = (Moments){.modes = *modes, .fields = fields, .dense = SIMD_PICK(dense_kernels)};
    moments->eigenvalues = modes_eigenvalues(modes, (Point){{1, 1, 1}}, failure);
    for (int field = 0; field < fields; field++) {
        FieldSums *work = &moments->work[field];
        work->sum = ALLOCATE(double, modes->count, failure);
        for (int axis = 1; axis < modes->dimension; axis++) {
            work->lower[axis] = ALLOCATE(double, modes_below(modes, axis) * GROUPS, failure);
            work->waves[axis] = ALLOCATE(double, modes->along[axis] * GROUPS, failure);
        }
    }
    if (failed(failure)) {
        moments_destroy(moments);
        return NULL;
    }
    return moments;
}

void moments_destroy(Moments *moments) {
    if (moments == NULL) {
        return;
    }
    for (int field = 0; field < moments->fields; field++) {
        free(moments->work[field].jumps);
        free(moments->work[field].sum);
        for (int axis = 0; axis < MAX_DIMENSION; axis++) {
            free(moments->work[field].lower[axis]);
            free(moments->work[field].waves[axis]);
        }
    }
    for (int i = 0; i < moments->kept_count; i++) {
        free(moments->kept[i].factors);
    }
    free(moments->kept);
    faces_destroy(moments->faces);
    free(moments->eigenvalues);
    free(moments);
}

static bool use_mesh(Moments *moments, Mesh *mesh, Failure *failure) {
    if (moments->faces != NULL && moments->faces->mesh == mesh) {
        return true;
    }
    faces_destroy(moments->faces);
    moments->faces = faces_create(mesh, &moments->modes, failure);
    for (int field = 0; moments->faces != NULL && field < moments->fields; field++) {
        free(moments->work[field].jumps);
        moments->work[field].jumps = ALLOCATE(double, moments->faces->count, failure);
    }
    return !failed(failure);
}

/* out = Σ jump × the waves of the axes up to this one, over faces that agree in their coordinates beyond it. */
static void sum_waves(const Moments *moments, const FieldSums *work, int subset, int axis, int first, int stop,
                      double *out) {
    const FaceAxis *table = &moments->faces->axes[axis];
    const double *waves = table->waves[subset >> axis & 1];
    const int along = moments->modes.along[axis];
    if (axis == 0) {
        moments->dense->multiply(&(Product){1, along, stop - first, .a = work->jumps + first, .a_depth_stride = 1,
                                            .b = waves, .b_stride = along, .b_rows = table->of_face + first, .c = out});
        return;
    }
    const int below = modes_below(&moments->modes, axis);
    for (bool adds = false; first < stop; adds = true) {
        int groups = 0;
        for (; groups < GROUPS && first < stop; groups++) {
            int end = first + 1;
            while (end < stop && table->of_face[end] == table->of_face[first]) {
                end++;
            }
            sum_waves(moments, work, subset, axis - 1, first, end, work->lower[axis] + groups * below);
            COPY(work->waves[axis] + groups * along, waves + (long)table->of_face[first] * along, along);
            first = end;
        }
        moments->dense->multiply(&(Product){along, below, groups, .a = work->waves[axis], .a_row_stride = 1,
                                            .a_depth_stride = along, .b = work->lower[axis], .b_stride = below,
                                            .c = out, .c_stride = below, .adds = adds});
    }
}

static void add_field(const Moments *moments, const ShapeRange *range, const ShapeFactors *factors, int field,
                      double *out) {
    const Modes *modes = &moments->modes;
    const FieldSums *work = &moments->work[field];
    for (int i = 0; i < factors->count; i++) {
        sum_waves(moments, work, factors->subsets[i], modes->dimension - 1, range->first, range->stop, work->sum);
        const double *factor = factors->factors + (long)i * modes->count;
#pragma omp simd
        for (int mode = 0; mode < modes->count; mode++) {
            out[field * modes->stride + mode] += factor[mode] * work->sum[mode];
        }
    }
}

static void add_shape(const Moments *moments, const ShapeRange *range, const ShapeFactors *factors, double *out) {
    FOR_TASKS(range->stop - range->first + moments->modes.count, moments->fields, field,
              add_field(moments, range, factors, field, out));
}

static bool add_range(Moments *moments, const ShapeRange *range, double *out, Failure *failure) {
    for (int i = 0; i < moments->kept_count; i++) {
        if (shape_compare(&moments->kept[i].shape, &range->shape) == 0) {
            add_shape(moments, range, &moments->kept[i], out);
            return true;
        }
    }
    ShapeFactors factors;
    if (!RESERVE(moments->kept, moments->kept_capacity, moments->kept_count + 1, failure) ||
        !shape_factors(&moments->modes, &range->shape, &factors, failure)) {
        return false;
    }
    add_shape(moments, range, &factors, out);
    if (moments->kept_size < KEPT_FACTORS) {
        moments->kept_size += (long)factors.count * moments->modes.count;
        moments->kept[moments->kept_count++] = factors;
    } else {
        free(factors.factors);
    }
    return true;
}

static void find_jumps(const Moments *moments, const double *values) {
    const Faces *faces = moments->faces;
    const int fields = moments->fields, places = moments->modes.dimension + 1;
    FOR_TASKS(faces->count, faces->count, face, {
        const Jump *jump = &faces->jumps[face];
        for (int field = 0; field < fields; field++) {
            double sum = 0;
            for (int j = 0; j < places; j++) {
                sum +=
                    jump->weights[j] * (values[jump->nodes[j] * fields + field] - values[jump->base * fields + field]);
            }
            moments->work[field].jumps[face] = sum;
        }
    });
}

bool moments_compute(Moments *moments, Mesh *mesh, const double *values, double *out, Failure *failure) {
    if (!use_mesh(moments, mesh, failure)) {
        return false;
    }
    const Modes *modes = &moments->modes;
    find_jumps(moments, values);
    CLEAR(out, moments->fields * modes->stride);
    for (int i = 0; i < moments->faces->shape_count; i++) {
        if (!add_range(moments, &moments->faces->shapes[i], out, failure)) {
            return false;
        }
    }
    for (int field = 0; field < moments->fields; field++) {
        long double constant = 0;
        for (int node = 0; node < mesh->node_count; node++) {
            constant += moments->faces->node_weights[node] * values[node * moments->fields + field];
        }
        out[field * modes->stride] = (double)constant;
        for (int mode = 1; mode < modes->count; mode++) {
            out[field * modes->stride + mode] /= moments->eigenvalues[mode];
        }
    }
    return true;
}
