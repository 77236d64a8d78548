/* The method of Ratti and Verani (2019), in their notation: P1 elements, implicit Euler and Newton's method for
 *
 *     ∂t u − div(M∇u) + f(u, w) = 0,    ∂t w + g(u, w) = 0,
 *
 * and the indicators η, ϑ and γ. u_k, w_k is Newton's iterate k in step n. The pair (u, w) is one vector of fields,
 * and (f, g) one vector of terms: index 0 is u or f, and the others are the states or their g. Every integral is a sum
 * over quadrature points, and the matrix is dense, so this is for small meshes. docs/method.md lists the misprints. */
#include "solver/plain/method.h"

#include "solver/base/memory.h"
#include "solver/element/face.h"
#include "solver/element/terms.h"

#include <gsl/gsl_linalg.h>
#include <math.h>

typedef struct {
    const Mesh *mesh;
    const Problem *problem;
    int fields, corners, size;
    double t, tau;
    const double *previous;                            /* uⁿ⁻¹, wⁿ⁻¹ */
    double *current, *update;                          /* u_k, w_k and δu, δw */
    double *matrix, *jacobian;                         /* [size][size], and [fields][fields] at one point */
    Quadrature *scheme, *indicators, *faces, *in_time; /* the rules */
} Method;

/* A point of a cell K, with its weight dx in an integral over K. */
typedef struct {
    int cell;
    const int *nodes;
    const double *phi; /* φ_i there, for K's corners */
    CellGeometry K;    /* with the ∇φ_i */
    double dx;
    Point x, div_M;
    Tensor M;
    const Reaction *reaction;
} Site;

typedef struct {
    double of[MAX_FIELDS];
} Fields;

static Site site_at(const Method *m, int cell, const QuadraturePoint *point) {
    Site s = {.cell = cell,
              .nodes = mesh_cell(m->mesh, cell),
              .phi = point->barycentric,
              .K = mesh_cell_geometry(m->mesh, cell),
              .x = mesh_point(m->mesh, cell, point->barycentric),
              .reaction = &problem_material(m->problem, m->mesh->regions[cell])->reaction};
    s.dx = point->weight * s.K.measure;
    tensor_at(&(TensorReader){.problem = m->problem, .mesh = m->mesh}, cell, point, 1, &s.M, &s.div_M);
    return s;
}

static Points space_time(const Site *s, double t) {
    return (Points){1, {&s->x.x[0], &s->x.x[1], &s->x.x[2]}, t};
}

/* v(x) = Σ_i v_i φ_i(x) */
static Fields value(const Method *m, const Site *s, const double *v) {
    Fields sum = {{0}};
    for (int i = 0; i < m->corners; i++) {
        for (int a = 0; a < m->fields; a++) {
            sum.of[a] += v[s->nodes[i] * m->fields + a] * s->phi[i];
        }
    }
    return sum;
}

/* ∇u = Σ_i u_i ∇φ_i */
static Point gradient(const Method *m, const Site *s, const double *v) {
    Point sum = {{0}};
    for (int i = 0; i < m->corners; i++) {
        for (int axis = 0; axis < MAX_DIMENSION; axis++) {
            sum.x[axis] += v[s->nodes[i] * m->fields] * s->K.gradients[i].x[axis];
        }
    }
    return sum;
}

/* x + factor y */
static Fields plus(const Method *m, Fields x, double factor, Fields y) {
    for (int a = 0; a < m->fields; a++) {
        x.of[a] += factor * y.of[a];
    }
    return x;
}

static double square(const Method *m, Fields x) {
    double sum = 0;
    for (int a = 0; a < m->fields; a++) {
        sum += x.of[a] * x.of[a];
    }
    return sum;
}

/* f and g. Leaves f_u, f_w, g_u and g_w in m->jacobian. */
static Fields terms(const Method *m, const Site *s, double t, Fields at) {
    const Points point = space_time(s, t);
    Fields values;
    reaction_dense_jacobian(s->reaction, &point, at.of, values.of, m->jacobian);
    if (m->problem->has_cell_sources) { /* of a manufactured solution on a curved mesh; constant over the step */
        double source = 0;
        const Points at_end = space_time(s, m->t);
        problem_cell_source(m->problem, m->mesh, s->cell, &at_end, &source);
        values.of[0] -= source;
    }
    return values;
}

/* Point q of a rule on the face opposite a corner, and a hair inside the cell, since M may jump on the face. */
static QuadraturePoint on_face(const Method *m, int cell, int corner, const QuadraturePoint *q, int of_cell) {
    QuadraturePoint point = {.weight = q->weight};
    const int *nodes = mesh_cell(m->mesh, cell);
    for (int j = 0, k = 0; j < m->corners; k += j != corner, j++) {
        for (int i = 0; j != corner && i < m->corners; i++) {
            point.barycentric[i] += mesh_cell(m->mesh, of_cell)[i] == nodes[j] ? q->barycentric[k] : 0;
        }
    }
    for (int i = 0; i < m->corners; i++) {
        point.barycentric[i] += 1e-12 * (1.0 / m->corners - point.barycentric[i]);
    }
    return point;
}

/* M∇u·ν out of a side: zero, unless an exact solution u prescribes it there. */
static double prescribed_flux(const Method *m, Side side, const Site *s, Point normal) {
    Point exact = {{0}};
    if (side_is_prescribed(m->problem, m->mesh, side)) {
        const Points point = space_time(s, m->t);
        problem_exact(m->problem, &point, NULL, NULL, exact.x);
    }
    return point_dot(tensor_apply(&s->M, exact), normal);
}

/* Replaces the right-hand side in m->update by the solution, and clears the matrix. */
static bool solve(const Method *m, Failure *failure) {
    const size_t size = (size_t)m->size;
    gsl_matrix_view matrix = gsl_matrix_view_array(m->matrix, size, size);
    gsl_vector_view vector = gsl_vector_view_array(m->update, size);
    gsl_permutation pivots = {size, ALLOCATE(size_t, size, failure)};
    int sign = 0;
    if (pivots.data != NULL) {
        gsl_linalg_LU_decomp(&matrix.matrix, &pivots, &sign);
        gsl_linalg_LU_svx(&matrix.matrix, &pivots, &vector.vector);
    }
    free(pivots.data);
    CLEAR(m->matrix, size * size);
    return !failed(failure);
}

/* ---- The scheme: for all φ and ψ in V_h,
 *     ⟨F¹(u, w), φ⟩ = ∫ (u − uⁿ⁻¹)/τ φ + M∇u·∇φ + f(u, w) φ − ∮ flux φ = 0,
 *     ⟨F²(u, w), ψ⟩ = ∫ (w − wⁿ⁻¹)/τ ψ + g(u, w) ψ = 0.
 * Newton's method solves F′(u_{k−1}, w_{k−1}) (δu, δw) = −F(u_{k−1}, w_{k−1}). ---- */

static void add_to_system(const Method *m, const Site *s) {
    const Fields now = value(m, s, m->current), before = value(m, s, m->previous), fg = terms(m, s, m->t, now);
    for (int i = 0; i < m->corners; i++) {
        const Point M_grad_phi = tensor_apply(&s->M, s->K.gradients[i]);
        for (int a = 0; a < m->fields; a++) {
            const long row = s->nodes[i] * m->fields + a;
            const double diffusion = a == 0 ? point_dot(M_grad_phi, gradient(m, s, m->current)) : 0;
            m->update[row] -= s->dx * (((now.of[a] - before.of[a]) / m->tau + fg.of[a]) * s->phi[i] + diffusion);
            for (int j = 0; j < m->corners; j++) {
                double *entries = m->matrix + row * m->size + s->nodes[j] * m->fields;
                for (int b = 0; b < m->fields; b++) {
                    entries[b] += s->dx * ((a == b) / m->tau + m->jacobian[a * m->fields + b]) * s->phi[j] * s->phi[i];
                }
                entries[0] += a == 0 ? s->dx * point_dot(M_grad_phi, s->K.gradients[j]) : 0;
            }
        }
    }
}

static void add_boundary_flux(const Method *m, int cell, int corner) {
    const FaceGeometry E = mesh_face_geometry(m->mesh, cell, corner);
    for (int q = 0; q < m->faces->count; q++) {
        const QuadraturePoint point = on_face(m, cell, corner, &m->faces->points[q], cell);
        const Site s = site_at(m, cell, &point);
        const double flux = prescribed_flux(m, (Side){cell, corner}, &s, E.normal);
        for (int i = 0; i < m->corners; i++) {
            m->update[s.nodes[i] * m->fields] += point.weight * E.measure * flux * s.phi[i];
        }
    }
}

/* u_k = u_{k−1} + δu, w_k = w_{k−1} + δw */
static bool newton_iteration(const Method *m, Failure *failure) {
    CLEAR(m->update, m->size);
    for (int cell = 0; cell < m->mesh->cell_count; cell++) {
        for (int q = 0; q < m->scheme->count; q++) {
            const Site s = site_at(m, cell, &m->scheme->points[q]);
            add_to_system(m, &s);
        }
        for (int corner = 0; corner < m->corners; corner++) {
            add_boundary_flux(m, cell, corner);
        }
    }
    const bool ok = solve(m, failure);
    for (int i = 0; i < m->size; i++) {
        m->current[i] += m->update[i];
    }
    return ok;
}

/* ---- The indicators. With f_lin = f(u_{k−1}, w_{k−1}) + f_u δu + f_w δw, and g_lin likewise:
 *     η² = Σ_K h_K² ‖R_K‖²_K + Σ_E h_E ‖R_E‖²_E + ‖R_Ω‖²
 *     ϑ² = ⅓ ‖M^½ ∇(u_k − uⁿ⁻¹)‖² + (1/τ) ∫ ‖P_1(t)‖² + ‖P_2(t)‖² dt
 *     γ² = ‖Q_1‖² + ‖Q_2‖²
 * The η of Remark 5.2, for a converged Newton, has f, g for f_lin, g_lin, and the larger adjacent h_K for h_E. ---- */

static void add_cell_terms(const Method *m, const Site *s, Indicators *sums) {
    const Fields now = value(m, s, m->current), delta = value(m, s, m->update);
    const Fields change = plus(m, now, -1, value(m, s, m->previous)), fg = terms(m, s, m->t, now);
    Fields fg_lin = terms(m, s, m->t, plus(m, now, -1, delta));
    for (int ab = 0; ab < m->fields * m->fields; ab++) {
        fg_lin.of[ab / m->fields] += m->jacobian[ab] * delta.of[ab % m->fields];
    }

    /* −R_K = (u_k − uⁿ⁻¹)/τ − div(M∇u_k) + f_lin, where div(M∇u_k) = (div M)·∇u_k; −R_Ω = (w_k − wⁿ⁻¹)/τ + g_lin */
    const double h_K = s->K.diameter, diffusion = point_dot(s->div_M, gradient(m, s, m->current));
    Fields R = plus(m, fg_lin, 1 / m->tau, change), R_converged = plus(m, fg, 1 / m->tau, change);
    sums->eta_cell_squared += s->dx * pow(h_K * (R.of[0] - diffusion), 2);
    R.of[0] = 0;
    sums->eta_ode_squared += s->dx * square(m, R);
    R_converged.of[0] = h_K * (R_converged.of[0] - diffusion);
    sums->eta_converged_squared += s->dx * square(m, R_converged);

    /* −P_1(t) = f(u(t), w(t)) − f(u_k, w_k), with u(t), w(t) linear over the step; P_2 has g */
    const Point grad_change = point_difference(gradient(m, s, m->current), gradient(m, s, m->previous));
    sums->theta_squared += s->dx * point_dot(tensor_apply(&s->M, grad_change), grad_change) / 3;
    for (int q = 0; q < m->in_time->count; q++) {
        const double back = m->in_time->points[q].barycentric[0];
        const Fields P = plus(m, terms(m, s, m->t - back * m->tau, plus(m, now, -back, change)), -1, fg);
        sums->theta_squared += s->dx * m->in_time->points[q].weight * square(m, P);
    }

    /* −Q_1 = f(u_k, w_k) − f_lin; Q_2 has g */
    sums->gamma_squared += s->dx * square(m, plus(m, fg, -1, fg_lin));
}

/* R_E = Σ M∇u_k·ν over the face's sides, each with its own M and outward ν, less any prescribed flux. */
static void add_face_terms(const Method *m, int cell, int corner, Indicators *sums) {
    const FaceGeometry E = mesh_face_geometry(m->mesh, cell, corner);
    for (int q = 0; q < m->faces->count; q++) {
        double R_E = 0, h_K = 0;
        Side side = {cell, corner};
        do {
            const QuadraturePoint point = on_face(m, cell, corner, &m->faces->points[q], side.cell);
            const Site s = site_at(m, side.cell, &point);
            const Point nu = mesh_face_geometry(m->mesh, side.cell, side.corner).normal;
            R_E += point_dot(tensor_apply(&s.M, gradient(m, &s, m->current)), nu) - prescribed_flux(m, side, &s, nu);
            h_K = fmax(h_K, s.K.diameter);
            side = mesh_next_side(m->mesh, side);
        } while (side.cell != cell);
        const double ds = m->faces->points[q].weight * E.measure;
        sums->eta_face_squared += ds * (m->mesh->dimension == 1 ? h_K : E.diameter) * R_E * R_E;
        sums->eta_converged_squared += ds * h_K * R_E * R_E;
    }
}

/* Also gives the norm of the update, (‖δu‖²_H1 + ‖δw‖²_L2)^½. */
static double measure(const Method *m, Indicators *sums) {
    double update_squared = 0;
    *sums = (Indicators){0};
    for (int cell = 0; cell < m->mesh->cell_count; cell++) {
        for (int q = 0; q < m->indicators->count; q++) {
            const Site s = site_at(m, cell, &m->indicators->points[q]);
            const Point grad_delta = gradient(m, &s, m->update);
            update_squared += s.dx * (square(m, value(m, &s, m->update)) + point_dot(grad_delta, grad_delta));
            add_cell_terms(m, &s, sums);
        }
        for (int corner = 0; corner < m->corners; corner++) {
            if (m->mesh->neighbours[cell * m->corners + corner] < cell) { /* each face once */
                add_face_terms(m, cell, corner, sums);
            }
        }
    }
    return sqrt(update_squared);
}

/* ---- A step ---- */

/* The rules are those of docs/method.md, exact for polynomial models. */
static Method method_create(const Mesh *mesh, const Problem *problem, Failure *failure) {
    const Terms degrees = terms_of(problem);
    const int fields = problem->fields, size = mesh->node_count * fields;
    return (Method){mesh,
                    problem,
                    fields,
                    mesh->dimension + 1,
                    size,
                    .update = ALLOCATE(double, size, failure),
                    .matrix = ALLOCATE(double, ((long)size * size), failure),
                    .jacobian = ALLOCATE(double, (fields * fields), failure),
                    .scheme = quadrature_create(mesh->dimension, (int)fmax(degrees.scheme_degree, 6), failure),
                    .indicators = quadrature_create(mesh->dimension, degrees.indicator_degree, failure),
                    .faces = quadrature_create(mesh->dimension - 1, 9, failure),
                    .in_time = quadrature_create(1, degrees.indicator_degree + 1, failure)};
}

static void method_release(const Method *m) {
    free(m->update), free(m->matrix), free(m->jacobian);
    free(m->scheme), free(m->indicators), free(m->faces), free(m->in_time);
}

/* Newton starts from uⁿ⁻¹, wⁿ⁻¹, and stops on the size of its update, on γ ≤ σ η, or after a fixed count. */
bool plain_step(const Mesh *mesh, const Problem *problem, const NewtonSettings *settings, const StepTask *task,
                double *current, StepResult *result, Failure *failure) {
    Method m = method_create(mesh, problem, failure);
    m.t = source_time(task->t), m.tau = task->tau, m.previous = task->previous, m.current = current;
    COPY(current, task->previous, m.size);
    *result = (StepResult){.current = current};
    NewtonHistory *history = &result->history;
    bool is_done = false;
    while (!is_done && history->count < MAX_NEWTON_ITERATIONS && !failed(failure) && newton_iteration(&m, failure)) {
        const double update = measure(&m, &result->indicators);
        const double gamma = sqrt(result->indicators.gamma_squared);
        const double eta = sqrt(indicators_eta_squared(&result->indicators));
        history->iterates[history->count++] = (NewtonIterate){.update = update, .gamma = gamma};
        is_done = settings->rule == STOP_UPDATE      ? update <= settings->tol
                  : settings->rule == STOP_INDICATOR ? gamma <= settings->sigma * eta
                                                     : history->count == settings->iterations;
    }
    method_release(&m);
    return is_done || FAIL(failure, FAILURE_COMPUTE, "Newton did not converge");
}
