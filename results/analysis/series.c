#include "results/analysis/series.h"

#include <gsl/gsl_fit.h>

/* Sets of inputs, with one bit for each Quantity. */
enum {
    SAME_H = 1 << Q_H,
    SAME_TAU = 1 << Q_TAU,
    SAME_RULE = 1 << Q_TOL | 1 << Q_SIGMA | 1 << Q_ITERATIONS,
};

/* A series has one scheme and one mass. */
static bool rows_agree(const Summary *summary, int a, int b, unsigned inputs) {
    for (Quantity input = Q_SCHEME; input <= Q_MASS; input++) {
        if (strcmp(summary_text(summary, (Item){input, 0}, a), summary_text(summary, (Item){input, 0}, b)) != 0) {
            return false;
        }
    }
    for (Quantity input = Q_H; input <= Q_TARGET; input++) {
        const double x = summary_number(summary, (Item){input, 0}, a);
        const double y = summary_number(summary, (Item){input, 0}, b);
        if ((inputs >> input & 1) && x != y && !(isnan(x) && isnan(y))) {
            return false;
        }
    }
    return true;
}

/* Keeps the series sorted. False when it has that size already, or the size is none. */
static bool series_insert(Series *series, int row, double size) {
    const double sign = series->against == Q_SPACE_TIME_NODES ? -1 : 1;
    int place = series->count++;
    for (; place > 0 && sign * series->sizes[place - 1] < sign * size; place--) {
        series->sizes[place] = series->sizes[place - 1];
        series->rows[place] = series->rows[place - 1];
    }
    series->sizes[place] = size;
    series->rows[place] = row;
    return size > 0 && (place == 0 || series->sizes[place - 1] != size);
}

/* Adds the rows that agree with `first` in the fixed inputs, if there are several and they all differ in `against`. */
static void add_group(const Summary *summary, SeriesSet *sweep, Quantity against, unsigned fixed, int first,
                      Failure *failure) {
    Series series = {.against = against};
    bool is_series = true;
    for (int row = first; is_series && row < summary->row_count; row++) {
        if (rows_agree(summary, first, row, fixed)) {
            is_series = series_insert(&series, row, summary_number(summary, (Item){against, 0}, row));
        }
    }
    Series *kept = is_series && series.count > 1 ? APPEND(sweep->series, sweep->count, failure) : NULL;
    if (kept != NULL) {
        *kept = series;
    }
}

/* Whether grouping the rows by the fixed inputs gives any series. */
static bool add_series(const Summary *summary, SeriesSet *sweep, Quantity against, unsigned fixed, Failure *failure) {
    const int before = sweep->count;
    for (int row = 0; row < summary->row_count; row++) {
        int first = 0;
        while (!rows_agree(summary, first, row, fixed)) {
            first++;
        }
        if (first == row) {
            add_group(summary, sweep, against, fixed, row, failure);
        }
    }
    if (before == 0) {
        sweep->leading_count = sweep->count;
    }
    return sweep->count > before;
}

bool series_set_find(const Summary *summary, SeriesSet *sweep, Failure *failure) {
    *sweep = (SeriesSet){0};
    if (summary_has(summary, (Item){Q_TARGET, 0})) {
        add_series(summary, sweep, Q_SPACE_TIME_NODES, SAME_H | SAME_TAU | SAME_RULE, failure);
        return !failed(failure);
    }
    if (!add_series(summary, sweep, Q_H, 0, failure) && !add_series(summary, sweep, Q_H, SAME_RULE, failure)) {
        add_series(summary, sweep, Q_H, SAME_RULE | SAME_TAU, failure);
    }
    if (!add_series(summary, sweep, Q_TAU, SAME_H, failure)) {
        add_series(summary, sweep, Q_TAU, SAME_H | SAME_RULE, failure);
    }
    return !failed(failure);
}

static double fit_part(const Series *series, const Summary *summary, Item item, int first, int count) {
    double x[MAX_SUMMARY_ROWS], y[MAX_SUMMARY_ROWS];
    for (int i = 0; i < count; i++) {
        x[i] = log(series->sizes[first + i]);
        y[i] = log(summary_number(summary, item, series->rows[first + i]));
    }
    double intercept = 0, slope = 0, unused[4];
    gsl_fit_linear(x, 1, y, 1, (size_t)count, &intercept, &slope, &unused[0], &unused[1], &unused[2], &unused[3]);
    return isfinite(slope) ? slope : NAN;
}

double series_fit(const Series *series, const Summary *summary, Item item) {
    return fit_part(series, summary, item, 0, series->count);
}

Extrapolation series_extrapolate(const Series *series, const Summary *summary, Item item, int position) {
    double values[MAX_SUMMARY_ROWS];
    for (int i = 0; i <= position; i++) {
        values[i] = summary_number(summary, item, series->rows[i]);
    }
    /* Adaptive runs are no family of similar meshes. */
    return richardson(series->sizes, values, series->against == Q_SPACE_TIME_NODES ? 0 : position + 1);
}

const Series *series_set_locate(const SeriesSet *sweep, int row, int *position) {
    for (int i = 0; i < sweep->leading_count; i++) {
        for (*position = 0; *position < sweep->series[i].count; ++*position) {
            if (sweep->series[i].rows[*position] == row) {
                return &sweep->series[i];
            }
        }
    }
    return NULL;
}

double series_set_order(const SeriesSet *sweep, const Summary *summary, Item item, int row) {
    int position = 0;
    const Series *series = series_set_locate(sweep, row, &position);
    return series != NULL && position > 0 ? fit_part(series, summary, item, position - 1, 2) : NAN;
}
