/* What a run records beside its errors: [probes], [measure] and [output]. */
#include "solver/base/memory.h"
#include "studies/study/sections.h"

#include <ctype.h>
#include <strings.h>

enum { MAX_PROBE_NAME = 48 };

/* It becomes part of the gate's quantities, which dots and spaces divide. */
static bool is_probe_name(const char *name) {
    for (const char *letter = name; *letter != '\0'; letter++) {
        if (!isalnum((unsigned char)*letter) && *letter != '_' && (unsigned char)*letter < 0x80) {
            return false;
        }
    }
    return strlen(name) <= MAX_PROBE_NAME;
}

static void read_probe(ProbePoints *probes, const Entry *entry, Failure *failure) {
    if (probes->count == MAX_MARKS) {
        entry_fail(entry, failure, "more than the limit of %d probes", MAX_MARKS);
    } else if (!is_probe_name(entry->key)) {
        entry_fail(entry, failure, "a probe's name has up to %d letters, digits and underscores", MAX_PROBE_NAME);
    }
    Numbers coordinates;
    read_numbers(entry, NUMBER_ANY, MAX_DIMENSION, &coordinates, failure);
    if (!failed(failure)) {
        COPY(probes->points[probes->count].x, coordinates.values, coordinates.count);
        probes->dimensions[probes->count] = coordinates.count;
        probes->entries[probes->count++] = entry;
    }
}

void read_probes(Study *study, Failure *failure) {
    for (int i = 0; i < study->entries.count && !failed(failure); i++) {
        const Entry *entry = &study->entries.items[i];
        if (strcmp(entry->section, "probes") == 0 && *entry->key != '\0') {
            read_probe(&study->probes, entry, failure);
        }
    }
}

/* In mV, a level that a wave still passes where a coarse mesh or a large load keeps its peak below zero; or for a cell
 * that does not rest well below that, by its rest. */
static PulseLevels default_levels(const Problem *problem) {
    return !problem->is_in_millivolts ? DEFAULT_PULSE_LEVELS
           : problem->rest < -65      ? (PulseLevels){-20, -60}
                                      : (PulseLevels){round(problem->rest) + 45, round(problem->rest) + 15};
}

bool study_settle_levels(Study *study, const Problem *problem, Failure *failure) {
    const Entry *activation = study_entry(study, "measure", "activation");
    const Entry *recovery = study_entry(study, "measure", "recovery");
    PulseLevels *levels = &study->probes.levels;
    levels->activation = read_number(activation, NUMBER_ANY, default_levels(problem).activation, failure);
    levels->recovery = read_number(recovery, NUMBER_ANY, default_levels(problem).recovery, failure);
    study->probes.has_default_level = activation == NULL || recovery == NULL;
    if (recovery == NULL && problem->is_in_millivolts) {
        levels->recovery = fmin(levels->recovery, levels->activation);
    } else if (recovery == NULL && (levels->activation < levels->recovery || levels->activation > 1)) {
        entry_fail(activation, failure, "give recovery too: its default of %g suits a u that runs from 0 to 1",
                   levels->recovery);
    } else if (levels->recovery > levels->activation) {
        entry_fail(recovery, failure, "recovery = %g lies above activation = %g", levels->recovery, levels->activation);
    }
    return !failed(failure);
}

static bool says(const Entry *entry, const char *word) {
    return entry != NULL && strcasecmp(entry->value, word) == 0;
}

static int compare_times(const void *first, const void *second) {
    const double a = *(const double *)first, b = *(const double *)second;
    return (a > b) - (a < b);
}

/* Times after the end are left out, so that `--set sweep.end_time` can shorten any study. */
static void read_times(const Study *study, const Entry *entry, Times *times, Failure *failure) {
    Numbers numbers;
    read_numbers(says(entry, "none") ? NULL : entry, NUMBER_NOT_NEGATIVE, MAX_MARKS, &numbers, failure);
    qsort(numbers.values, (size_t)numbers.count, sizeof *numbers.values, compare_times);
    for (int i = 0; i < numbers.count; i++) {
        const double t = numbers.values[i];
        if (t <= study->end_time * (1 + 1e-12) && (i == 0 || t > numbers.values[i - 1])) {
            times->values[times->count++] = fmin(t, study->end_time);
        }
    }
}

/* All rows when the key is absent. A row past the end stands for the last, so that `--set` can shorten any sweep. */
static void read_row_choice(const Study *study, const char *key, bool chosen[MAX_ROWS], Failure *failure) {
    const Entry *entry = study_entry(study, "output", key);
    Numbers rows;
    read_numbers(says(entry, "all") ? NULL : entry, NUMBER_COUNT, MAX_ROWS, &rows, failure);
    for (int i = 0; i < study->row_count; i++) {
        chosen[i] = rows.count == 0;
    }
    for (int i = 0; i < rows.count; i++) {
        chosen[(int)fmin(rows.values[i], study->row_count) - 1] = true;
    }
}

static void read_slice(const Entry *entry, Slice *slice, Failure *failure) {
    static const char *const axes[] = {"x", "y", "z", NULL};
    const char *position = entry->value;
    char axis[MAX_WORD];
    next_item(entry, &position, axis, failure);
    if (position == NULL) {
        entry_fail(entry, failure, "slice takes an axis and a position, such as `z, 0.5`");
        return;
    }
    slice->is_given = true;
    slice->axis = parse_choice(entry, axis, axes, failure);
    slice->position = parse_number(entry, position, NUMBER_ANY, failure);
}

static bool read_vtu(Study *study, Failure *failure) {
    const Entry *entry = study_entry(study, "output", "vtu");
    if (entry == NULL || strpbrk(entry->value, "0123456789") == NULL) {
        return read_yes(entry, false, failure);
    }
    const double interval = read_number(entry, NUMBER_POSITIVE, study->end_time, failure);
    if (study->end_time / interval > MAX_STEPS) {
        entry_fail(entry, failure, "vtu = %g is more often than the limit of %d steps", interval, MAX_STEPS);
    }
    study->output.vtu_interval = interval;
    return true;
}

void read_output(Study *study, Failure *failure) {
    Output *output = &study->output;
    const Entry *snapshots = study_entry(study, "output", "snapshots");
    read_times(study, snapshots, &output->snapshots, failure);
    output->has_pictures = !says(snapshots, "none");
    if (snapshots == NULL) {
        output->snapshots = (Times){3, {0, study->end_time / 2, study->end_time}};
    }
    read_times(study, study_entry(study, "output", "newton_times"), &output->newton, failure);
    const Entry *slice = study_entry(study, "output", "slice");
    if (slice != NULL) {
        read_slice(slice, &output->slice, failure);
    }
    const bool has_vtu = read_vtu(study, failure);
    bool in_history[MAX_ROWS], in_snapshots[MAX_ROWS], in_vtu[MAX_ROWS];
    read_row_choice(study, "history_rows", in_history, failure);
    read_row_choice(study, "snapshot_rows", in_snapshots, failure);
    read_row_choice(study, "vtu_rows", in_vtu, failure);
    for (int i = 0; i < study->row_count; i++) {
        study->rows[i].is_in_history = in_history[i];
        study->rows[i].has_snapshots = in_snapshots[i];
        study->rows[i].has_vtu = has_vtu && in_vtu[i];
    }
}
