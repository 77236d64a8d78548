#include "solver/problem/models.h"

#include "solver/base/memory.h"

static const NamedFormula u_and_w[] = {{"u", "0", NULL}, {"w", "0", NULL}, {0}};

static const BuiltInModel aliev_panfilov = {
    .name = "aliev-panfilov",
    .fields = u_and_w,
    .terms = FORMULAS({"f", .text = "k*u*(u - a)*(u - 1) + u*w"}, {"g_w", .text = "epsilon*(k*u*(u - 1 - a) + w)"}),
    .constants = FORMULAS({"k", .text = "8"}, {"a", .text = "0.15"}, {"epsilon", .text = "0.2"}),
};

static const BuiltInModel aliev_panfilov_1996 = {
    .name = "aliev-panfilov-1996",
    .fields = u_and_w,
    .terms = FORMULAS({"f", .text = "k*u*(u - a)*(u - 1) + u*w"},
                      {"g_w", .text = "(epsilon + mu1*w/(mu2 + u))*(k*u*(u - 1 - a) + w)"}),
    .constants = FORMULAS({"k", .text = "8"}, {"a", .text = "0.15"}, {"epsilon", .text = "0.002"},
                          {"mu1", .text = "0.2"}, {"mu2", .text = "0.3"}),
};

static const BuiltInModel fitzhugh_nagumo = {
    .name = "fitzhugh-nagumo",
    .fields = u_and_w,
    .terms = FORMULAS({"f", .text = "u*(u - a)*(u - 1) + w"}, {"g_w", .text = "-epsilon*(b*u - c*w - d)"}),
    .constants = FORMULAS({"a", .text = "0.1"}, {"b", .text = "0.5"}, {"c", .text = "1"}, {"d", .text = "0"},
                          {"epsilon", .text = "0.01"}),
};

static const BuiltInModel rogers_mcculloch = {
    .name = "rogers-mcculloch",
    .fields = u_and_w,
    .terms = FORMULAS({"f", .text = "c1*u*(u - a)*(u - 1) + c2*u*w"}, {"g_w", .text = "-b*(u - d*w)"}),
    .constants = FORMULAS({"a", .text = "0.13"}, {"b", .text = "0.013"}, {"c1", .text = "0.26"}, {"c2", .text = "0.1"},
                          {"d", .text = "1"}),
};

/* Mitchell and Schaeffer 2003. It starts as its CellML file does, in a paced cell's state; at rest u is 0 and h is 1.
 */
static const BuiltInModel mitchell_schaeffer = {
    .name = "mitchell-schaeffer",
    .fields = FORMULAS({"u", "8.20413566106744e-6", "1"}, {"h", "0.8789655121804799", "1"}),
    .terms = FORMULAS({"f", .text = "u/tau_out - h*u^2*(1 - u)/tau_in"},
                      {"g_h", .text = "u < u_gate ? (h - 1)/tau_open : h/tau_close"}),
    .constants = FORMULAS({"tau_in", "0.3", "ms"}, {"tau_out", "6", "ms"}, {"tau_open", "120", "ms"},
                          {"tau_close", "150", "ms"}, {"u_gate", "0.13", "1"}),
};

static const BuiltInModel *const models[] = {&aliev_panfilov,       &aliev_panfilov_1996, &fitzhugh_nagumo,
                                             &rogers_mcculloch,     &mitchell_schaeffer,  &beeler_reuter,
                                             &ten_tusscher_2006_epi};

const BuiltInModel *built_in_model(int index) {
    /* NOLINTNEXTLINE(bugprone-sizeof-expression) */
    return index >= 0 && index < COUNT_OF(models) ? models[index] : NULL;
}
