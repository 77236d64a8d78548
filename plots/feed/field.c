#include "plots/feed/field.h"

#include "plots/feed/values.h"
#include "solver/base/file.h"

/* A centre on a shared edge must not fall between both triangles by rounding. */
static const double SLACK = 1e-9;

static void paint_triangle(const Patch *patch, const int32_t corners[3], Image *image) {
    double p[3][2]; /* in pixels, whose centres are at the integers */
    int first[2];
    int last[2];
    for (int axis = 0; axis < 2; axis++) {
        for (int c = 0; c < 3; c++) {
            p[c][axis] = (patch->points[2 * corners[c] + axis] - patch->low[axis]) / image->step[axis] - 0.5;
        }
        first[axis] = (int)fmax(0, ceil(fmin(p[0][axis], fmin(p[1][axis], p[2][axis])) - SLACK));
        last[axis] = (int)fmin(image->size[axis] - 1, floor(fmax(p[0][axis], fmax(p[1][axis], p[2][axis])) + SLACK));
    }
    const double a[] = {p[1][0] - p[0][0], p[1][1] - p[0][1]};
    const double b[] = {p[2][0] - p[0][0], p[2][1] - p[0][1]};
    const double area = a[0] * b[1] - a[1] * b[0];
    for (int y = first[1]; y <= last[1] && area != 0; y++) {
        for (int x = first[0]; x <= last[0]; x++) {
            const double s = ((x - p[0][0]) * b[1] - (y - p[0][1]) * b[0]) / area;
            const double r = ((y - p[0][1]) * a[0] - (x - p[0][0]) * a[1]) / area;
            if (s >= -SLACK && r >= -SLACK && s + r <= 1 + SLACK) {
                const double *u = patch->values;
                image->pixels[y * image->size[0] + x] =
                    (float)((1 - s - r) * u[corners[0]] + s * u[corners[1]] + r * u[corners[2]]);
            }
        }
    }
}

Image image_of_patch(const Patch *patch, Failure *failure) {
    Image image = {0};
    for (int axis = 0; axis < 2; axis++) {
        const double side = patch->high[axis] - patch->low[axis];
        image.size[axis] = (int)fmax(IMAGE_PIXELS / 8.0, round(IMAGE_PIXELS * (side / patch->extent)));
        image.step[axis] = side / image.size[axis];
    }
    const int count = image.size[0] * image.size[1];
    image.pixels = memory_allocate((size_t)count, sizeof *image.pixels, failure);
    if (image.pixels == NULL) {
        return image;
    }
    for (int i = 0; i < count; i++) {
        image.pixels[i] = NAN;
    }
    for (int cell = 0; cell < patch->cell_count; cell++) {
        paint_triangle(patch, &patch->cells[3 * cell], &image);
    }
    return image;
}

enum { MAX_SOURCE = 768 };

static void append_image(const Patch *patch, FILE *images, const char *name, char source[MAX_SOURCE],
                         Failure *failure) {
    const Image image = image_of_patch(patch, failure);
    if (image.pixels != NULL) {
        snprintf(source, MAX_SOURCE,
                 "\"%s\" binary skip=%ld array=(%d,%d) dx=%.9e dy=%.9e origin=(%.12e,%.12e) format=\"%%float\"", name,
                 ftell(images), image.size[0], image.size[1], image.step[0], image.step[1],
                 patch->low[0] + image.step[0] / 2, patch->low[1] + image.step[1] / 2);
        fwrite(image.pixels, sizeof *image.pixels, (size_t)image.size[0] * (size_t)image.size[1], images);
    }
    free(image.pixels);
}

static void add_description(const Patch *patch, const char *source, Rows *list, Failure *failure) {
    double low = NAN;
    double high = NAN;
    for (int i = 0; i < patch->point_count; i++) {
        low = fmin(low, patch->values[i]);
        high = fmax(high, patch->values[i]);
    }
    rows_add(list,
             VALUES(as_integer(patch->dimension), as_real(patch->low[0]), as_real(patch->high[0]),
                    as_real(patch->low[1]), as_real(patch->high[1]), as_real(low), as_real(high), as_text(source)),
             failure);
}

bool write_fields(FILE *stream, const char *name, const Rows *rows, const char *folder, const char *image,
                  Failure *failure) {
    Query list = {.column_count = 8,
                  .columns = {"dimension", "left", "right", "bottom", "top", "low", "high", "source"}};
    Query series = {.column_count = 3, .columns = {"block", "x", "value"}};
    snprintf(list.name, sizeof list.name, "%s", name);
    snprintf(series.name, sizeof series.name, "%.40s_curve", name);
    char path[PATH_MAX];
    WholeFile images;
    if (!path_join(path, folder, image, failure) || !whole_file_open(&images, path, failure)) {
        return false;
    }
    Rows descriptions = {.width = list.column_count};
    Rows curves = {0};
    Patch patch;
    for (int row = 0; row < rows->count && !failed(failure) && patch_from_row(rows, row, &patch, failure); row++) {
        char source[MAX_SOURCE] = "";
        if (patch.dimension == 1) {
            snprintf(source, sizeof source, "$%s index block(%d) using 2:3", series.name, row + 1);
            patch_add_curve(&patch, row + 1, &curves, failure);
        } else {
            append_image(&patch, images.stream, image, source, failure);
        }
        add_description(&patch, source, &descriptions, failure);
    }
    write_list(stream, &list, &descriptions);
    write_series(stream, &series, &curves);
    rows_free(&descriptions);
    rows_free(&curves);
    return whole_file_close(&images, failure);
}
