#include "results/text/escape.h"

#include "solver/base/text.h"

typedef struct {
    uint32_t code;
    const char *text;
} Replacement;

/* Also the symbols of our own headings and notes, which pdfLaTeX does not know in text. */
static const Replacement LATEX[] = {
    {'\\', "\\textbackslash{}"},
    {'~', "\\textasciitilde{}"},
    {'^', "\\textasciicircum{}"},
    {'<', "\\textless{}"},
    {'>', "\\textgreater{}"},
    {'|', "\\textbar{}"},
    {'[', "{[}"}, /* after \\ these two would be its arguments */
    {'*', "{*}"},
    {U'ϑ', "$\\vartheta$"},
    {U'∂', "$\\partial$"},
    {U'∞', "$\\infty$"},
    {U'≤', "$\\le$"},
    {U'≥', "$\\ge$"},
    {U'≈', "$\\approx$"},
    {U'±', "$\\pm$"},
    {U'×', "$\\times$"},
    {U'−', "$-$"},
    {TEXT_INVALID, "?"},
    {0, NULL},
};
static const Replacement XML[] = {{'&', "&amp;"},  {'<', "&lt;"},   {'>', "&gt;"},
                                  {'"', "&quot;"}, {'\'', "&#39;"}, {0, NULL}};
static const Replacement MARKDOWN[] = {{'&', "&amp;"}, {'<', "&lt;"}, {'>', "&gt;"}, {0, NULL}};
static const Replacement CSV[] = {{'"', "\"\""}, {0, NULL}};
/* gnuplot copies "&#x" and "]]>" into SVG as they are, and always expands \U+221E. A word joiner breaks all three. */
static const Replacement GNUPLOT[] = {{'\'', "''"}, {'&', "&\u2060"}, {']', "]\u2060"}, {'\\', "\\\u2060"}, {0, NULL}};
static const Replacement NONE[] = {{0, NULL}};

static const struct {
    const char *quote;
    const char *backslashed;
    const Replacement *replacements;
} SYNTAX[] = {
    [ESCAPE_TERMINAL] = {"", "", NONE},
    [ESCAPE_CSV] = {"\"", "", CSV},
    [ESCAPE_MARKDOWN] = {"", "\\`*_[]|~$#", MARKDOWN},
    [ESCAPE_LATEX] = {"", "#$%&_{}", LATEX},
    [ESCAPE_JSON] = {"\"", "\"\\", NONE},
    [ESCAPE_XML] = {"", "", XML},
    [ESCAPE_GNUPLOT] = {"'", "", GNUPLOT},
};

static uint32_t printable(uint32_t code, Escape escape) {
    if (escape == ESCAPE_XML && (code == '\n' || code == '\t')) {
        return code;
    }
    const bool is_control = code < 0x20 || (code >= 0x7F && code < 0xA0) || code == 0x2028 || code == 0x2029;
    return is_control ? ' ' : code == 0xFFFE || code == 0xFFFF ? TEXT_INVALID : code;
}

static void write_character(FILE *stream, Escape escape, uint32_t code) {
    static const char *const GREEK[] = {"alpha",     "beta", "gamma", "delta",    "varepsilon", "zeta", "eta",
                                        "theta",     "iota", "kappa", "lambda",   "mu",         "nu",   "xi",
                                        "mathit{o}", "pi",   "rho",   "varsigma", "sigma",      "tau",  "upsilon",
                                        "varphi",    "chi",  "psi",   "omega"};
    if (escape == ESCAPE_LATEX && code >= U'α' && code <= U'ω') {
        fprintf(stream, "$\\%s$", GREEK[code - U'α']);
        return;
    }
    for (const Replacement *replacement = SYNTAX[escape].replacements; replacement->text != NULL; replacement++) {
        if (replacement->code == code) {
            fputs(replacement->text, stream);
            return;
        }
    }
    if (code < 0x80 && strchr(SYNTAX[escape].backslashed, (int)code) != NULL) {
        fputc('\\', stream);
    }
    char bytes[4];
    fwrite(bytes, 1, (size_t)text_encode(code, bytes), stream);
}

static bool is_spreadsheet_formula(const char *text) {
    while (*text != '\0' && (unsigned char)*text <= ' ') {
        text++;
    }
    char *end = NULL;
    const bool is_number = strtod(text, &end) < 0 && *end == '\0';
    return *text != '\0' && strchr("=+-@", *text) != NULL && !is_number;
}

void escape_write(FILE *stream, Escape escape, const char *text) {
    const bool is_bare = escape == ESCAPE_CSV && strpbrk(text, "\",;#") == NULL;
    const char *quote = is_bare ? "" : SYNTAX[escape].quote;
    fputs(quote, stream);
    if (escape == ESCAPE_CSV && is_spreadsheet_formula(text)) {
        fputc('\'', stream);
    }
    while (*text != '\0') {
        const bool is_ligature = escape == ESCAPE_LATEX && text[0] == '-' && text[1] == '-';
        write_character(stream, escape, printable(text_next(&text), escape));
        fputs(is_ligature ? "{}" : "", stream);
    }
    fputs(quote, stream);
}

void shell_word_write(FILE *stream, const char *text) {
    static const char PLAIN[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=.,:/%@";
    if (text[0] != '\0' && text[strspn(text, PLAIN)] == '\0') {
        fputs(text, stream);
        return;
    }
    fputc('\'', stream);
    for (const char *c = text; *c != '\0'; c++) {
        if (*c == '\'') {
            fputs("'\\''", stream);
        } else {
            fputc(*c, stream);
        }
    }
    fputc('\'', stream);
}
