#include "solver/formula/enclosure.h"

#include "solver/base/memory.h"

/* Operations with a better bound than interval_apply's, which takes its operands for independent. */
typedef enum { FORM_PLAIN, FORM_AFFINE, FORM_AFFINE_COMPARISON, FORM_SQUARE, FORM_ABS, FORM_MIN, FORM_MAX } Form;

typedef struct {
    Operation operation;
    Form form;
    int operands[MAX_OPERANDS];
    double value;
} EnclosureStep;

struct Enclosure {
    int count, result;
    EnclosureStep steps[];
};

static Form form_of_choice(const EnclosureStep *steps, const int *operands) {
    const EnclosureStep *condition = &steps[operands[0]], *first = &steps[operands[1]];
    const int *sides = condition->operands;
    if (condition->operation != OP_LESS) {
        return FORM_PLAIN;
    }
    if (sides[0] == operands[2] && sides[1] == 0 && first->operation == OP_NEGATE && first->operands[0] == sides[0]) {
        return FORM_ABS;
    }
    return sides[0] == operands[1] && sides[1] == operands[2]   ? FORM_MIN
           : sides[0] == operands[2] && sides[1] == operands[1] ? FORM_MAX
                                                                : FORM_PLAIN;
}

static Form form_of(const EnclosureStep *steps, const EnclosureStep *step) {
    const EnclosureStep *a = &steps[step->operands[0]], *b = &steps[step->operands[1]];
    const bool are_affine = a->form == FORM_AFFINE && b->form == FORM_AFFINE;
    switch (step->operation) {
    case OP_CONSTANT:
        return FORM_AFFINE;
    case OP_VARIABLE:
        return step->value < HULL_AXES ? FORM_AFFINE : FORM_PLAIN;
    case OP_ADD:
    case OP_SUBTRACT:
    case OP_NEGATE:
        return are_affine ? FORM_AFFINE : FORM_PLAIN;
    case OP_MULTIPLY:
        return are_affine && (a->operation == OP_CONSTANT || b->operation == OP_CONSTANT) ? FORM_AFFINE
               : a == b                                                                   ? FORM_SQUARE
                                                                                          : FORM_PLAIN;
    case OP_DIVIDE:
        return are_affine && b->operation == OP_CONSTANT ? FORM_AFFINE : FORM_PLAIN;
    case OP_SELECT:
        return form_of_choice(steps, step->operands);
    default:
        return are_affine && operation_compares(step->operation) ? FORM_AFFINE_COMPARISON : FORM_PLAIN;
    }
}

Enclosure *enclosure_compile(Graph *graph, Expr expr) {
    int result = 0;
    const Walk walk = graph_walk(graph, &expr, 1, &result);
    Enclosure *enclosure =
        memory_allocate(1, sizeof(Enclosure) + (size_t)walk.count * sizeof(EnclosureStep), graph->failure);
    for (int i = 0; enclosure != NULL && i < walk.count; i++) {
        const Node *node = &graph->nodes[walk.visits[i].expr];
        EnclosureStep *step = &enclosure->steps[enclosure->count++];
        *step = (EnclosureStep){node->operation, .value = node->value};
        COPY(step->operands, walk.visits[i].operands, MAX_OPERANDS);
        step->form = form_of(enclosure->steps, step);
        enclosure->result = result;
    }
    free(walk.visits);
    return enclosure;
}

int enclosure_length(const Enclosure *enclosure) {
    return enclosure->count;
}

static double value_at(const EnclosureStep *step, const double *point, const Enclosed *work, int index) {
    const int *from = step->operands;
    return step->operation == OP_CONSTANT   ? step->value
           : step->operation == OP_VARIABLE ? point[(int)step->value]
                                            : operation_value(step->operation, work[from[0]].values[index],
                                                              work[from[1]].values[index], work[from[2]].values[index]);
}

double enclosure_value(const Enclosure *enclosure, const double *point, Enclosed *work) {
    for (int i = 0; i < enclosure->count; i++) {
        work[i].values[0] = value_at(&enclosure->steps[i], point, work, 0);
    }
    return work[enclosure->result].values[0];
}

/* Of a − b, for affine a and b. */
static Interval span(const Enclosed *a, const Enclosed *b, int count) {
    Interval range = interval_of(a->values[0] - b->values[0]);
    for (int k = 1; k < count; k++) {
        range = interval_hull(range, interval_of(a->values[k] - b->values[k]));
    }
    return range;
}

static Interval range_of(const EnclosureStep *step, const Hull *hull, const Enclosed *work, Enclosed *own) {
    const Enclosed *first = &work[step->operands[0]], *second = &work[step->operands[1]];
    const Interval a = first->range, b = second->range, c = work[step->operands[2]].range;
    switch (step->form) {
    case FORM_AFFINE:
        for (int k = 0; k < hull->count; k++) {
            own->values[k] = value_at(step, hull->points[k], work, k);
        }
        return span(own, &work[0], hull->count);
    case FORM_AFFINE_COMPARISON:
        return interval_apply(step->operation, span(first, second, hull->count), interval_of(0), c);
    case FORM_SQUARE:
        return interval_square(a);
    case FORM_ABS:
        return (Interval){fmax(0, fmax(c.low, -c.high)), interval_size(c)};
    case FORM_MIN:
        return (Interval){fmin(b.low, c.low), fmin(b.high, c.high)};
    case FORM_MAX:
        return (Interval){fmax(b.low, c.low), fmax(b.high, c.high)};
    default:
        return step->operation == OP_VARIABLE ? hull->other : interval_apply(step->operation, a, b, c);
    }
}

Interval enclosure_range(const Enclosure *enclosure, const Hull *hull, Enclosed *work) {
    for (int i = 0; i < enclosure->count; i++) {
        work[i].range = range_of(&enclosure->steps[i], hull, work, &work[i]);
    }
    return work[enclosure->result].range;
}

bool enclosure_may_jump(const Enclosure *enclosure) {
    bool may = false;
    for (int i = 0; i < enclosure->count; i++) {
        may |= operation_jumps(enclosure->steps[i].operation) != 0;
    }
    return may;
}
