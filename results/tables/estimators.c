/* The tables with one line for each estimator and row. */
#include "results/tables/builder.h"

/* For the estimators that have the first field. */
static void add_estimators(const TableBuilder *builder, const Field *fields) {
    const Summary *summary = builder->summary;
    table_add_column(builder->table, GROUP_COLUMN("estimator", STYLE_TEXT, "estimator"));
    builder_input_columns(builder, false);
    builder_columns(builder, fields, true);
    for (int i = 0; i < summary_member_count(summary, SCOPE_ESTIMATOR); i++) {
        const bool applies = summary_has(summary, (Item){fields[0].quantity, i});
        for (int row = 0; applies && row < summary->row_count; row++) {
            builder_values(builder, VALUES(as_text(summary_member(summary, SCOPE_ESTIMATOR, i))));
            builder_inputs(builder, row);
            builder_fields(builder, fields, i, row);
        }
    }
}

void build_estimated(const TableBuilder *builder) {
    static const Field FIELDS[] = {
        KEYED_FIELD(Q_ESTIMATED_U_L2H1, STYLE_MAGNITUDE, "u L2(H1)", "u_l2h1"),
        KEYED_FIELD(Q_ESTIMATED_U_LINF_L2, STYLE_MAGNITUDE, "u L∞(L2)", "u_linf_l2"),
        KEYED_FIELD(Q_ESTIMATED_UT_L2_DUAL, STYLE_MAGNITUDE, "∂t u L2(H1*)", "ut_l2_dual"),
        KEYED_FIELD(Q_ESTIMATED_W_LINF_L2, STYLE_MAGNITUDE, "w L∞(L2)", "w_linf_l2"),
        KEYED_FIELD(Q_ESTIMATED_WT_L2L2, STYLE_MAGNITUDE, "∂t w L2(L2)", "wt_l2l2"),
        KEYED_FIELD(Q_ESTIMATED_ENERGY, STYLE_MAGNITUDE, "energy", "energy"),
        KEYED_FIELD(Q_ESTIMATE, STYLE_MAGNITUDE, "error", "error"),
        FIELD(Q_EFFECTIVITY, STYLE_RATIO, "effectivity"),
        FIELD(Q_TOO_COARSE, STYLE_FLAG, "too coarse"),
        FIELD(Q_VERDICT, STYLE_TEXT, NULL),
        BAR_FIELD(Q_DOUBT, "error"),
        KEYED_FIELD(Q_ESTIMATED_U_RELATIVE, STYLE_PERCENT, "u off by", "u_relative"),
        LAST_FIELD,
    };
    add_estimators(builder, FIELDS);
}

void build_split(const TableBuilder *builder) {
    static const Field FIELDS[] = {
        FIELD(Q_SPACE, STYLE_MAGNITUDE, "space"),
        FIELD(Q_TIME, STYLE_MAGNITUDE, "time"),
        FIELD(Q_LINEARISATION, STYLE_MAGNITUDE, "linearisation"),
        FIELD(Q_ESTIMATE, STYLE_MAGNITUDE, "together"),
        FIELD(Q_TOO_COARSE, STYLE_FLAG, "too coarse"),
        FIELD(Q_ADVICE, STYLE_TEXT, NULL),
        BAR_FIELD(Q_DOUBT, "estimate"),
        LAST_FIELD,
    };
    const Summary *summary = builder->summary;
    add_estimators(builder, FIELDS);
    table_note(builder->table, builder->failure,
               "Each part is the error that its cause would make alone. Where they cancel, together they are less.");
    for (int i = 0; i < summary_member_count(summary, SCOPE_ESTIMATOR); i++) {
        const int finest = summary_finest_row(summary);
        const char *advice = summary_text(summary, (Item){Q_ADVICE, i}, finest);
        if (advice[0] != '\0') {
            table_note(builder->table, builder->failure, "Advice, from row %d: %s.", summary_run(summary, finest),
                       advice);
        }
    }
}

/* The largest value of one quantity over the smallest of another, on the rows from `first` to `last`. */
static Value spread(const Summary *summary, Item low, Item high, int first, int last) {
    double least = NAN;
    double most = NAN;
    for (int row = first; row <= last; row++) {
        least = fmin(least, summary_number(summary, low, row));
        most = fmax(most, summary_number(summary, high, row));
    }
    return as_real(most / least);
}

static Value under_reports(const Summary *summary, int estimator, int row) {
    const double full = summary_number(summary, (Item){Q_EFFECTIVITY_MIN, estimator}, row);
    const double energy = summary_number(summary, (Item){Q_EFFECTIVITY_ENERGY_MIN, estimator}, row);
    static const char *const WORDS[2][2] = {{"never", "energy"}, {"full", "both"}};
    return isnan(full) ? NO_VALUE : as_text(WORDS[full < 1][energy < 1]);
}

static void note_comparison(const TableBuilder *builder) {
    if (summary_has(builder->summary, (Item){Q_ERROR, 0})) {
        table_note(
            builder->table, builder->failure,
            "Effectivity: estimate / error at the end, in the full and the energy norm. Min, max: the full-norm "
            "effectivity over the steps. Spread: the largest effectivity over the smallest, among a row's steps "
            "and among the rows. Under-reports: the norms in which the estimate is below the error at some step.");
        table_note(builder->table, builder->failure,
                   "Correlation: of the estimator's cell values with the true local error.");
    } else {
        table_note(builder->table, builder->failure, "Effectivities and correlations need a [reference].");
    }
    table_note(builder->table, builder->failure, "Cost: the estimator's time over the solve's.");
    note_reference(builder);
    note_local_estimators(builder);
}

void build_compare(const TableBuilder *builder) {
    static const Field FIELDS[] = {
        FIELD(Q_ERROR, STYLE_MAGNITUDE, NULL),
        FIELD(Q_ENERGY, STYLE_MAGNITUDE, NULL),
        FIELD(Q_ESTIMATE, STYLE_MAGNITUDE, "estimate"),
        ORDER_FIELD(Q_ESTIMATE, "order"),
        FIELD(Q_EFFECTIVITY, STYLE_RATIO, "effectivity"),
        FIELD(Q_EFFECTIVITY_ENERGY, STYLE_RATIO, "in energy"),
        FIELD(Q_EFFECTIVITY_MIN, STYLE_RATIO, "min"),
        FIELD(Q_EFFECTIVITY_MAX, STYLE_RATIO, "max"),
        FIELD(Q_EFFECTIVITY_ENERGY_MIN, STYLE_RATIO, NULL),
        FIELD(Q_EFFECTIVITY_ENERGY_MAX, STYLE_RATIO, NULL),
        LAST_FIELD,
    };
    static const Field ENDING[] = {
        FIELD(Q_COST, STYLE_ORDER, "cost"),    FIELD(Q_CORRELATION, STYLE_ORDER, "correlation"),
        FIELD(Q_TOO_COARSE, STYLE_FLAG, NULL), FIELD(Q_REFERENCE_TOO_COARSE, STYLE_FLAG, NULL),
        BAR_FIELD(Q_DOUBT, "estimate"),        LAST_FIELD};
    const Summary *summary = builder->summary;
    const int estimator_count = summary_member_count(summary, SCOPE_ESTIMATOR);
    table_add_column(builder->table, GROUP_COLUMN("estimator", STYLE_TEXT, "estimator"));
    builder_input_columns(builder, false);
    builder_columns(builder, FIELDS, true);
    table_add_column(builder->table, COLUMN("spread_time", STYLE_ORDER, "spread: steps"));
    table_add_column(builder->table, GROUP_COLUMN("spread_rows", STYLE_ORDER, "rows"));
    table_add_column(builder->table, COLUMN("under_reports", STYLE_TEXT, "under-reports"));
    builder_columns(builder, ENDING, true);
    for (int i = 0; i < estimator_count; i++) {
        const Item final = {Q_EFFECTIVITY, i};
        const Value over_rows = spread(summary, final, final, 0, summary->row_count - 1);
        for (int row = 0; row < summary->row_count; row++) {
            builder_values(builder, VALUES(as_text(summary_member(summary, SCOPE_ESTIMATOR, i))));
            builder_inputs(builder, row);
            builder_fields(builder, FIELDS, i, row);
            builder_values(builder,
                           VALUES(spread(summary, (Item){Q_EFFECTIVITY_MIN, i}, (Item){Q_EFFECTIVITY_MAX, i}, row, row),
                                  over_rows, under_reports(summary, i, row)));
            builder_fields(builder, ENDING, i, row);
        }
    }
    for (int s = 0; s < builder->sweep->count; s++) {
        builder_order(builder, &builder->sweep->series[s], (Item){Q_ERROR, 0});
        for (int i = 0; i < estimator_count; i++) {
            builder_order(builder, &builder->sweep->series[s], (Item){Q_ESTIMATE, i});
        }
    }
    note_comparison(builder);
    for (int i = 0; i < estimator_count; i++) {
        note_verdicts(builder, i);
    }
}
