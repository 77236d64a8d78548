/* The tables that list a view as it is. */
#include "results/tables/builder.h"

static void add_query(const TableBuilder *builder, const Column *columns, int count, const char *sql) {
    for (int i = 0; i < count; i++) {
        table_add_column(builder->table, columns[i]);
    }
    Rows rows = store_select(builder->store, sql, VALUES(as_text(builder->summary->study)), builder->failure);
    builder_values(builder, (Values){rows.cells, rows.cell_count});
    rows_free(&rows);
}

void build_passes(const TableBuilder *builder) {
    const Column columns[] = {
        COLUMN("run", STYLE_COUNT, "row"),
        COLUMN("target", STYLE_INPUT, "target"),
        COLUMN("pass", STYLE_COUNT, "pass"),
        COLUMN("trial", STYLE_FLAG, "trial"),
        COLUMN("space_tolerance", STYLE_MAGNITUDE, NULL),
        COLUMN("time_tolerance", STYLE_MAGNITUDE, NULL),
        COLUMN("estimate", STYLE_MAGNITUDE, "estimated error"),
        COLUMN("trusted", STYLE_FLAG, "trusted"),
        COLUMN("steps", STYLE_COUNT, "steps"),
        COLUMN("rejected_steps", STYLE_COUNT, "rejected"),
        COLUMN("meshes", STYLE_COUNT, "meshes"),
        COLUMN("max_nodes", STYLE_COUNT, "most nodes"),
        COLUMN("space_time_nodes", STYLE_COUNT, "space-time nodes"),
        COLUMN("seconds", STYLE_ORDER, "seconds"),
    };
    add_query(builder, columns, COUNT_OF(columns),
              "SELECT run, target, pass, trial, space_tolerance, time_tolerance, estimate, trusted, p.steps, "
              "rejected_steps, meshes, max_nodes, p.space_time_nodes, p.seconds FROM passes p JOIN runs "
              "USING (study, run) WHERE study = ? ORDER BY run, pass");
}

void build_relative(const TableBuilder *builder) {
    const Column columns[] = {
        GROUP_COLUMN("field", STYLE_TEXT, "field"),  COLUMN("run", STYLE_COUNT, "row"),
        COLUMN("size", STYLE_MAGNITUDE, "size"),     COLUMN("error", STYLE_MAGNITUDE, "estimated error"),
        COLUMN("relative", STYLE_PERCENT, "off by"),
    };
    add_query(builder, columns, COUNT_OF(columns),
              "SELECT field, run, size, error, relative FROM relative_errors WHERE study = ? ORDER BY position, run");
    table_note(builder->table, builder->failure,
               "Size and error are the largest L2 norms over time. Their ratio does not depend on units.");
}

void build_phases(const TableBuilder *builder) {
    const Column columns[] = {
        COLUMN("run", STYLE_COUNT, "row"),         COLUMN("phase", STYLE_TEXT, "phase"),
        COLUMN("seconds", STYLE_RATIO, "seconds"), COLUMN("share", STYLE_SHARE, "share"),
        COLUMN("count", STYLE_COUNT, "count"),
    };
    add_query(builder, columns, COUNT_OF(columns),
              "SELECT run, phase, seconds, seconds / sum(seconds) OVER (PARTITION BY run), count FROM phases "
              "WHERE study = ? ORDER BY run, position");
}

/* The many values that agree with the baseline take one line. */
void build_gate(const TableBuilder *builder) {
    const Column columns[] = {
        COLUMN("verdict", STYLE_TEXT, "verdict"), COLUMN("kind", STYLE_TEXT, "check"),
        COLUMN("run", STYLE_COUNT, "row"),        COLUMN("quantity", STYLE_TEXT, "quantity"),
        COLUMN("expected", STYLE_PRECISE, NULL),  COLUMN("found", STYLE_PRECISE, NULL),
        COLUMN("tolerance", STYLE_INPUT, NULL),   COLUMN("message", STYLE_TEXT, "finding"),
        COLUMN("checked", STYLE_TEXT, NULL),
    };
    add_query(
        builder, columns, COUNT_OF(columns),
        "SELECT iif(passed, 'pass', 'FAIL'), kind, run, quantity, expected, found, tolerance, message, checked "
        "FROM verdicts WHERE study = ?1 AND NOT (passed AND kind = 'drift') UNION ALL "
        "SELECT 'pass', kind, NULL, NULL, NULL, NULL, NULL, count(*) || ' values agree with the baseline', checked "
        "FROM verdicts WHERE study = ?1 AND passed AND kind = 'drift' GROUP BY kind ORDER BY 1, 2, 4, 3");
    if (builder->table->rows.count > 0) {
        table_note(builder->table, builder->failure, "Checked at %s.",
                   rows_text(&builder->table->rows, 0, COUNT_OF(columns) - 1));
    }
}
