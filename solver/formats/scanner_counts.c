/* Holds the counts that a file states against what it has, before anything is allocated for them. */
#include "solver/formats/scanner.h"

#include <inttypes.h>
#include <stdio.h>

bool scan_has_room(const Scanner *scanner, int64_t count, int64_t least, const char *items) {
    const ptrdiff_t left = scanner->end - scanner->at;
    return scan_ok(scanner) &&
           (count <= left / least ||
            scan_refuse(scanner,
                        "%" PRId64 " %s cannot fit in the %td bytes that are left: the count is wrong, or the file is "
                        "truncated",
                        count, items, left));
}

int64_t scan_count(Scanner *scanner, int bytes, int values, const char *items) {
    char what[64];
    snprintf(what, sizeof what, "the number of %s", items);
    const int64_t count = scan_integer(scanner, bytes, 0, INT64_MAX, what);
    /* As text, a number is a digit and a blank; as binary, more. */
    return scan_has_room(scanner, count, 2 * values, items) ? count : 0;
}

bool scan_expect_records(const Scanner *scanner, int64_t count, const char *source, const char *items) {
    Scanner ahead = *scanner;
    int64_t found = 0;
    for (; scan_ok(scanner) && !scan_at_end(&ahead) && *ahead.at != '$'; found++) {
        scan_past_line(&ahead);
    }
    const bool is_cut = found < count && ahead.at == ahead.end && ahead.end > ahead.start && ahead.end[-1] > ' ';
    return scan_ok(scanner) &&
           (found == count || scan_refuse(scanner, "%s %" PRId64 " %s and %" PRId64 " follow%s", source, count, items,
                                          found, is_cut ? ": the file is truncated" : ""));
}

int scan_words_ahead(Scanner ahead, int most) {
    int words = 0;
    for (scan_begin_record(&ahead); words < most && !scan_at_line_end(&ahead); words++) {
        scan_word(&ahead, "a word");
    }
    return words;
}
