#include "results/text/decode.h"

#include "results/text/text.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { DROPPED = 0x110000, BROKEN };

typedef struct {
    const unsigned char *at, *end;
    int unit; /* bytes: 1, 2 or 4 */
    bool is_big_endian;
} Decoder;

/* Without a byte-order mark, the zero bytes of the ASCII characters give the encoding away. */
static Decoder detect(const unsigned char *bytes, size_t size) {
    Decoder decoder = {bytes, bytes + size, 1, false};
    size_t zeros[4] = {0};
    for (size_t i = 0; i < size; i++) {
        zeros[i % 4] += bytes[i] == 0;
    }
    const size_t even = zeros[0] + zeros[2];
    const size_t odd = zeros[1] + zeros[3];
    const bool has_mark = size >= 2 && (memcmp(bytes, "\xFF\xFE", 2) == 0 || memcmp(bytes, "\xFE\xFF", 2) == 0);
    if (size >= 4 && size % 4 == 0 && 2 * (even + odd) >= size && (zeros[0] == size / 4 || zeros[3] == size / 4) &&
        zeros[1] > 0 && zeros[2] > 0) {
        decoder.unit = 4;
        decoder.is_big_endian = zeros[0] > zeros[3];
    } else if (has_mark || 4 * (even + odd) > size) {
        decoder.unit = 2;
        decoder.is_big_endian = has_mark ? bytes[0] == 0xFE : even > odd;
    }
    return decoder;
}

static uint32_t next_unit(Decoder *decoder) {
    if (decoder->end - decoder->at < decoder->unit) {
        return BROKEN;
    }
    uint32_t code = 0;
    for (int i = 0; i < decoder->unit; i++) {
        code = code << 8 | decoder->at[decoder->is_big_endian ? i : decoder->unit - 1 - i];
    }
    decoder->at += decoder->unit;
    return code;
}

/* Each character is judged alone, because one editor may have added a Latin-1 comment to another's UTF-8. */
static uint32_t next_narrow(Decoder *decoder) {
    static const uint16_t WINDOWS_1252[32] = {0x20AC, 0xFFFD, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021,
                                              0x02C6, 0x2030, 0x0160, 0x2039, 0x0152, 0xFFFD, 0x017D, 0xFFFD,
                                              0xFFFD, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022, 0x2013, 0x2014,
                                              0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0xFFFD, 0x017E, 0x0178};
    char window[5] = {0};
    const size_t left = (size_t)(decoder->end - decoder->at);
    memcpy(window, decoder->at, left < 4 ? left : 4);
    const char *cursor = window;
    const uint32_t code = text_next(&cursor);
    const unsigned char first = *decoder->at;
    decoder->at += cursor - window;
    if (cursor - window > 1) {
        return code;
    }
    return first >= 0x80 && first < 0xA0 ? WINDOWS_1252[first - 0x80] : first;
}

static uint32_t next_code(Decoder *decoder) {
    if (decoder->unit == 1) {
        return next_narrow(decoder);
    }
    const uint32_t code = next_unit(decoder);
    if (decoder->unit == 2 && code >= 0xD800 && code < 0xDC00) {
        const uint32_t low = next_unit(decoder);
        return low >= 0xDC00 && low < 0xE000 ? 0x10000 + ((code - 0xD800) << 10) + (low - 0xDC00) : BROKEN;
    }
    return text_is_character(code) ? code : BROKEN;
}

static uint32_t plain_form(uint32_t code) {
    static const struct {
        uint32_t first, last, plain;
    } FORMS[] = {
        {0x00, 0x08, BROKEN},      {0x0B, 0x0C, ' '},      {0x0D, 0x0D, '\n'},        {0x0E, 0x1F, BROKEN},
        {0xA0, 0xA0, ' '},         {0xAD, 0xAD, DROPPED},  {0x2000, 0x200A, ' '},     {0x200B, 0x200F, DROPPED},
        {0x2010, 0x2015, '-'},     {0x2018, 0x201B, '\''}, {0x201C, 0x201F, '"'},     {0x2028, 0x2029, '\n'},
        {0x202A, 0x202E, DROPPED}, {0x202F, 0x202F, ' '},  {0x205F, 0x205F, ' '},     {0x2060, 0x2060, DROPPED},
        {0x2212, 0x2212, '-'},     {0x3000, 0x3000, ' '},  {0xFEFF, 0xFEFF, DROPPED}, {0xFF0D, 0xFF0D, '-'},
    };
    for (int i = 0; i < LENGTH_OF(FORMS) && code >= FORMS[i].first; i++) {
        if (code <= FORMS[i].last) {
            return FORMS[i].plain;
        }
    }
    return code;
}

char *text_decode(const void *bytes, size_t size, const char *name, Trouble *trouble) {
    enum { CONTROL_Z = 0x1A };
    char *text = trouble_allocate(3 * size + 1, 1, trouble); /* a Windows-1252 byte takes up to three */
    if (text == NULL) {
        return NULL;
    }
    Decoder decoder = detect(bytes, size);
    size_t length = 0;
    int line = 1;
    uint32_t previous = 0;
    while (decoder.at < decoder.end) {
        const uint32_t code = next_code(&decoder);
        const bool is_skipped = (code == '\n' && previous == '\r') || (code == CONTROL_Z && decoder.at == decoder.end);
        const uint32_t plain = is_skipped ? DROPPED : plain_form(code);
        previous = code;
        if (plain == BROKEN) {
            trouble_record(trouble, TROUBLE_INPUT, "%s:%d: this is not a text file, or it is damaged; save it as UTF-8",
                           name, line);
            free(text);
            return NULL;
        }
        if (plain != DROPPED) {
            length += (size_t)text_encode(plain, text + length);
            line += plain == '\n';
        }
    }
    return text;
}

char *text_read_file(const char *path, Trouble *trouble) {
    FILE *file = fopen(path, "rb");
    if (file == NULL) {
        trouble_record(trouble, errno == ENOMEM ? TROUBLE_MACHINE : TROUBLE_INPUT, "%s: cannot read it: %s", path,
                       strerror(errno));
        return NULL;
    }
    /* One byte more shows that a file is too large. A pipe tells no size, and pages that stay untouched cost nothing.
     */
    struct stat status;
    const bool is_small =
        fstat(fileno(file), &status) == 0 && S_ISREG(status.st_mode) && status.st_size < MAX_TEXT_BYTES;
    const size_t room = (is_small ? (size_t)status.st_size : MAX_TEXT_BYTES) + 1;
    char *bytes = trouble_allocate(room, 1, trouble);
    const size_t size = bytes == NULL ? 0 : fread(bytes, 1, room, file);
    char *text = NULL;
    if (ferror(file)) {
        trouble_record(trouble, TROUBLE_INPUT, "%s: cannot read it: %s", path, strerror(errno));
    } else if (size > MAX_TEXT_BYTES) {
        trouble_record(trouble, TROUBLE_INPUT, "%s: the file is larger than the limit of %d MB", path,
                       MAX_TEXT_BYTES >> 20);
    } else if (bytes != NULL) {
        text = text_decode(bytes, size, path, trouble);
    }
    free(bytes);
    fclose(file);
    return text;
}
