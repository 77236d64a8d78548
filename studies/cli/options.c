#include "studies/cli/options.h"

#include "results/tables/tables.h"
#include "results/text/text.h"
#include "solver/base/memory.h"
#include "solver/formula/spelling.h"
#include "studies/relay.h"

#include <ctype.h>
#include <strings.h>

enum { MAX_THREADS = 1024 };

static const OptionText OPTIONS[OPTION_COUNT] = {
    [OPTION_OUT] = {"out", "DIR", "where results.db and all output go (default monoverify-out)"},
    [OPTION_THREADS] = {"threads", "N", "how many to use (default all cores); it changes no result"},
    [OPTION_SET] = {"set", "SECTION.KEY=VALUE", "override a key of the study; an empty value removes it"},
    [OPTION_QUIET] = {"quiet", NULL, "show no progress and no notices"},
    [OPTION_HELP] = {"help", NULL, "describe the program, or a command"},
    [OPTION_VERSION] = {"version", NULL, "print the version"},
    [OPTION_CACHE] = {"cache", "DIR", "where references are cached (default OUT/cache)"},
    [OPTION_ROWS] = {"rows", "LIST", "compute only these rows, such as 1,3-5"},
    [OPTION_RECOMPUTE] = {"recompute", NULL, "compute rows that are stored, too"},
    [OPTION_FORMAT] = {"format", "FORMAT", "text, csv, markdown, latex or json"},
    [OPTION_TABLE] = {"table", "NAME", "print this table alone, such as errors, probes or phases"},
    [OPTION_BASELINE] = {"baseline", "FILE", "the baseline, in place of the study's own"},
    [OPTION_JUNIT] = {"junit", "FILE", "also write the verdicts as JUnit XML"},
    [OPTION_OUTPUT] = {"output", "FILE", "the page to write (default report.html in OUT/STUDY, or in OUT)"},
    [OPTION_PARTITION] = {"partition", "NAME", "Slurm's partition"},
    [OPTION_TIME] = {"time", "LIMIT", "Slurm's time limit for each job, such as 2:00:00"},
    [OPTION_MEMORY] = {"memory", "SIZE", "Slurm's memory for each job, such as 4G"},
    [OPTION_SBATCH] = {"sbatch", "OPTION", "a further option for sbatch; may be repeated"},
    [OPTION_DRY_RUN] = {"dry-run", NULL, "print the scripts and submit nothing"},
};

const OptionText *option_text(Option option) {
    return &OPTIONS[option];
}

static void append_quoted(char *line, size_t size, const char *word) {
    bool is_plain = *word != '\0';
    for (const char *letter = word; *letter != '\0'; letter++) {
        is_plain &= isalnum((unsigned char)*letter) || strchr("_-+=.,/:@%", *letter) != NULL;
    }
    text_append(line, size, " ", "%s", is_plain ? word : "'");
    for (const char *letter = word; !is_plain && *letter != '\0'; letter++) {
        text_append(line, size, "", *letter == '\'' ? "%c\\''" : "%c", *letter);
    }
    text_append(line, size, "", "%s", is_plain ? "" : "'");
}

/* Names are never abbreviated, so that a new option cannot break a script. OPTION_COUNT on failure. */
static Option find_option(const char *word, Failure *failure) {
    if (strcmp(word, "-h") == 0 || strcmp(word, "-q") == 0) {
        return word[1] == 'h' ? OPTION_HELP : OPTION_QUIET;
    }
    const char *start = word + strspn(word, "-");
    char name[64];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(start, "="), start);
    Spelling spelling = {.word = name};
    for (Option option = 0; option < OPTION_COUNT; option++) {
        if (start == word + 2 && strcmp(OPTIONS[option].name, name) == 0) {
            return option;
        }
        spelling_offer(&spelling, OPTIONS[option].name);
    }
    failure_record(failure, FAILURE_INPUT, "unknown option %.60s; did you mean --%s?", word, spelling.nearest);
    return OPTION_COUNT;
}

/* `next` is the word after it, or NULL. Gives how many further words it took. */
static int take_option(Options *options, const char *word, const char *next, Failure *failure) {
    const Option option = find_option(word, failure);
    if (option == OPTION_COUNT) {
        return 0;
    }
    const OptionText *text = &OPTIONS[option];
    const char *equals = strchr(word, '=');
    const char *value = equals != NULL ? equals + 1 : text->argument != NULL ? next : "";
    const bool is_forgotten =
        equals == NULL && option != OPTION_SBATCH && value != NULL && strncmp(value, "--", 2) == 0;
    if (text->argument == NULL && equals != NULL) {
        failure_record(failure, FAILURE_INPUT, "--%s takes no value", text->name);
    } else if (text->argument != NULL && (value == NULL || *value == '\0' || is_forgotten)) {
        failure_record(failure, FAILURE_INPUT, "--%s needs a value: --%s %s", text->name, text->name, text->argument);
    } else if (option == OPTION_SET || option == OPTION_SBATCH) {
        Words *words = option == OPTION_SET ? &options->settings : &options->sbatch;
        words->items[words->count++] = value;
    }
    options->values[option] = value;
    return text->argument != NULL && equals == NULL;
}

static void check_table_name(const char *name, Failure *failure) {
    char known[256] = "";
    for (int i = 0; tables_name(i) != NULL; i++) {
        if (strcasecmp(tables_name(i), name) == 0) {
            return;
        }
        text_append(known, sizeof known, ", ", "%s", tables_name(i));
    }
    failure_record(failure, FAILURE_INPUT, "there is no table \"%.60s\"; the tables are: %s", name, known);
}

/* As in `check --junit a.ini b.ini`, where the value was forgotten. */
static void protect_studies(const Options *options, Failure *failure) {
    static const Option written[] = {OPTION_BASELINE, OPTION_JUNIT, OPTION_OUTPUT};
    for (int i = 0; i < COUNT_OF(written); i++) {
        const char *path = options->values[written[i]];
        const char *extension = path != NULL ? strrchr(path, '.') : NULL;
        if (extension != NULL && strcasecmp(extension, ".ini") == 0) {
            failure_record(failure, FAILURE_INPUT,
                           "--%s names a file that the program writes, and %s is a study's name",
                           OPTIONS[written[i]].name, path);
        }
    }
}

static bool read_values(Options *options, Failure *failure) {
    protect_studies(options, failure);
    options->out = option_is_given(options, OPTION_OUT) ? options->values[OPTION_OUT] : "monoverify-out";
    if (option_is_given(options, OPTION_THREADS)) {
        char *end = NULL;
        const long threads = strtol(options->values[OPTION_THREADS], &end, 10);
        if (*end != '\0' || threads < 1 || threads > MAX_THREADS) {
            return FAIL(failure, FAILURE_INPUT, "--threads takes a whole number from 1 to %d, not %.60s", MAX_THREADS,
                        options->values[OPTION_THREADS]);
        }
        options->threads = (int)threads;
    }
    if (option_is_given(options, OPTION_TABLE)) {
        check_table_name(options->values[OPTION_TABLE], failure);
    }
    Trouble trouble = {0};
    if (option_is_given(options, OPTION_FORMAT)) {
        table_format_find(options->values[OPTION_FORMAT], &options->format, &trouble);
    }
    return relay(&trouble, failure);
}

bool options_parse(Options *options, int count, char **arguments, Failure *failure) {
    *options = (Options){.operands.items = ALLOCATE(const char *, count, failure),
                         .settings.items = ALLOCATE(const char *, count, failure),
                         .sbatch.items = ALLOCATE(const char *, count, failure)};
    for (int i = 0; i < count; i++) {
        append_quoted(options->line, sizeof options->line, arguments[i]);
    }
    bool are_options_over = false;
    for (int i = 1; i < count && !failed(failure); i++) {
        const char *word = arguments[i];
        if (!are_options_over && strcmp(word, "--") == 0) {
            are_options_over = true;
        } else if (!are_options_over && word[0] == '-' && word[1] != '\0') {
            i += take_option(options, word, i + 1 < count ? arguments[i + 1] : NULL, failure);
        } else if (options->command == NULL) {
            options->command = word;
        } else {
            options->operands.items[options->operands.count++] = word;
        }
    }
    return !failed(failure) && read_values(options, failure);
}

void options_release(Options *options) {
    free((void *)options->operands.items);
    free((void *)options->settings.items);
    free((void *)options->sbatch.items);
}

bool options_rows(const Options *options, int row_count, bool *chosen, Failure *failure) {
    const char *list = options->values[OPTION_ROWS];
    for (int i = 0; i < row_count; i++) {
        chosen[i] = list == NULL;
    }
    while (list != NULL) {
        char *end = NULL;
        const long first = strtol(list, &end, 10);
        const long last = *end == '-' ? strtol(end + 1, &end, 10) : first;
        if ((*end != ',' && *end != '\0') || first < 1 || last < first || last > row_count) {
            return FAIL(failure, FAILURE_INPUT, "--rows %.60s: expected rows from 1 to %d, in a list such as 1,3-5",
                        options->values[OPTION_ROWS], row_count);
        }
        for (long row = first; row <= last; row++) {
            chosen[row - 1] = true;
        }
        list = *end == ',' ? end + 1 : NULL;
    }
    return true;
}
