#include "solver/element/terms.h"

enum { LOWEST_DEGREE = 3, HIGHEST_DEGREE = 7 };

Terms terms_of(const Problem *problem) {
    Terms terms = {.is_cubic = true, .uses_time = problem->has_exact};
    int degree = LOWEST_DEGREE;
    bool is_polynomial = true;
    for (int i = 0; i < problem->material_count; i++) {
        const Reaction *reaction = &problem->materials[i].reaction;
        terms.is_cubic &= reaction->is_cubic;
        terms.has_branches |= reaction->has_branches;
        terms.uses_time |= reaction->uses_time;
        is_polynomial &= reaction->degree >= 0 && !reaction->uses_position;
        degree = reaction->degree > degree ? reaction->degree : degree;
    }
    degree = degree < HIGHEST_DEGREE ? degree : HIGHEST_DEGREE;
    terms.scheme_degree = is_polynomial || degree > 5 ? degree + 1 : 6;
    terms.indicator_degree = 2 * degree;
    return terms;
}
