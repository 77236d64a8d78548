#include "studies/run/provenance.h"

#include "solver/base/file.h"
#include "solver/base/simd.h"
#include "solver/base/text.h"
#include "studies/run/plan.h"

#include <inttypes.h>
#include <omp.h>
#include <sys/utsname.h>
#include <xxhash.h>

#ifdef __clang__
#define COMPILER __VERSION__
#else
#define COMPILER "gcc " __VERSION__
#endif

static void read_processor(char *name, size_t size) {
    snprintf(name, size, "unknown processor");
    FILE *file = fopen("/proc/cpuinfo", "r");
    if (file == NULL) {
        return;
    }
    for (char line[256]; fgets(line, sizeof line, file) != NULL;) {
        char *colon = strchr(line, ':');
        if (colon != NULL && strncmp(line, "model name", strlen("model name")) == 0) {
            snprintf(name, size, "%s", text_trim(colon + 1));
            break;
        }
    }
    fclose(file);
}

bool provenance_read(Provenance *provenance, Failure *failure) {
    const Bytes program = file_read_own("/proc/self", "exe", failure);
    *provenance = (Provenance){.build = XXH3_64bits(program.data, program.size), .compiler = COMPILER};
    free(program.data);
    /* The cap and not the level, so that the nodes of a mixed cluster agree on their keys. */
    const char *cap = getenv("MONOVERIFY_SIMD");
    if (cap != NULL) {
        provenance->build = key_with_text(provenance->build, cap);
    }
    snprintf(provenance->build_text, sizeof provenance->build_text, "%016" PRIx64, provenance->build);
    char processor[128];
    read_processor(processor, sizeof processor);
    struct utsname system = {0};
    uname(&system);
    snprintf(provenance->machine, sizeof provenance->machine, "%s, %d cores, %s; %s %s %s", processor,
             omp_get_num_procs(), simd_level_name(simd_level()), system.sysname, system.release, system.machine);
    return !failed(failure);
}
