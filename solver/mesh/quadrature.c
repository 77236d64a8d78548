/* The fully symmetric rules of Strang and Fix, Dunavant, Walkington and Keast for the degrees that the scheme uses,
 * and products of Gauss-Jacobi rules on the collapsed cube for any other. */
#include "solver/mesh/quadrature.h"

#include "solver/base/memory.h"

#include <gsl/gsl_integration.h>

enum { MAX_SYMMETRIC_POINTS = 24 };

typedef struct {
    int dimension;
    int degree;
    int orbit_count;
    QuadraturePoint orbits[4]; /* each stands for all distinct permutations of its coordinates */
} SymmetricRule;

static const SymmetricRule symmetric_rules[] = {
    {2, 2, 1, {{0.33333333333333331, {0.16666666666666666, 0.16666666666666666, 0.66666666666666663}}}},
    {2,
     4,
     2,
     {{0.22338158967801147, {0.44594849091596489, 0.44594849091596489, 0.10810301816807023}},
      {0.10995174365532187, {0.091576213509770743, 0.091576213509770743, 0.81684757298045851}}}},
    {2,
     6,
     3,
     {{0.11678627572637937, {0.24928674517091043, 0.24928674517091043, 0.50142650965817914}},
      {0.050844906370206819, {0.063089014491502227, 0.063089014491502227, 0.87382197101699555}},
      {0.082851075618373571, {0.053145049844816945, 0.31035245103378439, 0.63650249912139867}}}},
    {3, 2, 1, {{0.25, {0.1381966011250105, 0.1381966011250105, 0.1381966011250105, 0.5854101966249684}}}},
    {3,
     5,
     3,
     {{0.11268792571801585, {0.31088591926330061, 0.31088591926330061, 0.31088591926330061, 0.067342242210098172}},
      {0.073493043116361956, {0.092735250310891221, 0.092735250310891221, 0.092735250310891221, 0.72179424906732637}},
      {0.042546020777081466, {0.045503704125649649, 0.045503704125649649, 0.45449629587435036, 0.45449629587435036}}}},
    {3,
     6,
     4,
     {{0.039922750258167494, {0.21460287125915203, 0.21460287125915203, 0.21460287125915203, 0.35619138622254393}},
      {0.010077211055320643, {0.040673958534611351, 0.040673958534611351, 0.040673958534611351, 0.87797812439616596}},
      {0.055357181543654724, {0.32233789014227548, 0.32233789014227548, 0.32233789014227548, 0.032986329573173469}},
      {0.048214285714285716, {0.063661001875017525, 0.063661001875017525, 0.26967233145831582, 0.60300566479164919}}}},
};

static Quadrature *quadrature_allocate(int capacity, Failure *failure) {
    return memory_allocate(1, sizeof(Quadrature) + (size_t)capacity * sizeof(QuadraturePoint), failure);
}

/* Adds each distinct order of the coordinates from `first` on. */
static void add_permutations(Quadrature *rule, QuadraturePoint point, int first, int corners) {
    if (first == corners) {
        rule->points[rule->count++] = point;
    }
    for (int i = first; i < corners; i++) {
        bool is_repeat = false;
        for (int j = first; j < i; j++) {
            is_repeat |= point.barycentric[j] == point.barycentric[i];
        }
        if (!is_repeat) {
            QuadraturePoint swapped = point;
            swapped.barycentric[first] = point.barycentric[i];
            swapped.barycentric[i] = point.barycentric[first];
            add_permutations(rule, swapped, first + 1, corners);
        }
    }
}

/* A simplex is a cone over one of a dimension less: its points are the base's, shrunk towards the apex. */
static Quadrature *conical_rule(int dimension, int order, Failure *failure) {
    if (dimension == 0) {
        Quadrature *rule = quadrature_allocate(1, failure);
        if (rule != NULL) {
            rule->points[rule->count++] = (QuadraturePoint){1, {1}};
        }
        return rule;
    }
    Quadrature *base = conical_rule(dimension - 1, order, failure);
    gsl_integration_fixed_workspace *line =
        gsl_integration_fixed_alloc(gsl_integration_fixed_jacobi, (size_t)order, 0, 1, dimension - 1, 0);
    if (line == NULL) {
        failure_record(failure, FAILURE_MACHINE, "out of memory for a quadrature rule");
    }
    Quadrature *rule = base != NULL && line != NULL ? quadrature_allocate(base->count * order, failure) : NULL;
    for (int i = 0; rule != NULL && i < order * base->count; i++) {
        const double height = gsl_integration_fixed_nodes(line)[i / base->count];
        QuadraturePoint point = base->points[i % base->count];
        point.weight *= dimension * gsl_integration_fixed_weights(line)[i / base->count];
        for (int corner = 0; corner < dimension; corner++) {
            point.barycentric[corner] *= 1 - height;
        }
        point.barycentric[dimension] = height;
        rule->points[rule->count++] = point;
    }
    if (line != NULL) {
        gsl_integration_fixed_free(line);
    }
    free(base);
    return rule;
}

Quadrature *quadrature_create(int dimension, int degree, Failure *failure) {
    for (int i = 0; degree > 1 && i < COUNT_OF(symmetric_rules); i++) {
        const SymmetricRule *symmetric = &symmetric_rules[i];
        if (symmetric->dimension == dimension && symmetric->degree >= degree) {
            Quadrature *rule = quadrature_allocate(MAX_SYMMETRIC_POINTS, failure);
            for (int orbit = 0; rule != NULL && orbit < symmetric->orbit_count; orbit++) {
                add_permutations(rule, symmetric->orbits[orbit], 0, dimension + 1);
            }
            return rule;
        }
    }
    return conical_rule(dimension, degree / 2 + 1, failure);
}
