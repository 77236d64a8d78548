/* The decisions between passes, on made-up passes for a target of 1. */
#include "solver/adapt/pass_control.h"
#include "tests/support/meshes.h"
#include "tests/support/support.h"

typedef struct {
    Problem problem;
    PassContext context;
    PassControl control;
} Script;

static void script_start(Script *script, int max_passes) {
    *script = (Script){.context = {.roots = unit_box(1, 1),
                                   .problem = &script->problem,
                                   .settings = {.march = {.end_time = 1, .tau = 0.01},
                                                .target = 1,
                                                .max_nodes = MAX_NODES,
                                                .min_tau = 1e-9,
                                                .max_passes = max_passes}}};
    pass_control_start(&script->control, &script->context);
}

/* Ends the pass that is due with this estimate, and gives the tolerances that it had. */
static Tolerances finish_pass(Script *script, double estimate, double doubt) {
    PassTally *tally = &script->context.tally;
    const Tolerances tolerances = tally->outcome.tolerances;
    ck_assert_int_eq(script->control.verdict, ADAPT_UNFINISHED);
    for (int step = 0; step < 100; step++) {
        profile_add(&tally->outcome.profile, 0.01, 1, &(Demands){{1}, {10}, {1000}});
    }
    tally->outcome.effort = profile_forecast(&tally->outcome.profile, 1, &tolerances);
    tally->summary.max_nodes = (int)tally->outcome.effort.peak_cells + 1;
    tally->summary.estimate = estimate;
    tally->summary.is_trusted = doubt <= 0.05;
    tally->report =
        (TransportReport){.split = {0.6 * estimate, 0.8 * estimate, 0}, .doubt = doubt, .reason = "too coarse"};
    pass_control_continue(&script->control, &script->context);
    return tolerances;
}

START_TEST(a_wasteful_pass_is_loosened_and_returned_to_if_that_fails) {
    Script script;
    script_start(&script, 4);
    finish_pass(&script, 1.5, 0);
    const Tolerances wasteful = finish_pass(&script, 0.3, 0);
    const Tolerances looser = finish_pass(&script, 1.2, 0);
    const Tolerances last = finish_pass(&script, 0.3, 0);
    ck_assert_double_gt(looser.space * looser.time, wasteful.space * wasteful.time);
    ck_assert(last.space == wasteful.space && last.time == wasteful.time);
    ck_assert_int_eq(script.control.verdict, ADAPT_MET);
    mesh_release(script.context.roots);
}
END_TEST

START_TEST(a_trial_is_never_the_result) {
    Script script;
    script_start(&script, 8);
    finish_pass(&script, 0.9, 0);
    ck_assert(!script.context.tally.summary.is_trial);
    finish_pass(&script, 0.9, 0);
    ck_assert_int_eq(script.control.verdict, ADAPT_MET);
    mesh_release(script.context.roots);
}
END_TEST

START_TEST(doubt_counts_against_the_estimate) {
    static const struct {
        double estimate, doubt;
        AdaptVerdict verdict;
    } CASES[] = {{0.99, 0.04, ADAPT_MET},  {1.01, 0, ADAPT_MISSED},   {0.8, 0.1, ADAPT_MET},
                 {0.9, 0.1, ADAPT_MISSED}, {0.01, 0.5, ADAPT_MISSED}, {NAN, 1, ADAPT_MISSED}};
    Script script;
    script_start(&script, 2);
    finish_pass(&script, CASES[_i].estimate, CASES[_i].doubt);
    const Tolerances tolerances = finish_pass(&script, CASES[_i].estimate, CASES[_i].doubt);
    ck_assert(isnormal(tolerances.space) && isnormal(tolerances.time) && isnormal(tolerances.transfer));
    ck_assert_int_eq(script.control.verdict, CASES[_i].verdict);
    ck_assert(contains(script.control.shortfall, "too coarse") ==
              (CASES[_i].verdict == ADAPT_MISSED && CASES[_i].doubt > 0));
    mesh_release(script.context.roots);
}
END_TEST

/* Minimising cells × steps for a given error makes the squared error from space d times that from time. */
START_TEST(the_plan_divides_the_error_as_theory_says) {
    PassOutcome outcome = {.profile.order = 1,
                           .tolerances = {INFINITY, INFINITY, INFINITY, 1},
                           .effort = {.eta = 1, .theta = 1},
                           .error = M_SQRT2};
    profile_add(&outcome.profile, 1, 1, &(Demands){{1}, {1}, {1}});
    const TolerancePlan plan = tolerances_plan(&outcome, &(ErrorModel){.space = 1, .time = 1}, _i, 1, 0.01);
    ASSERT_RELATIVE(plan.error, 0.01, 0.02);
    ASSERT_RELATIVE(plan.effort.eta / plan.effort.theta, _i, 0.25);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_wasteful_pass_is_loosened_and_returned_to_if_that_fails);
    tcase_add_test(tests, a_trial_is_never_the_result);
    tcase_add_loop_test(tests, doubt_counts_against_the_estimate, 0, 6);
    tcase_add_loop_test(tests, the_plan_divides_the_error_as_theory_says, 1, 4);
}
