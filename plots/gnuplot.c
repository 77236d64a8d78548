
#include "plots/plot.h"
#include "plots/process.h"
#include "solver/base/file.h"

#include <errno.h>
#include <unistd.h>

const char *const FIGURE_FORMATS[] = {"svg", "png", "pdf"};
static const char *const LAST_WORDS[] = {"</svg>", "IEND", "%%EOF"};

typedef struct {
    char name[NAME_MAX + 64];
    char path[PATH_MAX];
} FigureFile;

/* A path that is too long stays empty. */
static FigureFile output_of(const char *folder, const char *name, int format, const char *suffix) {
    FigureFile output = {0};
    snprintf(output.name, sizeof output.name, "%s.%s%s", name, FIGURE_FORMATS[format], suffix);
    if (!path_join(output.path, folder, output.name, &(Failure){0})) {
        output.path[0] = '\0';
    }
    return output;
}

static void remove_outputs(const char *folder, const char *name, const char *suffix) {
    for (int format = 0; format < COUNT_OF(FIGURE_FORMATS); format++) {
        unlink(output_of(folder, name, format, suffix).path);
    }
}

void gnuplot_discard(const char *folder, const char *name) {
    remove_outputs(folder, name, "");
}

/* gnuplot does not notice a full disk, so look for the words that close each format. */
static void check_whole(const char *folder, const char *name, int format, const char *suffix, Failure *failure) {
    enum { TAIL = 16 };
    const Bytes bytes = file_read_own(folder, output_of(folder, name, format, suffix).name, failure);
    bool is_whole = false;
    for (size_t i = bytes.size > TAIL ? bytes.size - TAIL : 0; i < bytes.size; i++) {
        is_whole = is_whole || strncmp(bytes.data + i, LAST_WORDS[format], strlen(LAST_WORDS[format])) == 0;
    }
    if (!is_whole) {
        failure_record(failure, FAILURE_MACHINE, "gnuplot did not finish %s: the disk is full, or %s.gp draws nothing",
                       output_of(folder, name, format, "").path, name);
    }
    free(bytes.data);
}

bool plot_is_available(void) {
    Failure failure = {0};
    const Process gnuplot = {.arguments = (const char *const[]){"gnuplot", "--version", NULL}, .if_missing = ""};
    free(process_output(&gnuplot, &failure));
    return !failed(&failure);
}

bool gnuplot_draw(const char *folder, const char *name, Failure *failure) {
    char suffix[32];
    char assignment[48];
    char script[NAME_MAX + 8];
    snprintf(suffix, sizeof suffix, ".%ld.part", (long)getpid());
    snprintf(assignment, sizeof assignment, "suffix = '%s'", suffix);
    snprintf(script, sizeof script, "./%s.gp", name);
    const Process gnuplot = {
        .arguments = (const char *const[]){"gnuplot", "--default-settings", "-e", assignment, script, NULL},
        .folder = folder,
        .if_missing = "figures need gnuplot 5.4 or later (on Debian: sudo apt-get install gnuplot-nox)",
    };
    free(process_output(&gnuplot, failure));
    for (int format = 0; format < COUNT_OF(FIGURE_FORMATS) && !failed(failure); format++) {
        check_whole(folder, name, format, suffix, failure);
    }
    for (int format = 0; format < COUNT_OF(FIGURE_FORMATS) && !failed(failure); format++) {
        const FigureFile final = output_of(folder, name, format, "");
        if (rename(output_of(folder, name, format, suffix).path, final.path) != 0) {
            failure_record(failure, FAILURE_MACHINE, "cannot write %s: %s", final.path, strerror(errno));
        }
    }
    remove_outputs(folder, name, suffix);
    return !failed(failure);
}
