/* Dynamic programming over each tree. Where the solution is smooth, η_K² ∝ h_K² |K|: one bisection divides the sum of
 * the shares by 2^(2/d). */
#include "solver/adapt/marking.h"

#include "solver/mesh/linear.h"

#include <math.h>

/* The predicted η² of a merged cell is multiplied by this, so that a cell near the threshold does not come and go. */
static const double HYSTERESIS = 1.3;

typedef struct {
    const Forest *forest;
    const MarkingInput *input;
    unsigned char *wishes;
    double weight;  /* of a share in the price */
    double growth;  /* 2^(2/d) */
    double present; /* the price of the leaves so far */
    double refined; /* the same at their best number of bisections */
} Marker;

typedef struct {
    double share, loss;  /* if the branch were one cell */
    double price, cells; /* at its best */
} Offer;

static Offer leaf_offer(Marker *marker, int index) {
    const Branch *leaf = &marker->forest->branches[index];
    const int room = MAX_HALVINGS * marker->forest->mesh->dimension - leaf->depth;
    Offer offer = {.share = marker->weight * marker->input->shares[leaf->cell], .cells = 1};
    double share = offer.share;
    unsigned char times = 0;
    while (times < MAX_BISECTIONS && times < room && share - share / marker->growth > offer.cells) {
        share /= marker->growth;
        offer.cells *= 2;
        times++;
    }
    marker->wishes[index] = times;
    offer.price = offer.cells + share;
    marker->present += 1 + offer.share;
    marker->refined += offer.price;
    return offer;
}

/* The squared height of the states' hat function at the middle. η sees what u loses, but not what they do. */
static double state_surplus(const Marker *marker, const Branch *branch) {
    const int fields = marker->input->fields;
    const double *values = marker->input->values;
    double sum = 0;
    for (int field = 1; field < fields; field++) {
        const double height =
            values[branch->middle * fields + field] -
            0.5 * (values[branch->edge[0] * fields + field] + values[branch->edge[1] * fields + field]);
        sum += height * height;
    }
    return sum;
}

/* `hat_price` is that of losing a hat function of height 1 on this branch. */
static Offer branch_offer(Marker *marker, int index, double hat_price) {
    if (branch_is_leaf(marker->forest, index)) {
        return leaf_offer(marker, index);
    }
    const Branch *branches = marker->forest->branches;
    const Offer a = branch_offer(marker, index + 1, hat_price / 2);
    const Offer b = branch_offer(marker, branches[index + 1].end, hat_price / 2);
    const double share = marker->growth * (a.share + b.share);
    const double loss = a.loss + b.loss + hat_price * state_surplus(marker, &branches[index]);
    const double merged = 1 + HYSTERESIS * share + loss;
    const bool merges = merged < a.price + b.price;
    marker->wishes[index] = !merges;
    return (Offer){share, loss, merges ? merged : a.price + b.price, merges ? 1 : a.cells + b.cells};
}

Marking marking_find(const Forest *forest, const MarkingInput *input, double scale, unsigned char *wishes) {
    const int d = forest->mesh->dimension;
    Marker marker = {forest, input, wishes, .weight = scale * d / 2, .growth = exp2(2.0 / d)};
    const double hat_price = marker.weight * input->loss_weight * linear_mass(1, d, 0, 0);
    Marking marking = {0};
    for (int root = 0, index = 0; index < forest->count; root++, index = forest->branches[index].end) {
        const Offer offer = branch_offer(&marker, index, hat_price * mesh_cell_measure(forest->roots, root));
        marking.cells += offer.cells;
        marking.gain -= offer.price;
    }
    marking.gain += marker.present;
    marking.refining_gain = marker.present - marker.refined;
    return marking;
}
