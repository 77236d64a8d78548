/* The numbers of a <DataArray>: as text, in base64 or appended, and plain or in compressed blocks. */
#pragma once

#include "solver/base/xml.h"
#include "solver/formats/scanner.h"

typedef enum { COMPRESSOR_NONE, COMPRESSOR_ZLIB, COMPRESSOR_LZ4, COMPRESSOR_LZMA } Compressor;

typedef struct {
    const Scanner *file;
    const char *appended; /* within the file, after the underscore; or NULL */
    bool is_appended_base64, swaps_bytes;
    StoredType header;
    Compressor compressor;
} VtkEncoding;

/* From the root's attributes. */
VtkEncoding vtk_encoding(const Scanner *file, const xmlNode *root, const char *appended);

/* An empty scanner, whose refusals name the element's line. */
Scanner vtk_place(const Scanner *file, const xmlNode *node);

/* False for strings and bits. */
bool vtk_holds_numbers(const xmlNode *array);

/* [count], for free(); or NULL with a failure, also when the array holds another count. Nothing is allocated for more
 * than the file can hold. */
double *vtk_read_numbers(const VtkEncoding *encoding, const xmlNode *array, int64_t count);
