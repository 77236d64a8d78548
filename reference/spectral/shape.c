#include "reference/spectral/shape.h"

#include "solver/algebra/vector.h"
#include "solver/base/memory.h"

#include <complex.h>
#include <math.h>

/* As a share of the box's side: just above the rounding of coordinates. */
static const double UNIT = 0x1p-46;

int shape_compare(const Shape *a, const Shape *b) {
    for (int corner = 0; corner < MAX_DIMENSION; corner++) {
        for (int axis = 0; axis < MAX_DIMENSION; axis++) {
            if (a->corners[corner][axis] != b->corners[corner][axis]) {
                return a->corners[corner][axis] < b->corners[corner][axis] ? -1 : 1;
            }
        }
    }
    return 0;
}

static bool comes_before(const int64_t *a, const int64_t *b) {
    return a[0] != b[0] ? a[0] < b[0] : a[1] != b[1] ? a[1] < b[1] : a[2] < b[2];
}

/* With the corners in order. */
static Shape mirrored(const Shape *shape, int dimension, int axes) {
    Shape image = {{{0}}};
    for (int corner = 0; corner < dimension; corner++) {
        int64_t point[MAX_DIMENSION];
        for (int axis = 0; axis < MAX_DIMENSION; axis++) {
            point[axis] = (axes >> axis & 1) != 0 ? -shape->corners[corner][axis] : shape->corners[corner][axis];
        }
        int place = corner;
        for (; place > 0 && comes_before(point, image.corners[place - 1]); place--) {
            COPY(image.corners[place], image.corners[place - 1], MAX_DIMENSION);
        }
        COPY(image.corners[place], point, MAX_DIMENSION);
    }
    return image;
}

Shape shape_of_face(const Modes *modes, const Point *corners, Point *centroid) {
    const int dimension = modes->dimension;
    Shape shape = {{{0}}};
    *centroid = (Point){{0}};
    for (int axis = 0; axis < dimension; axis++) {
        double sum = 0;
        for (int corner = 1; corner < dimension; corner++) {
            sum += corners[corner].x[axis] - corners[0].x[axis];
        }
        centroid->x[axis] = corners[0].x[axis] + sum / dimension;
        for (int corner = 0; corner < dimension; corner++) {
            const double offset = corners[corner].x[axis] - corners[0].x[axis] - sum / dimension;
            shape.corners[corner][axis] = llrint(offset / (UNIT * modes->size.x[axis]));
        }
    }
    Shape least = mirrored(&shape, dimension, 0);
    int best = 0;
    for (int axes = 1; axes < 1 << dimension; axes++) {
        const Shape image = mirrored(&shape, dimension, axes);
        if (shape_compare(&image, &least) < 0) {
            least = image;
            best = axes;
        }
    }
    for (int axis = 0; axis < dimension; axis++) {
        centroid->x[axis] *= (best >> axis & 1) != 0 ? -1 : 1;
    }
    return least;
}

/* The mean of e^{iθ} over a segment on which θ goes from a to b. */
static double complex segment_mean(double a, double b) {
    const double half = 0.5 * (b - a), middle = 0.5 * (a + b);
    return (half == 0 ? 1 : sin(half) / half) * (cos(middle) + I * sin(middle));
}

/* Over a triangle it is twice the second divided difference of the exponential (Hermite-Genocchi). */
static double complex triangle_mean(const double *phases) {
    const double low = fmin(phases[0], fmin(phases[1], phases[2])), high = fmax(phases[0], fmax(phases[1], phases[2]));
    const double middle = phases[0] + phases[1] + phases[2] - low - high;
    if (high - low > 0.5) {
        return -2 * I * (segment_mean(middle, high) - segment_mean(low, middle)) / (high - low);
    }
    /* 2 Σ iⁿ h_n/(n + 2)!, where h_n sums all monomials of degree n in one, two and all three phases. */
    double one = 1, two = 1, three = 1, weight = 1, parts[4] = {1};
    for (int n = 1; n < 14; n++) {
        one *= low;
        two = two * middle + one;
        three = three * high + two;
        weight /= n + 2;
        parts[n % 4] += weight * three;
    }
    return parts[0] - parts[2] + I * (parts[1] - parts[3]);
}

/* The mean of e^{i k·x} with the components of k in `negated` reversed. */
static double complex face_mean(const Modes *modes, const Shape *shape, int mode, int negated) {
    double phases[MAX_DIMENSION] = {0};
    for (int axis = 0; axis < modes->dimension; axis++) {
        const double per_unit = ((negated >> axis & 1) != 0 ? -M_PI : M_PI) * UNIT * modes_index(modes, mode, axis);
        for (int corner = 0; corner < modes->dimension; corner++) {
            phases[corner] += per_unit * (double)shape->corners[corner][axis];
        }
    }
    return modes->dimension == 3 ? triangle_mean(phases) : segment_mean(phases[0], phases[1]);
}

/* A sine vanishes along an axis on which the face is flat, and an odd number of them cancels over a segment. */
static bool vanishes(const Shape *shape, int dimension, int subset) {
    for (int axis = 0; axis < dimension; axis++) {
        if ((subset >> axis & 1) != 0 && shape->corners[0][axis] == 0 && shape->corners[1][axis] == 0) {
            return true;
        }
    }
    return dimension == 2 && __builtin_parity((unsigned)subset) != 0;
}

/* cos θ = ½ Σ_σ e^{iσθ} and −sin θ = ½ Σ_σ iσ e^{iσθ} for σ = ±1. Opposite signs give conjugates, so half suffice. */
bool shape_factors(const Modes *modes, const Shape *shape, ShapeFactors *factors, Failure *failure) {
    *factors = (ShapeFactors){.shape = *shape};
    for (int subset = 0; subset < 1 << modes->dimension; subset++) {
        if (!vanishes(shape, modes->dimension, subset)) {
            factors->subsets[factors->count++] = subset;
        }
    }
    factors->factors = ALLOCATE(double, (long)factors->count * modes->count, failure);
    if (factors->factors == NULL) {
        return false;
    }
    const int signs = 1 << (modes->dimension - 1);
    FOR_TASKS(modes->count, modes->count, mode, {
        for (int negated = 0; negated < signs; negated++) {
            const double complex mean = face_mean(modes, shape, mode, negated);
            const double real_parts[] = {creal(mean), -cimag(mean), -creal(mean), cimag(mean)}; /* Re(iⁿ mean) */
            for (int i = 0; i < factors->count; i++) {
                const unsigned subset = (unsigned)factors->subsets[i];
                const int power = __builtin_popcount(subset) + 2 * __builtin_parity(subset & (unsigned)negated);
                factors->factors[(long)i * modes->count + mode] += real_parts[power % 4] / signs;
            }
        }
    });
    return true;
}
