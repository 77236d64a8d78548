#include "solver/algebra/sliced.h"

#include "solver/algebra/vector.h"
#include "solver/base/memory.h"

#include <math.h>
#include <stdint.h>

/* Adding up a row leaves this share of its norm. */
static const double SUM_NOISE = 2e-15;

enum { MAX_BANDS = 48, REMEMBERED = 1024 };

/* Each slice is written after the stored ones, and what is new in it is kept there. */
typedef struct {
    const Sparse *source;
    Sliced *matrix;
    int index_count, index_capacity;
    int value_count, value_capacity;
    int remembered[REMEMBERED]; /* by hash, one more than the number of a stored slice */
} Slicer;

typedef struct {
    int first, count;
    double sums[LANES], norms[LANES];
    int longest; /* in entries that count */
    int band_count;
    int bands[MAX_BANDS + 1]; /* ascending; one too many when they do not fit */
} RowSurvey;

void sliced_destroy(Sliced *matrix) {
    if (matrix != NULL) {
        free(matrix->slices);
        free(matrix->indices);
        free(matrix->values);
    }
    free(matrix);
}

/* The diagonal is implied by the row sum, and entries that only rounding keeps from zero are left out. */
static inline bool entry_counts(const Slicer *slicer, int row, int entry, double norm) {
    return !(fabs(slicer->source->value[entry]) <= MESH_ROUNDING * norm) &&
           (slicer->matrix->kind == SLICED_GENERAL || slicer->source->column[entry] != row);
}

/* Adds an offset to the bands, looking from `place` on, and gives its place. */
static int add_band(RowSurvey *survey, int place, int offset) {
    while (place < survey->band_count && survey->bands[place] < offset) {
        place++;
    }
    if (survey->band_count <= MAX_BANDS && (place == survey->band_count || survey->bands[place] != offset)) {
        for (int k = survey->band_count++; k > place; k--) {
            survey->bands[k] = survey->bands[k - 1];
        }
        survey->bands[place] = offset;
    }
    return place;
}

static void survey_rows(const Slicer *slicer, int first, RowSurvey *survey) {
    const Sparse *source = slicer->source;
    survey->first = first;
    survey->count = source->rows - first < LANES ? source->rows - first : LANES;
    survey->longest = survey->band_count = 0;
    for (int lane = 0; lane < survey->count; lane++) {
        const int row = first + lane;
        double sum = 0, norm = 0;
        for (int entry = source->start[row]; entry < source->start[row + 1]; entry++) {
            sum += source->value[entry];
            norm += fabs(source->value[entry]);
        }
        survey->sums[lane] = fabs(sum) <= SUM_NOISE * norm ? 0 : sum;
        survey->norms[lane] = norm;
        int length = 0, place = 0;
        for (int entry = source->start[row]; entry < source->start[row + 1]; entry++) {
            if (entry_counts(slicer, row, entry, norm)) {
                length++;
                place =
                    slicer->matrix->kind == SLICED_GENERAL ? 0 : add_band(survey, place, source->column[entry] - row);
            }
        }
        survey->longest = length > survey->longest ? length : survey->longest;
    }
}

/* A band costs about a third of a gathered entry. Its loads must stay a node short of the vector's end, because those
 * of interleaved fields run on by that much. */
static RowSlice shape_slice(const Slicer *slicer, const RowSurvey *survey) {
    const Sparse *source = slicer->source;
    RowSlice slice = {survey->first, survey->longest, slicer->index_count, slicer->value_count, false};
    const int bands = survey->band_count;
    if (slicer->matrix->kind == SLICED_GENERAL) {
        slice.base = survey->longest > 0 ? source->column[source->start[survey->first]] : 0;
    } else if (bands > 0 && bands <= MAX_BANDS && 2 * bands <= 5 * survey->longest &&
               survey->first + survey->bands[0] >= 0 &&
               survey->first + survey->bands[bands - 1] + LANES < source->rows) {
        slice.width = bands;
        slice.is_banded = true;
    }
    return slice;
}

static int index_count(const RowSlice *slice) {
    return slice->is_banded ? slice->width : slice->width * LANES;
}

static void write_slice(const Slicer *slicer, const RowSurvey *survey, const RowSlice *slice) {
    const Sparse *source = slicer->source;
    int *indices = slicer->matrix->indices + slice->indices;
    Lanes *values = slicer->matrix->values + slice->values;
    CLEAR(values, SLICE_ENTRIES + slice->width);
    CLEAR(indices, index_count(slice));
    COPY(indices, survey->bands, slice->is_banded ? slice->width : 0);
    for (int lane = 0; lane < survey->count; lane++) {
        const int row = survey->first + lane;
        values[SLICE_SUMS][lane] = survey->sums[lane];
        values[SLICE_INVERSE_NORMS][lane] = survey->norms[lane] > 0 ? 1 / survey->norms[lane] : 1;
        for (int entry = source->start[row], k = 0; entry < source->start[row + 1]; entry++) {
            if (!entry_counts(slicer, row, entry, survey->norms[lane])) {
                continue;
            }
            while (slice->is_banded && indices[k] != source->column[entry] - row) {
                k++;
            }
            if (!slice->is_banded) {
                indices[k * LANES + lane] = source->column[entry] - slice->base;
            }
            values[SLICE_ENTRIES + k++][lane] = source->value[entry];
        }
    }
}

static uint32_t hash_with(uint32_t hash, double value) {
    const float rounded = (float)value;
    uint32_t bits = 0;
    memcpy(&bits, &rounded, sizeof bits);
    return hash * 31 + bits;
}

/* Of the leading digits of the norms and of the first row: enough to tell most different slices apart. */
static int values_hash(const Sliced *matrix, const RowSlice *slice) {
    const Lanes *values = matrix->values + slice->values;
    uint32_t hash = 0;
    for (int lane = 0; lane < LANES; lane++) {
        hash = hash_with(hash, values[SLICE_INVERSE_NORMS][lane]);
    }
    for (int k = 0; k < slice->width; k++) {
        hash = hash_with(hash, values[SLICE_ENTRIES + k][0]);
    }
    return (int)((hash * 2654435761U >> 16) % REMEMBERED);
}

static bool has_same_indices(const Sliced *matrix, const RowSlice *slice, const RowSlice *stored) {
    return index_count(slice) == index_count(stored) &&
           memcmp(matrix->indices + slice->indices, matrix->indices + stored->indices,
                  (size_t)index_count(slice) * sizeof(int)) == 0;
}

static bool has_same_values(const Sliced *matrix, const RowSlice *slice, const RowSurvey *survey,
                            const RowSlice *stored) {
    const Lanes *own = matrix->values + slice->values, *other = matrix->values + stored->values;
    bool same = survey->count == LANES && slice->width == stored->width;
    for (int lane = 0; same && lane < LANES; lane++) {
        const double sum = own[SLICE_SUMS][lane], norm = survey->norms[lane];
        same = fabs(sum - other[SLICE_SUMS][lane]) <= MESH_ROUNDING * fabs(sum) + (sum != 0 ? SUM_NOISE * norm : 0);
        for (int k = SLICE_ENTRIES; k < SLICE_ENTRIES + slice->width; k++) {
            same &= fabs(own[k][lane] - other[k][lane]) <= MESH_ROUNDING * norm;
        }
    }
    return same;
}

static bool add_slice(Slicer *slicer, int number, Failure *failure) {
    Sliced *matrix = slicer->matrix;
    RowSurvey survey;
    survey_rows(slicer, number * LANES, &survey);
    RowSlice slice = shape_slice(slicer, &survey);
    if (!RESERVE(matrix->indices, slicer->index_capacity, 1L + slice.indices + index_count(&slice), failure) ||
        !RESERVE(matrix->values, slicer->value_capacity, (long)slice.values + SLICE_ENTRIES + slice.width, failure)) {
        return false;
    }
    write_slice(slicer, &survey, &slice);
    int *remembered = &slicer->remembered[values_hash(matrix, &slice)];
    const RowSlice *stored = *remembered > 0 ? &matrix->slices[*remembered - 1] : NULL;
    *remembered = number + 1;
    if (stored != NULL && has_same_values(matrix, &slice, &survey, stored)) {
        slice.values = stored->values;
    } else {
        slicer->value_count += SLICE_ENTRIES + slice.width;
    }
    if (stored != NULL && has_same_indices(matrix, &slice, stored)) {
        slice.indices = stored->indices;
    } else {
        slicer->index_count += index_count(&slice);
    }
    matrix->slices[number] = slice;
    return true;
}

Sliced *sliced_create(const Sparse *source, SlicedKind kind, Failure *failure) {
    Sliced *matrix = ALLOCATE(Sliced, 1, failure);
    if (matrix == NULL) {
        return NULL;
    }
    const int count = (source->rows + LANES - 1) / LANES;
    *matrix =
        (Sliced){source->rows, count, kind, ALLOCATE(RowSlice, count, failure), NULL, NULL, SIMD_PICK(sliced_kernels)};
    Slicer slicer = {.source = source, .matrix = matrix};
    for (int number = 0; number < count && !failed(failure); number++) {
        add_slice(&slicer, number, failure);
    }
    Lanes *aligned = failed(failure) ? NULL : ALLOCATE(Lanes, slicer.value_count, failure);
    if (aligned == NULL) {
        sliced_destroy(matrix);
        return NULL;
    }
    for (int i = 0; i < slicer.value_count; i++) {
        aligned[i] = matrix->values[i];
    }
    free(matrix->values);
    matrix->values = aligned;
    return matrix;
}

double sliced_form(const Sliced *matrix, const double *x) {
    double parts[SHARES];
    FOR_SHARES(matrix->rows, share, parts[share] = matrix->kernels->form(matrix, share, x, 1));
    return shares_sum(parts);
}
