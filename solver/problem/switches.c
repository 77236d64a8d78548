/* Each jumping node is scanned on a grid and at both sides of the switches found so far, then bisected. Inner nodes
 * come first, so that mod(t, 100) < 0.001 is found however short the pulse. */
#include "solver/problem/switches.h"

#include "solver/base/memory.h"

enum { GRID = 4096 };

/* Switches nearer than this share of the end time are one. */
static const double RESOLUTION = 1e-13;

typedef struct {
    const Program *program;
    Switches *switches;
    Failure *failure;
    double t, value; /* where the scan has come to */
} Scan;

static double value_at(const Program *program, double t) {
    const Points points = {.count = 1, .t = t};
    double value = 0;
    Batch batch;
    batch_start(&batch, &points);
    batch_output(&batch, 1, &value);
    batch_run(&batch, program);
    return isnan(value) ? INFINITY : value;
}

static void scan_to(Scan *scan, double end) {
    Switches *switches = scan->switches;
    while (end > scan->t && !failed(scan->failure) && value_at(scan->program, end) != scan->value) {
        double low = scan->t;
        double high = end;
        for (double middle = low + (high - low) / 2; low < middle && middle < high; middle = low + (high - low) / 2) {
            *(value_at(scan->program, middle) == scan->value ? &low : &high) = middle;
        }
        if (switches->count >= MAX_SWITCHES) {
            failure_record(scan->failure, FAILURE_INPUT, "the stimulus and the model switch more than %d times",
                           MAX_SWITCHES);
        } else if (RESERVE(switches->times, switches->capacity, switches->count + 1, scan->failure)) {
            switches->times[switches->count++] = low;
        }
        scan->t = high;
        scan->value = value_at(scan->program, high);
    }
    scan->t = fmax(scan->t, end);
}

static int ascending(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static void tidy(Switches *switches, double end_time) {
    if (switches->count > 1) {
        qsort(switches->times, (size_t)switches->count, sizeof *switches->times, ascending);
    }
    const double gap = RESOLUTION * end_time;
    int kept = 0;
    for (int i = 0; i < switches->count; i++) {
        const double t = switches->times[i];
        if (t > (kept > 0 ? switches->times[kept - 1] : 0) + gap && t < end_time - gap) {
            switches->times[kept++] = t;
        }
    }
    switches->count = kept;
}

static void scan_node(Graph *graph, Expr expr, double end_time, Switches *switches) {
    Program *program = compile_for_points(graph, &expr, 1);
    if (program == NULL) {
        return;
    }
    Scan scan = {program, switches, graph->failure, 0, value_at(program, 0)};
    const int known = switches->count;
    scan_to(&scan, RESOLUTION * end_time);
    for (int step = 1, next = 0; step <= GRID; step++) {
        const double t = end_time * step / GRID;
        for (; next < known && switches->times[next] < t; next++) {
            scan_to(&scan, switches->times[next]);
            scan_to(&scan, switches->times[next] + RESOLUTION * end_time);
        }
        scan_to(&scan, t);
    }
    program_destroy(program);
    tidy(switches, end_time);
}

void switches_find(Graph *graph, const Expr *terms, int count, double end_time, Switches *switches) {
    const Walk walk = graph_walk(graph, terms, count, NULL);
    for (int i = 0; i < walk.count; i++) {
        const Expr expr = walk.visits[i].expr;
        if (operation_jumps(graph->nodes[expr].operation) && expr_uses_only(graph, expr, USES_TIME)) {
            scan_node(graph, expr, end_time, switches);
        }
    }
    free(walk.visits);
}
