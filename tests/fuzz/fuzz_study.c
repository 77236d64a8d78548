/* A study file, or after a zero byte a --set for it, as far as its problem and its parameters. */
#include "studies/study/parameters.h"
#include "studies/study/spec.h"

#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static void use(const Study *study, Failure *failure) {
    char summary[64];
    study_summary(study->text, summary, sizeof summary);
    const Box box = {.dimension = 2, .size = {{1, 1}}};
    Mesh *mesh = box_mesh(&box, 1, failure);
    Parameters parameters = {0};
    Problem *problem = mesh != NULL ? study_problem(study, mesh, failure) : NULL;
    if (problem != NULL) {
        parameters_of(study, mesh, problem, &parameters, failure);
    }
    problem_destroy(problem);
    parameters_release(&parameters);
    mesh_release(mesh);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    const uint8_t *zero = memchr(bytes, 0, size);
    const size_t tail = zero != NULL ? size - (size_t)(zero + 1 - bytes) : 0;
    /* More zero bytes may be UTF-16. */
    const char *setting =
        zero != NULL && memchr(zero + 1, 0, tail) == NULL ? strndup((const char *)zero + 1, tail) : NULL;
    Failure failure = {0};
    Study *study = study_parse("fuzz.ini", bytes, setting != NULL ? size - tail - 1 : size,
                               (Overrides){setting != NULL, &setting}, &failure);
    if (study != NULL) {
        use(study, &failure);
    } else if (failure.kind != FAILURE_INPUT || *failure.message == '\0') {
        abort();
    }
    study_destroy(study);
    free((char *)setting);
    return 0;
}
