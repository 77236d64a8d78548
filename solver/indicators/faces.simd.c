#include "solver/indicators/faces.h"

#include "solver/element/packs.h"

SPECIALISED Pack u_at(const FaceTerms *terms, int fields, long row, int offset, const double *values) {
    const PackNodes nodes = pack_nodes(terms->runs[row], terms->nodes + row * LANES, offset);
    if (nodes.run != NO_RUN) {
        return pack_load(values + (long)nodes.run * fields, fields);
    }
    return pack_pick(values, fields, nodes.list);
}

SPECIALISED FaceSums share_squares(const FaceTerms *terms, int corners, int fields, int share, const double *values) {
    const int end = share_start(terms->group_count, share + 1);
    Pack by_face = {0}, by_larger_cell = {0};
    for (long group = share_start(terms->group_count, share); group < end; group++) {
        const Lanes *factors = terms->factors + terms->patterns[group];
        const long row = group * (corners + 1);
        for (int offset = 0; offset < LANES; offset += PACK) {
            const Pack first = u_at(terms, fields, row, offset, values);
            Pack jump = {0};
            for (int k = 0; k < corners; k++) {
                jump += PACK_AT(factors[FACE_WEIGHTS + k], offset) *
                        (u_at(terms, fields, row + k + 1, offset, values) - first);
            }
            const Pack square = jump * jump;
            *(Pack *)(terms->jumps + group * LANES + offset) = square;
            by_face += PACK_AT(factors[FACE_DIAMETERS], offset) * square;
            by_larger_cell += PACK_AT(factors[FACE_LARGER_CELLS], offset) * square;
        }
    }
    return (FaceSums){pack_sum(by_face), pack_sum(by_larger_cell)};
}

FaceSums SIMD_NAME(face_squares)(const FaceTerms *shared, int share, const double *values) {
    const FaceTerms terms = *shared; /* a copy that no store can alias stays in registers */
    const int corners = terms.space->mesh->dimension + 1, fields = terms.space->problem->fields;
    return fields != 2    ? share_squares(&terms, corners, fields, share, values)
           : corners == 3 ? share_squares(&terms, 3, 2, share, values)
                          : share_squares(&terms, corners, 2, share, values);
}
