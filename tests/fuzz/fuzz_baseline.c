/* Decodes and parses any bytes as a baseline. */
#include "results/gate/baseline.h"
#include "results/text/decode.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    Trouble trouble = {0};
    Baseline baseline = {0};
    char *text = text_decode(bytes, size, "fuzz", &trouble);
    const bool is_read = text != NULL && baseline_parse(text, "fuzz", &baseline, &trouble);
    const bool is_whole = baseline.rows.cell_count == baseline.rows.count * baseline.names.count;
    if (is_read ? troubled(&trouble) || !is_whole : trouble.kind != TROUBLE_INPUT) {
        abort();
    }
    baseline_free(&baseline);
    free(text);
    return 0;
}
