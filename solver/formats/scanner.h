/* Reads the words and numbers of a mesh file, as text or as binary. A failure is sticky: after one, every read gives
 * zero, so read a whole record and test scan_ok() once. `what` names the value that is due, such as "a node number". */
#pragma once

#include "solver/base/failure.h"

#include <stddef.h>
#include <stdint.h>

typedef struct {
    const char *name;        /* of the file */
    const char *start, *end; /* its bytes; not owned, and not terminated */
    const char *at;
    const char *mark;   /* the start of the latest value, which messages point to */
    bool is_binary;     /* the file is, so that places are bytes and not lines */
    bool reads_binary;  /* the next numbers are */
    bool swaps_bytes;   /* they have the other byte order */
    bool stays_on_line; /* within a record */
    Failure *failure;
} Scanner;

typedef struct {
    char text[128];
} Word;

/* Skips a UTF-8 byte-order mark, and refuses UTF-16. */
Scanner scanner_over(const char *name, const char *bytes, size_t size, Failure *failure);

static inline bool scan_ok(const Scanner *scanner) {
    return !failed(scanner->failure);
}

/* Records a failure of the input at the latest value, and gives false. */
bool scan_refuse(const Scanner *scanner, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* These two skip blanks, then tell whether the file, or the line, is over. */
bool scan_at_end(Scanner *scanner);
bool scan_at_line_end(Scanner *scanner);

/* Text. A long word is cut, and bytes that do not print become '?'. */
Word scan_word(Scanner *scanner, const char *what);

/* The rest of the line, without the quotes around it. */
Word scan_name(Scanner *scanner);

/* As binary it takes `bytes`: 4, which are signed, or 8. */
int64_t scan_integer(Scanner *scanner, int bytes, int64_t low, int64_t high, const char *what);

/* Any double, even NaN. */
double scan_real(Scanner *scanner, const char *what);

/* The number of `items` that follow, each of at least `values` numbers. Refuses more than the file can hold. */
int64_t scan_count(Scanner *scanner, int bytes, int values, const char *items);

/* As text, a record fills one line. */
void scan_begin_record(Scanner *scanner);
bool scan_end_record(Scanner *scanner);

/* Passes the end of this line; binary numbers follow. */
void scan_begin_binary(Scanner *scanner);

/* Passes the next `word` that stands alone, whatever comes before it; false when there is none. */
bool scan_past(Scanner *scanner, const char *word);
