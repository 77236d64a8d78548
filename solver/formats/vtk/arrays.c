#include "solver/formats/vtk/arrays.h"

#include "solver/base/memory.h"

#include <inttypes.h>
#include <limits.h>
#include <lz4.h>
#include <lzma.h>
#include <zlib.h>

/* The most that each compressor can make of a byte. */
static const double MOST_EXPANSION[] = {[COMPRESSOR_ZLIB] = 1100, [COMPRESSOR_LZ4] = 260, [COMPRESSOR_LZMA] = 8000};
enum { LZMA_MEMORY = 1 << 27 };

/* Bytes from raw data or from base64, in which a header may be padded on its own. */
typedef struct {
    const char *at, *end;
    bool is_base64;
    unsigned bits;
    int bit_count;
    const Scanner *place;
} ByteSource;

static bool says(const xmlNode *node, const char *name, const char *value) {
    const char *given = node != NULL ? xml_attribute(node, name) : NULL;
    return given != NULL && strcmp(given, value) == 0;
}

Scanner vtk_place(const Scanner *file, const xmlNode *node) {
    Scanner place = scanner_over(file->name, "", 0, file->failure);
    place.lines_before = xmlGetLineNo(node) - 1;
    return place;
}

VtkEncoding vtk_encoding(const Scanner *file, const xmlNode *root, const char *appended) {
    static const char *const NAMES[] = {"", "vtkZLibDataCompressor", "vtkLZ4DataCompressor", "vtkLZMADataCompressor"};
    VtkEncoding encoding = {file, appended, says(xml_child(root, "AppendedData"), "encoding", "base64"),
                            says(root, "byte_order", "BigEndian") != HOST_IS_BIG_ENDIAN,
                            .header = {STORED_UNSIGNED, says(root, "header_type", "UInt64") ? 8 : 4}};
    bool is_known = xml_attribute(root, "compressor") == NULL;
    for (int i = 0; i < COUNT_OF(NAMES); i++) {
        if (says(root, "compressor", NAMES[i])) {
            encoding.compressor = (Compressor)i;
            is_known = true;
        }
    }
    if (!is_known) {
        const Scanner place = vtk_place(file, root);
        scan_refuse(&place, "the compressor %.60s is unknown", xml_attribute(root, "compressor"));
    }
    return encoding;
}

static StoredType type_of(const xmlNode *array) {
    static const char *const KINDS[] = {[STORED_SIGNED] = "Int", [STORED_UNSIGNED] = "UInt", [STORED_REAL] = "Float"};
    for (StoredKind kind = 0; kind <= STORED_REAL; kind++) {
        for (int bytes = kind == STORED_REAL ? 4 : 1; bytes <= 8; bytes *= 2) {
            char name[24];
            snprintf(name, sizeof name, "%s%d", KINDS[kind], 8 * bytes);
            if (says(array, "type", name)) {
                return (StoredType){kind, bytes};
            }
        }
    }
    return (StoredType){0};
}

bool vtk_holds_numbers(const xmlNode *array) {
    return type_of(array).bytes > 0;
}

static int sextet(char c) {
    return c >= 'a' && c <= 'z'   ? c - 'a' + 26
           : c >= 'A' && c <= 'Z' ? c - 'A'
           : c >= '0' && c <= '9' ? c - '0' + 52
           : c == '+'             ? 62
           : c == '/'             ? 63
                                  : -1;
}

static bool has_bytes(const ByteSource *source, double count) {
    return scan_ok(source->place) &&
           (count <= (double)(source->end - source->at) ||
            scan_refuse(source->place, "the array needs %.0f more bytes than the file has left: it is truncated",
                        count - (double)(source->end - source->at)));
}

static bool take_bytes(ByteSource *source, size_t count, char *bytes) {
    if (!has_bytes(source, (double)count)) {
        return false;
    }
    if (!source->is_base64) {
        memcpy(bytes, source->at, count);
        source->at += count;
        return true;
    }
    for (size_t done = 0; done < count; source->at++) {
        const int value = source->at < source->end ? sextet(*source->at) : -1;
        if (value >= 0) {
            source->bits = source->bits << 6 | (unsigned)value;
            source->bit_count += 6;
        } else if (source->at == source->end || *source->at == '\0' || strchr("= \t\r\n", *source->at) == NULL) {
            return scan_refuse(source->place, "the array's base64 is cut short or damaged");
        } else if (*source->at == '=') {
            source->bit_count = 0;
        }
        if (source->bit_count >= 8) {
            source->bit_count -= 8;
            bytes[done++] = (char)(source->bits >> source->bit_count & 255);
        }
    }
    return true;
}

static double take_size(const VtkEncoding *encoding, ByteSource *source) {
    char bytes[8] = "";
    double size = 0;
    if (take_bytes(source, (size_t)encoding->header.bytes, bytes)) {
        numbers_decode(encoding->header, encoding->swaps_bytes, bytes, 1, &size);
    }
    return size;
}

static bool has_size(const ByteSource *source, double claimed, size_t size) {
    return scan_ok(source->place) &&
           (claimed == (double)size ||
            scan_refuse(source->place, "the array claims %.0f bytes, but the counts of its piece ask for %zu", claimed,
                        size));
}

static bool unpack(Compressor compressor, const char *packed, size_t packed_size, char *bytes, size_t size) {
    if (compressor == COMPRESSOR_ZLIB) {
        uLongf made = size;
        return uncompress((Bytef *)bytes, &made, (const Bytef *)packed, packed_size) == Z_OK && made == size;
    }
    if (compressor == COMPRESSOR_LZ4) {
        return packed_size <= INT_MAX && size <= INT_MAX &&
               LZ4_decompress_safe(packed, bytes, (int)packed_size, (int)size) == (int)size;
    }
    uint64_t memory = LZMA_MEMORY;
    size_t used = 0, made = 0;
    return lzma_stream_buffer_decode(&memory, 0, NULL, (const uint8_t *)packed, &used, packed_size, (uint8_t *)bytes,
                                     &made, size) == LZMA_OK &&
           made == size;
}

/* The header: the number of blocks, their size, that of the last or 0 if it is full, then their compressed sizes. */
static char *take_blocks(const VtkEncoding *encoding, ByteSource *source, size_t size) {
    Failure *failure = source->place->failure;
    const double count = take_size(encoding, source), block = take_size(encoding, source),
                 last = take_size(encoding, source);
    if (!has_size(source, count == 0 ? 0 : (count - 1) * block + (last > 0 ? last : block), size) ||
        !has_bytes(source, count * encoding->header.bytes)) {
        return NULL;
    }
    double *sizes = ALLOCATE(double, count, failure), total = 0, largest = 0;
    for (size_t i = 0; i < (size_t)count && !failed(failure); i++) {
        total += sizes[i] = take_size(encoding, source);
        largest = sizes[i] > largest ? sizes[i] : largest;
    }
    if (has_bytes(source, total) && (double)size > MOST_EXPANSION[encoding->compressor] * total) {
        scan_refuse(source->place, "the array claims %zu bytes, which its %.0f compressed ones cannot hold", size,
                    total);
    }
    char *packed = failed(failure) ? NULL : ALLOCATE(char, largest, failure);
    char *bytes = failed(failure) ? NULL : ALLOCATE(char, size, failure);
    for (size_t i = 0; i < (size_t)count && !failed(failure) && take_bytes(source, (size_t)sizes[i], packed); i++) {
        const size_t start = (size_t)((double)i * block);
        if (!unpack(encoding->compressor, packed, (size_t)sizes[i], bytes + start,
                    i + 1 < (size_t)count ? (size_t)block : size - start)) {
            scan_refuse(source->place, "compressed block %zu of the array is damaged", i + 1);
        }
    }
    free(sizes);
    free(packed);
    return bytes;
}

static double *read_binary(const VtkEncoding *encoding, ByteSource source, StoredType type, int64_t count) {
    Failure *failure = source.place->failure;
    const size_t size = (size_t)count * (size_t)type.bytes;
    char *bytes = NULL;
    if (encoding->compressor != COMPRESSOR_NONE) {
        bytes = take_blocks(encoding, &source, size);
    } else if (has_size(&source, take_size(encoding, &source), size) && has_bytes(&source, (double)size) &&
               (bytes = ALLOCATE(char, size, failure)) != NULL) {
        take_bytes(&source, size, bytes);
    }
    double *values = failed(failure) ? NULL : ALLOCATE(double, count, failure);
    if (values != NULL) {
        numbers_decode(type, encoding->swaps_bytes, bytes, (size_t)count, values);
    }
    free(bytes);
    return values;
}

/* It may stand before or after the array's <InformationKey>s. */
static Scanner text_of(const Scanner *file, const xmlNode *array) {
    Scanner text = vtk_place(file, array);
    for (const xmlNode *child = array->children; child != NULL && text.start == text.end; child = child->next) {
        if (child->type == XML_TEXT_NODE && !xmlIsBlankNode(child)) {
            text.start = text.at = text.mark = (const char *)child->content;
            text.end = text.start + strlen(text.start);
        }
    }
    return text;
}

static double *read_text(Scanner *text, int64_t count) {
    double *values = scan_has_room(text, count, 1, "numbers") ? ALLOCATE(double, count, text->failure) : NULL;
    for (int64_t i = 0; values != NULL && i < count && scan_ok(text); i++) {
        if (scan_at_end(text)) {
            scan_refuse(text, "the array holds %" PRId64 " numbers, but the counts of its piece ask for %" PRId64, i,
                        count);
        }
        values[i] = scan_real(text, "a number");
    }
    if (!scan_at_end(text)) {
        scan_refuse(text, "the array holds more than the %" PRId64 " numbers that the counts of its piece ask for",
                    count);
    }
    return values;
}

double *vtk_read_numbers(const VtkEncoding *encoding, const xmlNode *array, int64_t count) {
    Scanner text = text_of(encoding->file, array);
    const char *offset = xml_attribute(array, "offset"), *end = encoding->file->end;
    const long long skipped = offset != NULL ? strtoll(offset, NULL, 10) : -1;
    double *values = NULL;
    if (!scan_ok(&text) || count == 0) {
        values = ALLOCATE(double, 0, text.failure);
    } else if (!vtk_holds_numbers(array)) {
        scan_refuse(&text, "the array's type is none of numbers, such as Float32 or Int64");
    } else if (says(array, "format", "binary")) {
        values = read_binary(encoding, (ByteSource){text.start, text.end, true, .place = &text}, type_of(array), count);
    } else if (!says(array, "format", "appended")) {
        values = read_text(&text, count);
    } else if (encoding->appended == NULL || skipped < 0 || skipped > end - encoding->appended) {
        scan_refuse(&text, "the array's offset lies outside the appended data: the file is truncated");
    } else {
        values = read_binary(
            encoding, (ByteSource){encoding->appended + skipped, end, encoding->is_appended_base64, .place = &text},
            type_of(array), count);
    }
    if (!scan_ok(&text)) {
        free(values);
        return NULL;
    }
    return values;
}
