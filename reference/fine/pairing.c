#include "reference/fine/pairing.h"

#include "solver/base/memory.h"

/* Times that differ by this share of the shorter step are the same. */
static const double SAME_TIME = 1e-8;

static void drop_loads(Pairing *pairing) {
    for (int field = 0; field < MAX_FIELDS; field++) {
        for (Form form = 0; form < FORMS; form++) {
            free(pairing->loads[field][form]);
            pairing->loads[field][form] = NULL;
        }
    }
}

static void drop_mesh(Pairing *pairing) {
    drop_loads(pairing);
    overlap_destroy(pairing->overlap);
    coupling_release(&pairing->coupling);
    dual_destroy(pairing->dual);
    free(pairing->previous);
    free(pairing->change);
}

void pairing_release(Pairing *pairing) {
    drop_mesh(pairing);
    window_release(&pairing->window);
    dual_norm_release(&pairing->dual_norm);
}

bool pairing_use_mesh(Pairing *pairing, Mesh *mesh, Failure *failure) {
    if (pairing->overlap != NULL && pairing->overlap->meshes[SIDE_RUN] == mesh) {
        return true;
    }
    const ReferenceSetup *setup = pairing->cache->setup;
    drop_mesh(pairing);
    pairing->overlap = overlap_create(setup->mesh, mesh, failure);
    pairing->dual = dual_create(mesh->node_count, setup->mesh->node_count, failure);
    pairing->previous = ALLOCATE(double, setup->problem->fields * mesh->node_count, failure);
    pairing->change = ALLOCATE(double, setup->problem->fields * mesh->node_count, failure);
    return !failed(failure) && coupling_init(&pairing->coupling, pairing->overlap, failure);
}

bool pairing_use_step(Pairing *pairing, const Step *step, Failure *failure) {
    if (!pairing_use_mesh(pairing, step->space->mesh, failure)) {
        return false;
    }
    pairing->start = pairing->end;
    pairing->end = step->t;
    const int nodes = step->space->mesh->node_count, fields = step->space->problem->fields;
    for (int field = 0; field < fields; field++) {
        for (int node = 0; node < nodes; node++) {
            const double previous = step->previous[node * fields + field];
            pairing->previous[field * nodes + node] = previous;
            pairing->change[field * nodes + node] = step->current[node * fields + field] - previous;
        }
    }
    return true;
}

bool pairing_load(Pairing *pairing, Failure *failure) {
    const Coupling *coupling = &pairing->coupling;
    for (int field = 0; field < pairing->window.fields; field++) {
        const FieldWindow *part = &pairing->window.field[field];
        for (int form = 0; form < forms_of_field(field) && pairing->loads[field][forms_of_field(field) - 1] == NULL;
             form++) {
            double *loads = pairing->loads[field][form] =
                ALLOCATE(double, (long)part->rank * coupling->mass->rows, failure);
            if (loads == NULL) {
                return false;
            }
            apply_to_each(form == FORM_GRADIENT ? coupling->laplacian : coupling->mass, form == FORM_GRADIENT,
                          part->rank, form == FORM_DUAL ? part->riesz : part->basis, loads);
        }
    }
    return true;
}

/* `index` counts the reference's steps from 0. */
static bool use_fine_step(Pairing *pairing, int index, Failure *failure) {
    Window *window = &pairing->window;
    const bool holds = index >= window->first_step && index < window->first_step + window->steps;
    if (!holds) {
        int number = 0;
        while (pairing->cache->last_steps[number] <= index) {
            number++;
        }
        drop_loads(pairing);
        window->nodes = pairing->cache->setup->mesh->node_count;
        window->fields = pairing->cache->setup->problem->fields;
        if (!cache_read_window(pairing->cache, number, window, failure)) {
            return false;
        }
    }
    const int step = index - window->first_step;
    const int known = holds && pairing->level_step <= step ? pairing->level_step : 0;
    for (int field = 0; field < window->fields; field++) {
        window_level(window, field, known, step, pairing->levels[field]);
    }
    pairing->level_step = step;
    return true;
}

bool pairing_interval(Pairing *pairing, double t, SharedTime *interval, Failure *failure) {
    const MarchSettings *march = &pairing->cache->setup->march;
    const int last = pairing->cache->last_steps[pairing->cache->window_count - 1] - 1;
    const double tau = pairing->end - pairing->start,
                 slack = SAME_TIME * (tau > 0 ? fmin(tau, march->tau) : march->tau);
    /* The end of the run's step belongs to the reference's step before it, which is in place. */
    int index = (int)fmax(0, fmin(last, floor((t == pairing->end ? t - slack : t + slack) / march->tau)));
    index += index < last && t < pairing->end && uniform_time(march->end_time, march->tau, index + 1) <= t;
    const double fine_start = uniform_time(march->end_time, march->tau, index);
    const double fine_end = uniform_time(march->end_time, march->tau, index + 1);
    if (!use_fine_step(pairing, index, failure)) {
        return false;
    }
    const double end = index == last || fine_end >= pairing->end - slack ? pairing->end : fine_end;
    const double fine_tau = fine_end - fine_start, run_tau = tau > 0 ? tau : 1;
    *interval = (SharedTime){.start = t,
                             .end = end,
                             .step = pairing->level_step,
                             .from = {(t - fine_start) / fine_tau, (t - pairing->start) / run_tau},
                             .length = {(end - t) / fine_tau, (end - t) / run_tau},
                             .taus = {fine_tau, run_tau}};
    return true;
}
