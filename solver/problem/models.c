#include "solver/problem/models.h"

#include "solver/base/memory.h"

static const BuiltInModel models[] = {
    {
        .name = "aliev-panfilov",
        .states = "w",
        .terms = {{"f", "k*u*(u - a)*(u - 1) + u*w"}, {"g_w", "epsilon*(k*u*(u - 1 - a) + w)"}},
        .constants = {{"k", "8"}, {"a", "0.15"}, {"epsilon", "0.2"}},
    },
    {
        .name = "aliev-panfilov-1996",
        .states = "w",
        .terms = {{"f", "k*u*(u - a)*(u - 1) + u*w"}, {"g_w", "(epsilon + mu1*w/(mu2 + u))*(k*u*(u - 1 - a) + w)"}},
        .constants = {{"k", "8"}, {"a", "0.15"}, {"epsilon", "0.002"}, {"mu1", "0.2"}, {"mu2", "0.3"}},
    },
    {
        .name = "fitzhugh-nagumo",
        .states = "w",
        .terms = {{"f", "u*(u - a)*(u - 1) + w"}, {"g_w", "-epsilon*(b*u - c*w - d)"}},
        .constants = {{"a", "0.1"}, {"b", "0.5"}, {"c", "1"}, {"d", "0"}, {"epsilon", "0.01"}},
    },
    {
        .name = "rogers-mcculloch",
        .states = "w",
        .terms = {{"f", "c1*u*(u - a)*(u - 1) + c2*u*w"}, {"g_w", "-b*(u - d*w)"}},
        .constants = {{"a", "0.13"}, {"b", "0.013"}, {"c1", "0.26"}, {"c2", "0.1"}, {"d", "1"}},
    },
};

const BuiltInModel *built_in_model(int index) {
    return index >= 0 && index < COUNT_OF(models) ? &models[index] : NULL;
}
