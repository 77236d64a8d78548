/* JUnit XML: a suite for each study, and a case for each verdict. */
#include "results/gate/gate.h"
#include "results/gate/judge.h"
#include "results/text/escape.h"
#include "solver/base/file.h"

enum { REPORT_STUDY = VERDICT_WIDTH };

static void write_attribute(FILE *stream, const char *name, const char *value) {
    fprintf(stream, " %s=\"", name);
    escape_write(stream, ESCAPE_XML, value);
    fputc('"', stream);
}

static bool is_error(const Rows *verdicts, int i) {
    return strcmp(rows_text(verdicts, i, VERDICT_KIND), check_name(CHECK_ERROR)) == 0;
}

static void write_counts(FILE *stream, const Rows *verdicts, int first, int end) {
    int failures = 0;
    int errors = 0;
    for (int i = first; i < end; i++) {
        errors += is_error(verdicts, i);
        failures += !is_error(verdicts, i) && rows_integer(verdicts, i, VERDICT_PASSED) == 0;
    }
    fprintf(stream, " tests=\"%d\" failures=\"%d\" errors=\"%d\">\n", end - first, failures, errors);
}

static void write_case(FILE *stream, const Rows *verdicts, int i) {
    const char *kind = rows_text(verdicts, i, VERDICT_KIND);
    const char *message = rows_text(verdicts, i, VERDICT_MESSAGE);
    const Label subject = verdict_subject(verdicts, i);
    char name[sizeof subject.text + 32];
    snprintf(name, sizeof name, "%s%s%s", kind, subject.text[0] != '\0' ? ": " : "", subject.text);
    fputs("    <testcase", stream);
    write_attribute(stream, "classname", rows_text(verdicts, i, REPORT_STUDY));
    write_attribute(stream, "name", name);
    if (rows_integer(verdicts, i, VERDICT_PASSED) != 0) {
        fputs("/>\n", stream);
        return;
    }
    const char *tag = is_error(verdicts, i) ? "error" : "failure";
    fprintf(stream, ">\n      <%s", tag);
    write_attribute(stream, "type", kind);
    write_attribute(stream, "message", message);
    fputc('>', stream);
    escape_write(stream, ESCAPE_XML, message);
    fprintf(stream, "</%s>\n    </testcase>\n", tag);
}

static void write_suites(FILE *stream, const Rows *verdicts) {
    fputs("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"monoverify\"", stream);
    write_counts(stream, verdicts, 0, verdicts->count);
    for (int first = 0, end = 0; first < verdicts->count; first = end) {
        const char *study = rows_text(verdicts, first, REPORT_STUDY);
        while (end < verdicts->count && strcmp(rows_text(verdicts, end, REPORT_STUDY), study) == 0) {
            end++;
        }
        fputs("  <testsuite", stream);
        write_attribute(stream, "name", study);
        write_counts(stream, verdicts, first, end);
        for (int i = first; i < end; i++) {
            write_case(stream, verdicts, i);
        }
        fputs("  </testsuite>\n", stream);
    }
    fputs("</testsuites>\n", stream);
}

bool gate_write_junit(const GateReport *report, const char *path, Failure *failure) {
    WholeFile file;
    if (whole_file_open(&file, path, failure)) {
        write_suites(file.stream, &report->verdicts);
    }
    return whole_file_close(&file, failure);
}
