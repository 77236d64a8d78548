/* Planting the faults takes minutes and is left to `make faults`. This only keeps their list in step with the source.
 */
#include "tests/support/support.h"

START_TEST(every_fault_still_applies) {
    const Shell result = shell("tests/faults/plant.sh");
    ck_assert_msg(result.status == 0, "%s", result.err);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, every_fault_still_applies);
}
