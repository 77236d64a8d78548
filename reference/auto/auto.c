/* kind = auto: the cheapest reference that applies, with no resolution to choose. */
#include "reference/auto/sites.h"
#include "reference/kind.h"

/* The spectral reference's reaction is explicit, and it converges slowly on data with edges. */
static const ReferenceKind *choose(const ReferenceSetup *setup, Failure *failure) {
    if (setup->problem->has_exact) {
        return &exact_reference;
    }
    Layout layout = {.setup = setup};
    const bool is_easy =
        !setup->skips_norms && !setup->problem->is_scaled && cosines_suit(&layout, failure) && !layout.has_edges;
    return is_easy ? &spectral_reference : &marched_reference;
}

const ReferenceKind auto_reference = {.name = "auto", .choose = choose};
