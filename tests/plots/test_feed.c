/* What the scripts are fed, without gnuplot. */
#include "plots/feed/edges.h"
#include "plots/feed/field.h"
#include "plots/feed/values.h"
#include "tests/support/support.h"

#include <stdlib.h>
#include <string.h>

/* The rectangle (1, 3) × (0, 1) in two triangles of opposite orientation, with u = x + 10y. */
static const double POINTS[] = {1, 0, 3, 0, 3, 1, 1, 1};
static const int32_t CELLS[] = {0, 1, 2, 0, 3, 2};
static const double U[] = {1, 3, 13, 11};

static Rows snapshot_row(int dimension, Value points, Value cells, Value values) {
    Rows rows = {.width = PATCH_COLUMNS};
    ck_assert(rows_add(&rows, VALUES(as_integer(dimension), points, cells, values), &(Failure){0}));
    return rows;
}

#define BYTES(array) as_bytes(array, sizeof(array))

static int occurrences(const char *text, const char *part) {
    int count = 0;
    for (const char *place = strstr(text, part); place != NULL; place = strstr(place + 1, part)) {
        count++;
    }
    return count;
}

START_TEST(an_image_holds_the_function_at_each_centre) {
    const size_t cell_count = (size_t)_i;
    Failure failure = {0};
    Rows rows = snapshot_row(2, BYTES(POINTS), as_bytes(CELLS, 3 * cell_count * sizeof *CELLS), BYTES(U));
    Patch patch;
    ck_assert(patch_from_row(&rows, 0, &patch, &failure));
    const Image image = image_of_patch(&patch, &failure);
    ck_assert_int_eq(image.size[0], IMAGE_PIXELS);
    ck_assert_int_eq(image.size[1], IMAGE_PIXELS / 2);
    int wrong = 0;
    for (int j = 0; j < image.size[1]; j++) {
        for (int i = 0; i < image.size[0]; i++) {
            const double x = 1 + (i + 0.5) * 2 / IMAGE_PIXELS;
            const double y = (j + 0.5) * 2 / IMAGE_PIXELS;
            const double pixel = image.pixels[j * image.size[0] + i];
            const bool is_inside = cell_count == 2 || y < (x - 1) / 2;
            wrong += is_inside ? !(fabs(pixel - x - 10 * y) < 1e-5) : !isnan(pixel);
        }
    }
    ck_assert_int_eq(wrong, 0);
    free(image.pixels);
    rows_free(&rows);
}
END_TEST

START_TEST(a_damaged_snapshot_is_refused) {
    static const int32_t FAR[] = {0, 1, 4};
    static const int32_t NEGATIVE[] = {0, -1, 2};
    static const double FLAT[] = {1, 0, 3, 0, 3, 0, 1, 0};
    static const double UNDEFINED[] = {1, 0, 3, 0, NAN, 1, 1, 1};
    Rows cases[] = {
        snapshot_row(2, BYTES(POINTS), BYTES(FAR), BYTES(U)),
        snapshot_row(2, BYTES(POINTS), BYTES(NEGATIVE), BYTES(U)),
        snapshot_row(2, BYTES(FLAT), BYTES(CELLS), BYTES(U)),
        snapshot_row(2, BYTES(UNDEFINED), BYTES(CELLS), BYTES(U)),
        snapshot_row(1, BYTES(POINTS), BYTES(CELLS), BYTES(U)),
        snapshot_row(3, BYTES(POINTS), BYTES(CELLS), BYTES(U)),
        snapshot_row(2, BYTES(POINTS), BYTES(CELLS), as_text("u")),
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        Failure failure = {0};
        Patch patch;
        ck_assert_msg(!patch_from_row(&cases[i], 0, &patch, &failure), "case %d", i);
        ASSERT_CONTAINS(failure.message, "cannot draw a snapshot");
        rows_free(&cases[i]);
    }
}
END_TEST

static char *edges_text(Rows rows) {
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    ck_assert(write_edges(stream, "Edge", &rows, &(Failure){0}));
    fclose(stream);
    rows_free(&rows);
    return text;
}

/* Two points in a row of the data block are a line. */
static double drawn_length(char *text, int block) {
    double length = 0;
    double last[2] = {NAN, NAN};
    while (text != NULL) {
        const char *line = strsep(&text, "\n");
        double point[2] = {NAN, NAN};
        char *end = NULL;
        if (strtol(line, &end, 10) == block) {
            point[0] = strtod(end, &end);
            point[1] = strtod(end, NULL);
        }
        length += isnan(point[0] + last[0]) ? 0 : hypot(point[0] - last[0], point[1] - last[1]);
        memcpy(last, point, sizeof last);
    }
    return length;
}

START_TEST(each_edge_is_drawn_once) {
    char *text = edges_text(snapshot_row(2, BYTES(POINTS), BYTES(CELLS), BYTES(U)));
    ASSERT_RELATIVE(drawn_length(text, 1), 6 + sqrt(5), 1e-12);
    free(text);
}
END_TEST

/* A square of two pixels' side, in the corner of the unit square: two lines of that length. */
START_TEST(tiny_cells_are_hatched) {
    const double side = 2.0 / IMAGE_PIXELS;
    const double points[] = {0, 0, side, 0, side, side, 0, side, side / 2, side / 2, 1, 1};
    const int32_t cells[] = {0, 1, 4, 1, 2, 4, 2, 3, 4, 3, 0, 4};
    const double values[6] = {0};
    char *text = edges_text(snapshot_row(2, BYTES(points), BYTES(cells), BYTES(values)));
    ASSERT_RELATIVE(drawn_length(text, -1), 2 * side, 1e-6);
    free(text);
}
END_TEST

START_TEST(nodes_on_a_line_come_in_order) {
    static const double X[] = {1, 0, 0.5, 0.5001};
    static const int32_t SEGMENTS[] = {1, 2, 2, 3, 3, 0};
    char *text = edges_text(snapshot_row(1, BYTES(X), BYTES(SEGMENTS), BYTES(U)));
    ASSERT_CONTAINS(text, "# block 1.\n1 0 0\n1 0.5 0\n1 1 0\n");
    free(text);
}
END_TEST

static char *values_text(void (*write)(FILE *, const Query *, const Rows *), Rows *rows) {
    const Query query = {.name = "Q", .column_count = 3, .columns = {"a", "b", "c"}};
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    write(stream, &query, rows);
    fclose(stream);
    rows_free(rows);
    return text;
}

START_TEST(a_list_keeps_its_types) {
    Rows rows = {.width = 3};
    rows_add(&rows, VALUES(as_integer(1), as_real(2), as_text("it's\nEND")), &(Failure){0});
    rows_add(&rows, VALUES(as_integer(-3), as_real(INFINITY), as_text(NULL)), &(Failure){0});
    char *text = values_text(write_list, &rows);
    ASSERT_CONTAINS(text, "array Q_a[2] = [1, -3]\narray Q_b[2] = [2.0, NaN]\narray Q_c[2] = ['it''s END', NaN]\n");
    ASSERT_CONTAINS(text, "Q_a_min = -3.0; Q_a_max = 1.0; Q_a_least = 1.0\n");
    free(text);
}
END_TEST

START_TEST(thinning_keeps_the_ends_and_every_spike) {
    Rows rows = {.width = 3};
    for (int i = 0; i < 100000; i++) {
        const double value = i == 31337 ? 9 : i == 77777 ? -9 : 0;
        rows_add(&rows, VALUES(as_integer(7), as_real(i), as_real(value)), &(Failure){0});
    }
    rows_add(&rows, VALUES(as_integer(8), as_real(0), as_text("`text`")), &(Failure){0});
    char *text = values_text(write_series, &rows);
    ASSERT_CONTAINS(text, "# block 7.\n7 0 0\n");
    ASSERT_CONTAINS(text, "\n7 31337 9\n");
    ASSERT_CONTAINS(text, "\n7 77777 -9\n");
    ASSERT_CONTAINS(text, "\n7 99999 0\n\n\n# block 8.\n8 0 NaN\nEND\n");
    ck_assert_int_lt(occurrences(text, "\n"), 1000);
    free(text);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, an_image_holds_the_function_at_each_centre, 1, 3);
    tcase_add_test(tests, a_damaged_snapshot_is_refused);
    tcase_add_test(tests, each_edge_is_drawn_once);
    tcase_add_test(tests, tiny_cells_are_hatched);
    tcase_add_test(tests, nodes_on_a_line_come_in_order);
    tcase_add_test(tests, a_list_keeps_its_types);
    tcase_add_test(tests, thinning_keeps_the_ends_and_every_spike);
}
