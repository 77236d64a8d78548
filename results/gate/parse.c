/* Reads a baseline, also after an editor or a spreadsheet has saved it: with another delimiter or decimal mark, lines
 * above the header, empty rows, added columns, comments, or rows and columns in another order. */
#include "results/gate/baseline.h"
#include "results/gate/csv.h"
#include "solver/base/text.h"

#include <strings.h>

typedef struct {
    const char *name;
    char *rest;       /* the text after the current line; NULL at the end */
    int line, breaks; /* where the current record begins, and how many quoted line breaks it holds */
    char delimiter;
    int width;                  /* of the header */
    int columns[MAX_CSV_CELLS]; /* each cell's column in the baseline; -1 for one of the user's own */
    bool is_own[MAX_CSV_CELLS];
    int lines[MAX_SUMMARY_ROWS]; /* where each row stands */
    Baseline *baseline;
    Failure *failure;
} BaselineParser;

#define REFUSE(parser, line, format, ...)                                                                              \
    FAIL((parser)->failure, FAILURE_INPUT, "%s:%d: " format, (parser)->name, line, __VA_ARGS__)

static const char *next_line(BaselineParser *parser) {
    char *line = parser->rest;
    if (line == NULL || failed(parser->failure)) {
        return NULL;
    }
    const size_t length = csv_record_length(line);
    parser->rest = line[length] != '\0' ? line + length + 1 : NULL;
    line[length] = '\0';
    parser->line += 1 + parser->breaks;
    parser->breaks = 0;
    for (size_t i = 0; i < length; i++) {
        parser->breaks += line[i] == '\n';
    }
    return line;
}

/* A spreadsheet that expects another delimiter keeps each line in one cell, and may quote it whole. */
static bool split_line(const BaselineParser *parser, const char *line, const bool *is_free_text, Rows *cells) {
    bool is_split = csv_split(line, parser->delimiter, is_free_text, cells, parser->failure);
    if (is_split && cells->count == 1 && line[0] == '"') {
        Rows whole = *cells;
        is_split = csv_split(rows_text(&whole, 0, 0), parser->delimiter, is_free_text, cells, parser->failure);
        rows_free(&whole);
    }
    return is_split;
}

/* In the user's own columns `#` and `;` are text, unless the line fits the header only with a comment. */
static bool split_row(const BaselineParser *parser, const char *line, Rows *cells) {
    if (split_line(parser, line, parser->is_own, cells) && cells->count <= parser->width &&
        2 * cells->count > parser->width) {
        return true;
    }
    rows_free(cells);
    return split_line(parser, line, NULL, cells);
}

static bool has_cell(const Rows *cells, const char *text) {
    for (int i = 0; i < cells->count; i++) {
        if (strcasecmp(rows_text(cells, i, 0), text) == 0) {
            return true;
        }
    }
    return false;
}

/* Other columns, such as remarks, can be passed over: a misspelt one then counts as missing. */
static bool is_ours(const char *name) {
    Quantity quantity = Q_H;
    const char *member = NULL;
    return strcmp(name, "run") == 0 || baseline_is_parameter(name) || quantity_find(name, &quantity, &member);
}

static int count_ours(const Rows *cells) {
    int count = 0;
    for (int i = 0; i < cells->count; i++) {
        count += is_ours(baseline_plain_name(rows_text(cells, i, 0)).text);
    }
    return count;
}

/* Likewise in a heading, if more of our columns follow. A line that begins with one of them is a comment. */
static bool split_header(const BaselineParser *parser, const char *line, Rows *cells) {
    bool is_free_text[MAX_CSV_CELLS];
    memset(is_free_text, true, sizeof is_free_text);
    Rows literal = {0};
    const bool is_split = split_line(parser, line, NULL, cells);
    if (is_split && cells->count > 0 && split_line(parser, line, is_free_text, &literal) &&
        count_ours(&literal) > count_ours(cells) + 1) {
        const Rows commented = *cells;
        *cells = literal;
        literal = commented;
    }
    rows_free(&literal);
    return is_split;
}

static void take_header(BaselineParser *parser, const Rows *cells) {
    Baseline *baseline = parser->baseline;
    bool has_run = false;
    baseline_add_name(baseline, "run", parser->failure);
    parser->width = cells->count;
    for (int i = 0; i < cells->count; i++) {
        const Label name = baseline_plain_name(rows_text(cells, i, 0));
        parser->columns[i] = -1;
        if (!has_run && strcmp(name.text, "run") == 0) {
            has_run = true;
            parser->columns[i] = 0;
        } else if (baseline_column(baseline, name.text) >= 0) {
            (void)REFUSE(parser, parser->line, "the column '%s' is given twice", rows_text(cells, i, 0));
        } else if (is_ours(name.text)) {
            parser->columns[i] = baseline->names.count;
            baseline_add_name(baseline, name.text, parser->failure);
        }
        parser->is_own[i] = parser->columns[i] < 0;
    }
}

static bool find_header(BaselineParser *parser) {
    bool is_empty = true;
    for (const char *line = next_line(parser); line != NULL; line = next_line(parser)) {
        is_empty &= line[strspn(line, " \t")] == '\0';
        for (const char *delimiter = CSV_DELIMITERS; *delimiter != '\0'; delimiter++) {
            Rows cells;
            parser->delimiter = *delimiter;
            const bool is_header = split_header(parser, line, &cells) && cells.count > 1 && has_cell(&cells, "run");
            if (is_header) {
                take_header(parser, &cells);
            }
            rows_free(&cells);
            if (is_header) {
                return !failed(parser->failure);
            }
        }
    }
    return FAIL(parser->failure, FAILURE_INPUT, "%s: %s; restore it, or write it anew with `monoverify bless`",
                parser->name,
                is_empty ? "the baseline is empty" : "this is not a baseline: no line names a column 'run'");
}

/* Adds the cells as text, in the baseline's order of columns. */
static bool take_row(BaselineParser *parser, const Rows *cells, Rows *texts) {
    if (texts->count == MAX_SUMMARY_ROWS) {
        return REFUSE(parser, parser->line, "a baseline has at most %d rows", MAX_SUMMARY_ROWS);
    }
    if (cells->count > parser->width || 2 * cells->count <= parser->width) {
        return REFUSE(parser, parser->line, "the line has %d values, and the header %d%s", cells->count, parser->width,
                      cells->count > parser->width && parser->delimiter == ',' ? "; is there a decimal comma?" : "");
    }
    parser->lines[texts->count] = parser->line;
    for (int pass = 0; pass < 2; pass++) {
        for (int i = 0; i < parser->width; i++) {
            if (pass == 0 ? parser->columns[i] == 0 : parser->columns[i] > 0) {
                rows_add(texts, VALUES(as_text(rows_text(cells, i, 0))), parser->failure);
            }
        }
    }
    return !failed(parser->failure);
}

static bool read_rows(BaselineParser *parser, Rows *texts) {
    for (const char *line = next_line(parser); line != NULL; line = next_line(parser)) {
        Rows cells;
        if (!split_row(parser, line, &cells)) {
            (void)REFUSE(parser, parser->line, "a quote is not closed, or the line has over %d values", MAX_CSV_CELLS);
        } else if (cells.count > 0) {
            take_row(parser, &cells, texts);
        }
        rows_free(&cells);
    }
    return !failed(parser->failure);
}

/* The mark of the numbers that reveal theirs, if they agree. */
static DecimalMark usual_mark(const Rows *texts, char delimiter) {
    bool is_seen[3] = {false};
    for (int i = 0; i < texts->cell_count; i++) {
        is_seen[csv_decimal_mark(texts->cells[i].text)] = true;
    }
    if (is_seen[MARK_COMMA]) {
        return is_seen[MARK_POINT] ? MARK_UNKNOWN : MARK_COMMA;
    }
    return is_seen[MARK_POINT] || delimiter == ',' ? MARK_POINT : MARK_UNKNOWN;
}

static bool is_not_finite(const char *text) {
    char *end = NULL;
    return !isfinite(strtod(text, &end)) && *end == '\0';
}

static bool take_value(BaselineParser *parser, const char *text, int column, int line, DecimalMark mark) {
    Baseline *baseline = parser->baseline;
    const char *name = rows_text(&baseline->names, column, 0);
    double number = NAN;
    const bool is_number = csv_number(text, mark, &number);
    Value value = is_number ? as_real(number) : text[0] == '\0' ? NO_VALUE : as_text(text);
    if (column == 0) {
        if (!is_number || !(number >= 1 && number <= 1e9) || number != floor(number)) {
            return REFUSE(parser, line, "run is '%s', which is not a row's number", text);
        }
        value = as_integer((int64_t)number);
        if (baseline_row(baseline, value.integer) >= 0) {
            return REFUSE(parser, line, "row %.0f is given twice", number);
        }
    } else if (value.kind == VALUE_TEXT && csv_number(text, MARK_POINT, &number)) {
        return REFUSE(parser, line, "%s is '%s', where the file leaves open whether that mark groups thousands", name,
                      text);
    } else if (value.kind == VALUE_TEXT && !baseline_is_parameter(name) && strcmp(name, "scheme") != 0 &&
               strcmp(name, "mass") != 0 && !is_not_finite(text)) {
        return REFUSE(parser, line, "%s is '%s', which is not a number", name, text);
    }
    return rows_add(&baseline->rows, VALUES(value), parser->failure);
}

bool baseline_parse(char *text, const char *name, Baseline *baseline, Failure *failure) {
    *baseline = (Baseline){0};
    BaselineParser parser = {.name = name, .rest = text, .baseline = baseline, .failure = failure};
    if (!find_header(&parser)) {
        return false;
    }
    Rows texts = {.width = baseline->names.count};
    const DecimalMark mark = read_rows(&parser, &texts) ? usual_mark(&texts, parser.delimiter) : MARK_UNKNOWN;
    for (int i = 0; i < texts.cell_count && !failed(failure); i++) {
        take_value(&parser, texts.cells[i].text, i % texts.width, parser.lines[i / texts.width], mark);
    }
    rows_free(&texts);
    return !failed(failure);
}
