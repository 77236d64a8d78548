#include "studies/run/progress.h"

#include "results/text/escape.h"
#include "solver/base/memory.h"

#include <math.h>
#include <omp.h>
#include <signal.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <unistd.h>

static const double BAR_SECONDS = 0.2, LINE_SECONDS = 20, SILENCE_SECONDS = 0.5;
static const int STOP_SIGNALS[] = {SIGINT, SIGTERM, SIGHUP};

static struct {
    atomic_int number;
    atomic_long milliseconds; /* when it came */
    atomic_bool is_setting_up;
} caught;

static void end_by(int number) {
    signal(number, SIG_DFL);
    raise(number);
}

static void stop_setup(int number) {
    static const char advice[] = "\nmonoverify: interrupted\n" RESUME_ADVICE;
    (void)!write(STDERR_FILENO, advice, sizeof advice - 1);
    end_by(number);
}

/* Tools such as `timeout` send each signal twice, so only a later one means that the user will wait no longer. */
static void note_signal(int number) {
    const long now = (long)(1000 * clock_seconds());
    if (caught.is_setting_up) {
        stop_setup(number);
    } else if (caught.number == 0) {
        caught.milliseconds = now;
        caught.number = number;
    } else if (now - caught.milliseconds > 500) {
        end_by(number);
    }
}

static void handle_signals(void (*handler)(int)) {
    for (int i = 0; i < COUNT_OF(STOP_SIGNALS); i++) {
        const struct sigaction action = {.sa_handler = handler, .sa_flags = SA_RESTART};
        struct sigaction before;
        /* Under nohup, or in the background, some are meant to be ignored. */
        if (sigaction(STOP_SIGNALS[i], NULL, &before) == 0 && before.sa_handler != SIG_IGN) {
            sigaction(STOP_SIGNALS[i], &action, NULL);
        }
    }
}

void interrupts_catch(void) {
    handle_signals(note_signal);
}

void interrupts_release(void) {
    handle_signals(SIG_DFL);
}

void interrupts_in_setup(bool is_setting_up) {
    caught.is_setting_up = is_setting_up && !omp_in_parallel(); /* the row beside this one may have work to save */
    if (caught.is_setting_up && caught.number != 0) {
        stop_setup(caught.number);
    }
}

int interrupt_signal(void) {
    return caught.number;
}

static bool has_bar(const MonitorState *state) {
    const char *terminal = getenv("TERM");
    return !state->is_quiet && isatty(STDERR_FILENO) && (terminal == NULL || strcmp(terminal, "dumb") != 0);
}

void progress_clear(const MonitorState *state) {
    if (has_bar(state)) {
        fputs("\r\033[K", stderr);
    }
}

void progress_say(const MonitorState *state, const char *format, ...) {
    if (state->is_quiet) {
        return;
    }
    char line[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    flockfile(stderr);
    progress_clear(state);
    escape_write(stderr, ESCAPE_TERMINAL, state->label);
    fprintf(stderr, ": %s\n", line);
    funlockfile(stderr);
}

/* ", 3 min 20 s left", or nothing while that is unknown. */
static void write_time_left(double seconds, char *text, size_t size) {
    const double whole = ceil(seconds);
    if (!isfinite(seconds) || seconds < 0) {
        *text = '\0';
    } else if (whole < 60) {
        snprintf(text, size, ", %.0f s left", whole);
    } else if (whole < 3600) {
        snprintf(text, size, ", %.0f min %.0f s left", floor(whole / 60), fmod(whole, 60));
    } else {
        snprintf(text, size, ", %.0f h %.0f min left", floor(whole / 3600), floor(fmod(whole, 3600) / 60));
    }
}

static void draw_bar(const MonitorState *state, double fraction, const char *left) {
    static const char full[] = "####################";
    char line[256];
    snprintf(line, sizeof line, "[%-20.*s] %3.0f%% %s%s", (int)(20 * fraction), full, floor(100 * fraction),
             state->task, left);
    struct winsize window = {0};
    const int width = ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col > 0 ? window.ws_col : 80;
    fprintf(stderr, "\r%.*s\033[K", width - 1, line);
    fflush(stderr);
}

static void show(MonitorState *state, const char *task, double fraction) {
    const double now = clock_seconds();
    const bool is_other = strncmp(task, state->task, sizeof state->task - 1) != 0;
    /* Of rows that run side by side, one is shown until it falls silent. */
    if (is_other && now - state->last_heard < SILENCE_SECONDS) {
        return;
    }
    state->last_heard = now;
    if (is_other || fraction < state->start_fraction) {
        snprintf(state->task, sizeof state->task, "%s", task);
        state->start = now;
        state->start_fraction = fraction;
        state->last_shown = state->last_shown > 0 ? state->last_shown : now;
    }
    const double waited = now - state->last_shown;
    if (waited < BAR_SECONDS || (waited < LINE_SECONDS && !has_bar(state))) {
        return;
    }
    state->last_shown = now;
    char left[64];
    write_time_left((now - state->start) * (1 - fraction) / (fraction - state->start_fraction), left, sizeof left);
    if (!has_bar(state)) {
        progress_say(state, "%s: %.0f%%%s", task, floor(100 * fraction), left);
    } else {
        draw_bar(state, fraction, left);
    }
}

static bool report(MonitorState *state, const char *task, double fraction) {
    interrupts_in_setup(false);
    if (!state->is_quiet) {
#pragma omp critical(progress)
        show(state, task, fmin(fmax(fraction, 0), 1));
    }
    return interrupt_signal() == 0;
}

Monitor progress_monitor(MonitorState *state) {
    return (Monitor){report, state, progress_say};
}
