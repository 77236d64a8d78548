#include "solver/formula/spelling.h"

#include <ctype.h>
#include <string.h>

enum { COMPARED = 64 }; /* characters, which bounds the work */

static int smaller(int a, int b) {
    return a < b ? a : b;
}

static int same(char a, char b) {
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

static int edit_distance(const char *a, const char *b) {
    const int m = (int)strnlen(a, COMPARED);
    const int n = (int)strnlen(b, COMPARED);
    int d[COMPARED + 1][COMPARED + 1] = {{0}};
    for (int i = 0; i <= m; i++) {
        for (int j = 0; j <= n; j++) {
            if (i == 0 || j == 0) {
                d[i][j] = i + j;
                continue;
            }
            d[i][j] = smaller(smaller(d[i - 1][j], d[i][j - 1]) + 1, d[i - 1][j - 1] + !same(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && same(a[i - 1], b[j - 2]) && same(a[i - 2], b[j - 1])) {
                d[i][j] = smaller(d[i][j], d[i - 2][j - 2] + 1);
            }
        }
    }
    return d[m][n];
}

void spelling_offer(Spelling *spelling, const char *name) {
    /* "m" is near "gate.m". */
    const char *point = strrchr(name, '.'), *own_point = strrchr(spelling->word, '.');
    int distance = edit_distance(spelling->word, name);
    if (point != NULL) {
        const int by_end = edit_distance(own_point != NULL ? own_point + 1 : spelling->word, point + 1);
        distance = own_point == NULL ? smaller(distance, 1 + by_end) : smaller(distance, 3 + 3 * by_end);
    }
    if (spelling->nearest == NULL || distance < spelling->distance) {
        spelling->nearest = name;
        spelling->distance = distance;
    }
}
