#include "plots/plot.h"

#include "plots/feed/analysis.h"
#include "plots/feed/feed.h"
#include "plots/gnuplot.h"
#include "results/base/file.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

/* In the order of the report. A new figure is one script and one name here. */
static const char *const SHIPPED[] = {"solution", "convergence", "norms",       "bound", "indicators", "newton",
                                      "compare",  "velocity",    "error-field", "mesh",  "steps",      "cost"};
/* What every figure loads. */
static const char *const SUPPORT[] = {"common", "style"};

typedef struct {
    Feed feed;
    const char *scripts;
    bool is_support_edited;
    Figures *figures;
} Drawing;

typedef struct {
    char text[NAME_MAX + 4];
} FileName;

static FileName script_name(const char *name) {
    FileName file;
    snprintf(file.text, sizeof file.text, "%s.gp", name);
    return file;
}

static bool is_among(const char *name, const char *const *names, int count) {
    for (int i = 0; i < count; i++) {
        if (strcmp(name, names[i]) == 0) {
            return true;
        }
    }
    return false;
}

static void draw(const Drawing *drawing, const char *name, bool is_edited, Trouble *trouble) {
    const Feed *feed = &drawing->feed;
    Script script;
    /* Other scripts that a user keeps in the folder have no queries. */
    if (script_read(feed->folder, script_name(name).text, &script, trouble) && script.query_count > 0) {
        if (feed_applies(feed, &script, trouble)) {
            Figure *figure = feed_write(feed, &script, name, trouble) && gnuplot_draw(feed->folder, name, trouble)
                                 ? APPEND(drawing->figures->items, drawing->figures->count, trouble)
                                 : NULL;
            if (figure != NULL) {
                snprintf(figure->name, sizeof figure->name, "%s", name);
                snprintf(figure->title, sizeof figure->title, "%s", script.title);
                snprintf(figure->caption, sizeof figure->caption, "%s", script.caption);
                figure->is_edited = is_edited || drawing->is_support_edited;
            }
        } else if (!troubled(trouble)) {
            gnuplot_discard(feed->folder, name);
        }
    }
    script_free(&script);
}

static void draw_shipped(const Drawing *drawing, const char *name, Trouble *trouble) {
    bool is_edited = false;
    if (script_provide(drawing->scripts, drawing->feed.folder, script_name(name).text, &is_edited, trouble)) {
        draw(drawing, name, is_edited, trouble);
    }
}

/* The name goes into gnuplot commands, so it is kept plain. */
static int is_plain_script(const struct dirent *entry) {
    const size_t length = strspn(entry->d_name, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_");
    return length > 0 && strcmp(entry->d_name + length, ".gp") == 0;
}

static void draw_users_own(const Drawing *drawing, Trouble *trouble) {
    struct dirent **entries = NULL;
    const int count = scandir(drawing->feed.folder, &entries, is_plain_script, alphasort);
    if (count < 0) {
        trouble_record(trouble, TROUBLE_MACHINE, "cannot list %s: %s", drawing->feed.folder, strerror(errno));
    }
    for (int i = 0; i < count; i++) {
        char *name = entries[i]->d_name;
        name[strcspn(name, ".")] = '\0';
        if (!is_among(name, SHIPPED, LENGTH_OF(SHIPPED)) && !is_among(name, SUPPORT, LENGTH_OF(SUPPORT))) {
            draw(drawing, name, true, trouble);
        }
        free(entries[i]);
    }
    free(entries);
}

bool plot_require_study(Store *store, const char *study, const PlotFolders *folders, Trouble *trouble) {
    Rows rows = store_select(store, "SELECT 1 FROM studies WHERE study = ?1", VALUES(as_text(study)), trouble);
    if (rows.count == 0) {
        trouble_record(trouble, TROUBLE_INPUT, "%s holds no results of %s: `monoverify run` computes them",
                       folders->out, study);
    }
    rows_free(&rows);
    return !troubled(trouble);
}

bool figures_draw(Store *store, const char *study, const char *name, const PlotFolders *folders, Figures *figures,
                  Trouble *trouble) {
    *figures = (Figures){0};
    char home[PATH_MAX];
    if (!plot_require_study(store, study, folders, trouble) || !path_join(home, folders->out, study, trouble) ||
        !path_join(figures->folder, home, "figures", trouble)) {
        return false;
    }
    Script common;
    char *views = analysis_views(store, study, trouble);
    Drawing drawing = {{store, study, figures->folder, views, &common}, folders->scripts, false, figures};
    for (int i = 0; i < LENGTH_OF(SUPPORT) && !troubled(trouble); i++) {
        bool is_edited = false;
        script_provide(folders->scripts, figures->folder, script_name(SUPPORT[i]).text, &is_edited, trouble);
        drawing.is_support_edited |= is_edited;
    }
    script_read(figures->folder, "common.gp", &common, trouble);
    for (int i = 0; i < LENGTH_OF(SHIPPED) && !troubled(trouble); i++) {
        if (name == NULL || strcmp(name, SHIPPED[i]) == 0) {
            draw_shipped(&drawing, SHIPPED[i], trouble);
        }
    }
    if (name == NULL && !troubled(trouble)) {
        draw_users_own(&drawing, trouble);
    }
    script_free(&common);
    free(views);
    return !troubled(trouble);
}

bool plot_figure(Store *store, const char *study, const char *name, const PlotFolders *folders, FILE *listing,
                 Trouble *trouble) {
    Figures figures;
    figures_draw(store, study, name, folders, &figures, trouble);
    for (int i = 0; i < figures.count && listing != NULL; i++) {
        for (int format = 0; format < LENGTH_OF(FIGURE_FORMATS); format++) {
            fprintf(listing, "%s/%s.%s\n", figures.folder, figures.items[i].name, FIGURE_FORMATS[format]);
        }
    }
    free(figures.items);
    return !troubled(trouble);
}

bool plot_study(Store *store, const char *study, const PlotFolders *folders, FILE *listing, Trouble *trouble) {
    return plot_figure(store, study, NULL, folders, listing, trouble);
}
