#include "studies/run/keys.h"

#include "solver/base/memory.h"

#include <xxhash.h>

uint64_t key_with_number(uint64_t key, double number) {
    return XXH3_64bits_withSeed(&number, sizeof number, key);
}

uint64_t key_with_text(uint64_t key, const char *text) {
    return XXH3_64bits_withSeed(text, strlen(text) + 1, key);
}

/* Any other parameter counts for every run, so that a new key cannot be forgotten here. */
static bool is_left_to_rows(const char *name) {
    static const char *const prefixes[] = {"sweep.",         "adapt.target",        "expect.",
                                           "tolerance.",     "output.history_rows", "output.snapshot_rows",
                                           "output.vtu_rows"};
    for (int i = 0; i < COUNT_OF(prefixes); i++) {
        if (strncmp(name, prefixes[i], strlen(prefixes[i])) == 0) {
            return true;
        }
    }
    return strcmp(name, "domain.mesh") == 0; /* its checksum counts, not its path */
}

static uint64_t common_key(const Plan *plan) {
    const Study *study = plan->study;
    uint64_t key = XXH3_64bits_withSeed(&plan->problem->hash, sizeof plan->problem->hash, plan->build);
    key = key_with_number(key_with_number(key, study->end_time), plan->wants_correlation);
    for (int i = 0; i < plan->parameters.count; i++) {
        const ParameterRecord *parameter = &plan->parameters.items[i];
        if (!is_left_to_rows(parameter->name)) {
            key = key_with_text(key_with_text(key, parameter->name), parameter->value);
        }
    }
    /* The order of these matters, and the parameters are sorted. */
    for (int i = 0; i < study->probes.count; i++) {
        key = key_with_text(key, study->probes.entries[i]->key);
    }
    for (int i = 0; i < study->variants.count; i++) {
        key = key_with_text(key, estimator_name(study->variants.kinds[i]));
    }
    return key;
}

bool plan_set_keys(Plan *plan, Failure *failure) {
    const int count = plan->study->row_count;
    plan->run_keys = ALLOCATE(uint64_t, count, failure);
    if (plan->run_keys == NULL) {
        return false;
    }
    const uint64_t common = common_key(plan);
    for (int i = 0; i < count; i++) {
        const Row *row = &plan->study->rows[i];
        const double numbers[] = {row->mesh.h,
                                  row->mesh.refine,
                                  row->tau,
                                  row->newton.tol,
                                  row->newton.sigma,
                                  row->newton.iterations,
                                  isnan(row->target) ? 0 : row->target,
                                  row->has_snapshots,
                                  row->has_vtu};
        plan->run_keys[i] = XXH3_64bits_withSeed(numbers, sizeof numbers, common);
    }
    plan->key = XXH3_64bits(plan->run_keys, (size_t)count * sizeof *plan->run_keys);
    return true;
}
