#include "studies/run/provenance.h"

#include "solver/base/simd.h"
#include "solver/base/text.h"
#include "studies/run/keys.h"

#include <errno.h>
#include <inttypes.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>
#include <xxhash.h>

#ifdef __clang__
#define COMPILER __VERSION__
#else
#define COMPILER "gcc " __VERSION__
#endif

static bool checksum_program(uint64_t *checksum, Failure *failure) {
    FILE *file = fopen("/proc/self/exe", "rb");
    *checksum = 0;
    while (file != NULL && !feof(file) && !ferror(file)) {
        char buffer[65536];
        const size_t size = fread(buffer, 1, sizeof buffer, file);
        *checksum = XXH3_64bits_withSeed(buffer, size, *checksum);
    }
    if (file == NULL || ferror(file)) {
        failure_record(failure, FAILURE_MACHINE, "cannot read /proc/self/exe, which identifies this build: %s",
                       strerror(errno));
    }
    if (file != NULL) {
        fclose(file);
    }
    return !failed(failure);
}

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
    *provenance = (Provenance){.compiler = COMPILER};
    if (!checksum_program(&provenance->build, failure)) {
        return false;
    }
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
    return true;
}
