#include "solver/formula/tabulated.h"

#include "solver/base/memory.h"
#include "solver/formula/regroup.h"
#include "solver/formula/table.h"

enum {
    MOST_COLUMNS = 200,
    WORTH_A_COLUMN = 5, /* in additions */
};

struct Tabulated {
    TablePlan plan;
    int column_count, output_count;
    Program *parts; /* the columns, computed; NULL without any */
    Program *rest;
    int input_count;
    int inputs[MAX_VARIABLES]; /* [input_count] the variables with a value for each point that the formulas use */
    Lookup *look_up;
    LookupTable table;
};

static int cost_of(Operation operation) {
    const bool is_light = operation == OP_ADD || operation == OP_SUBTRACT || operation == OP_MULTIPLY ||
                          operation == OP_NEGATE || operation == OP_SELECT || operation_compares(operation);
    return operation_arity(operation) == 0 ? 0 : is_light ? 1 : operation == OP_DIVIDE ? 3 : WORTH_A_COLUMN;
}

typedef struct {
    int cost; /* of a part in the argument alone, up to WORTH_A_COLUMN */
    bool is_column;
    Expr replaced;
} Piece;

/* A column is a largest part in the argument alone, if it costs enough. Replaces those by spare variables. */
static void choose_columns(Graph *graph, Tabulated *tabulated, Expr *outputs, Expr *columns) {
    const VariableSet argument = variable_range(tabulated->plan.argument, 1);
    const int most = tabulated->plan.spare_count < MOST_COLUMNS ? tabulated->plan.spare_count : MOST_COLUMNS;
    int *places = ALLOCATE(int, tabulated->output_count, graph->failure);
    const Walk walk = graph_walk(graph, outputs, tabulated->output_count, places);
    Piece *pieces = ALLOCATE(Piece, walk.count, graph->failure);
    for (int i = 0; i < walk.count && !failed(graph->failure); i++) {
        const Visit *visit = &walk.visits[i];
        const bool is_own = expr_uses_only(graph, visit->expr, argument);
        int cost = cost_of(graph->nodes[visit->expr].operation);
        for (int k = 0; k < MAX_OPERANDS; k++) {
            Piece *operand = &pieces[visit->operands[k]];
            cost += operand->cost;
            operand->is_column |= !is_own && operand->cost == WORTH_A_COLUMN;
        }
        pieces[i].cost = !is_own ? 0 : cost < WORTH_A_COLUMN ? cost : WORTH_A_COLUMN;
    }
    for (int i = 0; i < tabulated->output_count && !failed(graph->failure); i++) {
        pieces[places[i]].is_column |= pieces[places[i]].cost == WORTH_A_COLUMN;
    }
    for (int i = 0; i < walk.count && !failed(graph->failure); i++) {
        const Visit *visit = &walk.visits[i];
        const Operation operation = graph->nodes[visit->expr].operation;
        if (pieces[i].is_column && tabulated->column_count < most) {
            columns[tabulated->column_count] = visit->expr;
            pieces[i].replaced = expr_variable(graph, tabulated->plan.first_spare + tabulated->column_count++);
        } else {
            const int *from = visit->operands;
            pieces[i].replaced = operation_arity(operation) == 0
                                     ? visit->expr
                                     : expr_apply(graph, operation, pieces[from[0]].replaced, pieces[from[1]].replaced,
                                                  pieces[from[2]].replaced);
        }
    }
    for (int i = 0; i < tabulated->output_count && !failed(graph->failure); i++) {
        outputs[i] = pieces[places[i]].replaced;
    }
    free(pieces);
    free(walk.visits);
    free(places);
}

/* x: [count], at most TABLE_BATCH; columns: [column_count][COLUMN_PITCH]. */
static void compute_columns(const Tabulated *tabulated, int count, const double *x, double *columns) {
    const double *inputs[MAX_VARIABLES];
    double *outputs[MOST_COLUMNS];
    inputs[tabulated->plan.argument] = x;
    for (int column = 0; column < tabulated->column_count; column++) {
        outputs[column] = columns + column * COLUMN_PITCH;
    }
    program_run(tabulated->parts, count, inputs, outputs);
}

/* At the rows from `first` on, moved by `shift` rows. */
static int compute_rows(const Tabulated *tabulated, int first, double shift, double *columns) {
    const int count = TABLE_ROWS - first < TABLE_BATCH ? TABLE_ROWS - first : TABLE_BATCH;
    double x[TABLE_BATCH];
    for (int i = 0; i < count; i++) {
        x[i] = tabulated->plan.reach * (2 * (first + i + shift) / (TABLE_ROWS - 1) - 1);
    }
    compute_columns(tabulated, count, x, columns);
    return count;
}

/* Whether the parabola about a row gives the value halfway to its neighbour on one side, −1 or 1, where it errs most.
 */
static bool is_accurate(const double *row, long width, int side, double value) {
    const double near = row[side * width], far = row[-side * width];
    return fabs((3 * near + 6 * row[0] - far) / 8 - value) <= TABLE_TOLERANCE * (fabs(near) + fabs(far)) / 2 + 1e-30 &&
           isfinite(near + far);
}

static void fill_table(Tabulated *tabulated, double *columns) {
    LookupTable *table = &tabulated->table;
    for (int first = 0; first < TABLE_ROWS; first += TABLE_BATCH) {
        const int count = compute_rows(tabulated, first, 0, columns);
        for (int i = 0; i < count; i++) {
            table->is_sound[first + i] = first + i > 1 && first + i < TABLE_ROWS - 2;
            for (int column = 0; column < tabulated->column_count; column++) {
                table->values[(first + i) * table->width + column] = columns[column * COLUMN_PITCH + i];
            }
        }
    }
    for (int first = 1; first < TABLE_ROWS - 2; first += TABLE_BATCH) {
        compute_rows(tabulated, first, 0.5, columns);
        for (int row = first; row < first + TABLE_BATCH && row < TABLE_ROWS - 2; row++) {
            for (int column = 0; column < tabulated->column_count; column++) {
                const double *own = table->values + row * table->width + column,
                             value = columns[column * COLUMN_PITCH + row - first];
                table->is_sound[row] &= is_accurate(own, table->width, 1, value);
                table->is_sound[row + 1] &= is_accurate(own + table->width, table->width, -1, value);
            }
        }
    }
}

static void build_table(Graph *graph, Tabulated *tabulated, const Expr *columns) {
    LookupTable *table = &tabulated->table;
    table->reach = tabulated->plan.reach;
    table->width = (tabulated->column_count + LANES - 1) / LANES * LANES;
    table->values = ALLOCATE(double, TABLE_ROWS * table->width, graph->failure);
    tabulated->parts = program_compile(graph, columns, tabulated->column_count, (VariableSet){0});
    tabulated->look_up = SIMD_PICK(table_look_up);
    double *work = ALLOCATE(double, table->width *COLUMN_PITCH, graph->failure);
    if (!failed(graph->failure)) {
        fill_table(tabulated, work);
    }
    free(work);
}

Tabulated *tabulated_compile(Graph *graph, const Expr *outputs, int output_count, TablePlan plan) {
    Tabulated *tabulated = ALLOCATE(Tabulated, 1, graph->failure);
    Expr *rest = ALLOCATE(Expr, output_count, graph->failure), columns[MOST_COLUMNS];
    if (!failed(graph->failure)) {
        tabulated->plan = plan;
        tabulated->output_count = output_count;
        VariableSet used = {0};
        for (int i = 0; i < output_count; i++) {
            rest[i] = outputs[i];
            used = variable_union(used, graph->nodes[outputs[i]].uses);
        }
        for (int variable = 0; variable < plan.first_uniform; variable++) {
            tabulated->inputs[tabulated->input_count] = variable;
            tabulated->input_count += variables_meet(used, variable_range(variable, 1));
        }
        expr_regroup(graph, rest, output_count, variable_range(plan.argument, 1));
        choose_columns(graph, tabulated, rest, columns);
        const VariableSet uniform = variable_range(plan.first_uniform, MAX_VARIABLES - plan.first_uniform);
        tabulated->rest = program_compile_in_place(graph, rest, output_count, uniform, plan.first_overwritten);
    }
    if (!failed(graph->failure) && tabulated->column_count > 0) {
        build_table(graph, tabulated, columns);
    }
    free(rest);
    if (failed(graph->failure)) {
        tabulated_destroy(tabulated);
        return NULL;
    }
    return tabulated;
}

void tabulated_destroy(Tabulated *tabulated) {
    if (tabulated != NULL) {
        program_destroy(tabulated->parts);
        program_destroy(tabulated->rest);
        free(tabulated->table.values);
        free(tabulated);
    }
}

static void find_columns(const Tabulated *tabulated, int count, const double *x, double *columns) {
    int missed[TABLE_BATCH];
    const int missed_count = tabulated->look_up(&tabulated->table, count, x, columns, missed);
    if (missed_count == 0) {
        return;
    }
    double places[TABLE_BATCH], computed[MOST_COLUMNS * COLUMN_PITCH];
    for (int i = 0; i < missed_count; i++) {
        places[i] = x[missed[i]];
    }
    compute_columns(tabulated, missed_count, places, computed);
    for (int column = 0; column < tabulated->column_count; column++) {
        for (int i = 0; i < missed_count; i++) {
            columns[column * COLUMN_PITCH + missed[i]] = computed[column * COLUMN_PITCH + i];
        }
    }
}

void tabulated_run(const Tabulated *tabulated, int count, const double **inputs, double **outputs) {
    _Alignas(64) double columns[MOST_COLUMNS * COLUMN_PITCH];
    for (int column = 0; column < tabulated->column_count; column++) {
        inputs[tabulated->plan.first_spare + column] = columns + column * COLUMN_PITCH;
    }
    for (; count > 0; count -= TABLE_BATCH) {
        const int batch = count < TABLE_BATCH ? count : TABLE_BATCH;
        if (tabulated->column_count > 0) {
            find_columns(tabulated, batch, inputs[tabulated->plan.argument], columns);
        }
        program_run(tabulated->rest, batch, inputs, outputs);
        for (int i = 0; i < tabulated->input_count && count > batch; i++) {
            inputs[tabulated->inputs[i]] += batch;
        }
        for (int i = 0; i < tabulated->output_count && count > batch; i++) {
            outputs[i] += batch;
        }
    }
}
