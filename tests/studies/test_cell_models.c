/* CellML files, physical units and models of many states, through the program. Expected values are in closed form. */
#include "tests/studies/program.h"

#include <math.h>

static void copy_files(void) {
    ck_assert_int_eq(shell("cp tests/fuzz/seeds/cellml/*.cellml $SCRATCH").status, 0);
}

static double stored(const char *sql) {
    return query_number(DATABASE, sql);
}

/* A state's derivative, from what `model --format csv` printed. */
static double derivative_of(const Shell *description, const char *start_of_line) {
    ASSERT_CONTAINS(description->out, start_of_line);
    return strtod(strchr(strstr(description->out, start_of_line) + strlen(start_of_line), ',') + 1, NULL);
}

START_TEST(connections_convert_units_and_the_stimulus_is_off) {
    copy_files();
    const Shell leak = expect_status(0, "monoverify model leak.cellml --format csv");
    ASSERT_RELATIVE(derivative_of(&leak, "\nmembrane.V,"), 500 * 0.02, 1e-13);
    ASSERT_RELATIVE(derivative_of(&leak, "\ngate.f,"), 1000 * (0.8 - 0.25) / 4, 1e-13);
    const Shell paced = expect_status(0, "monoverify model leak.cellml --format csv --set model.stimulus=none");
    ASSERT_RELATIVE(derivative_of(&paced, "\nmembrane.V,"), 10 + 40, 1e-13);
    expect_output("monoverify model leak.cellml", "Its own stimulus, membrane.i_Stim, is switched off");
}
END_TEST

START_TEST(each_import_is_a_component_of_its_own) {
    copy_files();
    const Shell twice = expect_status(0, "monoverify model twice.cellml --format csv --set model.second.T=2");
    ASSERT_RELATIVE(derivative_of(&twice, "\ncell.V,"), 3, 1e-13);
    ASSERT_RELATIVE(derivative_of(&twice, "\nfirst.f,"), 0.25 / 4, 1e-13);
    ASSERT_RELATIVE(derivative_of(&twice, "\nsecond.f,"), 0.25 / 2, 1e-13);
}
END_TEST

#define LEAK_STUDY                                                                                                     \
    "[domain]\nshape = interval\n[model]\ncellml = leak.cellml\n[sweep]\nend_time = 2\nh = 1\ntau = 0.002\n"           \
    "[probes]\np = 0.25\n"
#define LAST_U "SELECT u FROM samples ORDER BY step DESC"

START_TEST(a_model_in_volts_and_seconds_runs_in_millivolts_and_milliseconds) {
    copy_files();
    scratch_file("s.ini", LEAK_STUDY);
    expect_status(0, "mkdir elsewhere; cd elsewhere; monoverify run ../s --out ../monoverify-out");
    ck_assert(stored("SELECT scheme = 'godunov' AND mass = 'consistent' FROM runs") == 1);
    ASSERT_RELATIVE(stored(LAST_U), -60 - 20 * pow(1 - 0.5 * 0.002, 1000), 1e-10);
    expect_status(
        0, "monoverify run s --set sweep.scheme=newton --set model.membrane.k=1000 --set 'model.membrane.E=-50 [mV]' "
           "--set initial.u=-70");
    ASSERT_RELATIVE(stored(LAST_U), -50 - 20 * pow(1 + 0.002, -1000), 1e-10);
    expect_error(0, "sed -i 's/\"500\"/\"400\"/' leak.cellml; monoverify run s", "run 1 of 1 done");
}
END_TEST

START_TEST(a_region_sets_a_constant_of_the_file) {
    copy_files();
    scratch_file("m.pts", "4\n0 0 0\n1 0 0\n2 0 0\n3 0 0\n");
    scratch_file("m.elem", "2\nLn 0 1 1\nLn 2 3 2\n");
    scratch_file("s.ini", "[domain]\nmesh = m.pts\n[model]\ncellml = leak.cellml\n[tissue 2]\nmembrane.k = 0\n"
                          "[sweep]\nend_time = 2\ntau = 0.002\nscheme = strang\n[probes]\na = 0.5\nb = 2.5\n");
    expect_status(0, "monoverify run s");
    ASSERT_RELATIVE(stored("SELECT u FROM samples WHERE probe = 'a' ORDER BY step DESC"), -60 - 20 * exp(-1), 1e-7);
    ASSERT_RELATIVE(stored("SELECT u FROM samples WHERE probe = 'b' ORDER BY step DESC"), -80, 1e-12);
}
END_TEST

static const struct {
    const char *file, *edit, *message;
} REFUSALS[] = {
    {"leak", "s|<apply><plus/>|<apply><int/>|", "leak.cellml:16: <int>"},
    {"leak", "s|<variable name=\"T\".*|&<reaction/>|", "leak.cellml:30: <reaction>: reactions are not supported"},
    {"leak", "s|<ci>E</ci>|<ci>E_K</ci>|", "has no variable \"E_K\""},
    {"leak", "s| initial_value=\"0.25\"||", "the state gate.f has no initial value"},
    {"leak", "s|name=\"v\" units=\"mV\"|name=\"v\" units=\"ms\"|", "which cannot be converted"},
    {"leak", "s|units=\"per_s\" init|units=\"per_min\" init|", "the units per_min are not defined"},
    {"leak", "s|>40</cn>|>4,0</cn>|", "\"4,0\" is not a finite decimal number"},
    {"leak", "s|i_Stim|pace|g", "The candidates are: membrane.pace"},
    {"leak", "s|name=\"f\" units=\"dimensionless\"|name=\"f\" units=\"mV\"|; s|\"V\"|\"X\"|; s|>V<|>X<|",
     "one of: membrane.X, gate.f"},
    {"leak", "$d", "the XML is malformed or truncated"},
    {"leak", "1a<!DOCTYPE model [<!ENTITY e SYSTEM \"twice.cellml\">]>", "declares an XML entity"},
    {"twice", "s|href=\"leak|href=\"http://localhost/leak|", "is an address, and none is fetched"},
    {"twice", "s|href=\"leak|href=\"lost|", "there is no file lost.cellml"},
    {"twice", "s|href=\"leak|href=\"twice|; s|ref=\"gate\"|ref=\"first\"|; s|ref=\"m[Vs]\"|ref=\"volt\"|",
     "imports form a cycle"},
    {"twice", "s|<variable name=\"rest\".*|&<reset/>|", "resets are not supported"},
};

START_TEST(what_is_not_supported_is_refused_with_its_place) {
    copy_files();
    char command[512];
    snprintf(command, sizeof command, "sed -i '%s' %s.cellml && monoverify model %s.cellml", REFUSALS[_i].edit,
             REFUSALS[_i].file, REFUSALS[_i].file);
    expect_error(2, command, REFUSALS[_i].message);
}
END_TEST

#define CABLE                                                                                                          \
    "[domain]\nshape = interval\nsize = 10\n[model]\nname = ten-tusscher-2006-epi\n[probes]\na = 4\nb = "              \
    "8\n[measure]\nactivation = 0\n"                                                                                   \
    "[sweep]\nscheme = godunov\nend_time = 14\nh = 0.25\ntau = 0.02\n"
#define IN_PLAIN_NUMBERS "[tissue]\nconductivity = 0.1\n[stimulus]\ncurrent = 40*(x < 1.5)*(t < 2)\n"
#define IN_UNITS                                                                                                       \
    "[membrane]\nsurface_to_volume = 2000 [1/cm]\ncapacitance = 1 [\u00b5F/cm^2]\n[tissue]\nconductivity = 2 "         \
    "[mS/cm]\n"                                                                                                        \
    "[stimulus]\ncurrent = 8e4 [A/m^3]*(x < 1500 [um])*(t < 0.002 [s])\n"
#define FAR_ACTIVATION "SELECT value FROM measurements WHERE quantity = 'activation_time' AND probe = 'b'"

/* 11.84997 is from the same scheme in NumPy. */
START_TEST(units_from_a_paper_give_the_same_wave) {
    scratch_file("s.ini", _i == 0 ? CABLE IN_PLAIN_NUMBERS : CABLE IN_UNITS);
    const Shell run = expect_status(0, "monoverify run s");
    ck_assert(_i == 0 || contains(run.out, "the diffusivity is 0.1 mm^2/ms"));
    ASSERT_RELATIVE(stored(FAR_ACTIVATION), 11.84997, 1e-5);
}
END_TEST

static const char *const BAD_SETTINGS[][2] = {
    {"membrane.capacitance=1 [uF/cm]", "capacitance needs a unit with the dimension of"},
    {"membrane.surface_to_volume=", "[membrane] needs the key surface_to_volume"},
    {"tissue.conductivity=0.1 [mm^2/ms]", "suits a study without [membrane]"},
    {"tissue.conductivity=2 [mS/furlong]", "furlong"},
    {"stimulus.current=1 [A/m^3]*(x < 2 [ms])", "the units do not match"},
    {"sweep.tau=0.02 [mm]", "dimension of ms"},
    {"model.g_na=3 [mV]", "dimension"},
    {"model.gate.m=0.5", "its initial value belongs in [initial]"},
    {"measure.recovery=10", "lies above activation"},
};

START_TEST(a_wrong_unit_or_level_is_an_error) {
    scratch_file("s.ini", CABLE IN_UNITS);
    char command[256];
    snprintf(command, sizeof command, "monoverify run s --set '%s'", BAD_SETTINGS[_i][0]);
    expect_error(2, command, BAD_SETTINGS[_i][1]);
}
END_TEST

START_TEST(names_that_are_now_keys_still_serve_as_constants) {
    scratch_file("s.ini",
                 "[domain]\nshape = interval\n[model]\ncellml = 1\nvoltage = 2\nstimulus = 3\nscheme = 4\n"
                 "f = -cellml*voltage*stimulus*scheme\n[sweep]\nend_time = 1\nh = 1\ntau = 1\n[probes]\np = 0\n");
    expect_status(0, "monoverify run s");
    ASSERT_RELATIVE(stored(LAST_U), 24, 1e-12);
    expect_error(2, "monoverify run s --set measure.activation=-20", "give recovery too");
}
END_TEST

/* A chain w1 → w2 → … of equal rates from w1 = 1 holds Poisson's weights, so that u′ = Σ (k − 1) w_k = t. */
START_TEST(two_hundred_states_run_with_every_scheme_and_transport) {
    expect_status(0, "{ printf '[domain]\\nshape = interval\\n[sweep]\\nend_time = 1\\nh = 0.5\\ntau = 0.02\\n"
                     "scheme = newton, godunov, strang\\n[probes]\\np = 0\\n[measure]\\nactivation = 0.32\\n"
                     "[estimate]\\nvariants = transport\\n[initial]\\nw1 = 1\\n[model]\\ng_w1 = w1\\n'\n"
                     "echo states = $(seq -f w%g -s ', ' 200)\n"
                     "echo f = 0 $(for k in $(seq 200); do echo \"- ($k - 1)*w$k\"; done)\n"
                     "for k in $(seq 2 200); do echo \"g_w$k = w$k - w$((k - 1))\"; done; } >s.ini; monoverify run s");
    ck_assert(
        stored(
            "SELECT count(*) FROM measurements WHERE quantity = 'activation_time' AND abs(corrected - 0.8) < 3e-4") ==
        3);
    expect_error(2, "monoverify run s --set \"model.states=$(seq -f w%g -s ', ' 201)\"", "at most 200 states");
}
END_TEST

/* With a weight of 1, a state of 1e-9 would pass Newton's test at once. */
START_TEST(newton_weighs_each_state_by_its_scale) {
    scratch_file("s.ini", "[domain]\nshape = interval\n[model]\nstates = c\nf = 0\ng_c = 1e9*c^2\nc.scale = 1e-9\n"
                          "[initial]\nc = 1e-9\n[sweep]\nend_time = 2\nh = 1\ntau = 2\ntol = 1e-6\n");
    expect_status(0, "monoverify run s");
    ASSERT_RELATIVE(stored("SELECT w_l2 FROM steps WHERE step = 1"), 0.5e-9, 1e-9);
}
END_TEST

START_TEST(transport_refuses_what_would_not_fit_in_memory) {
    expect_error(3, "monoverify run niederer-slab --set sweep.h=0.025 --set estimate.variants=transport",
                 "transport would take about");
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, connections_convert_units_and_the_stimulus_is_off);
    tcase_add_test(tests, each_import_is_a_component_of_its_own);
    tcase_add_test(tests, a_model_in_volts_and_seconds_runs_in_millivolts_and_milliseconds);
    tcase_add_test(tests, a_region_sets_a_constant_of_the_file);
    tcase_add_loop_test(tests, what_is_not_supported_is_refused_with_its_place, 0, COUNT_OF(REFUSALS));
    tcase_add_loop_test(tests, units_from_a_paper_give_the_same_wave, 0, 2);
    tcase_add_loop_test(tests, a_wrong_unit_or_level_is_an_error, 0, COUNT_OF(BAD_SETTINGS));
    tcase_add_test(tests, names_that_are_now_keys_still_serve_as_constants);
    tcase_add_test(tests, two_hundred_states_run_with_every_scheme_and_transport);
    tcase_add_test(tests, newton_weighs_each_state_by_its_scale);
    tcase_add_test(tests, transport_refuses_what_would_not_fit_in_memory);
}
