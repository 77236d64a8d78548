#include "solver/problem/regions.h"

#include "solver/mesh/regions.h"

#include <stddef.h>

int regions_match(const ProblemSpec *spec, const Mesh *mesh, Material *materials, RegionSections *sections,
                  Failure *failure) {
    int count = 1;
    for (int i = 0; i < spec->region_count + spec->stimulus_count; i++) {
        const bool is_tissue = i < spec->region_count;
        const Section *section = is_tissue ? &spec->regions[i] : &spec->stimuli[i - spec->region_count];
        int tag = 0, material = 1;
        if (!mesh_find_region(mesh, section->heading.text, section->heading.place, &tag, failure)) {
            break;
        }
        while (material < count && materials[material].region != tag) {
            material++;
        }
        count += material == count;
        materials[material].region = tag;
        const Section **place = is_tissue ? &sections[material].tissue : &sections[material].stimulus;
        if (*place != NULL) {
            failure_record(failure, FAILURE_INPUT, "%s: region %d already has a section, at %s", section->heading.place,
                           tag, (*place)->heading.place);
        }
        *place = section;
    }
    return count;
}
