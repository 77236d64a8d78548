#include "solver/mesh/edges.h"

#include "solver/base/memory.h"

int edge_number(EdgeTable *table, int a, int b, Failure *failure) {
    const int low = a < b ? a : b, high = a < b ? b : a;
    for (int link = table->latest[low]; link > 0 && link <= table->count; link = table->before[link - 1]) {
        if (table->ends[link - 1].nodes[1] == high) {
            return link - 1;
        }
    }
    if (!RESERVE(table->before, table->before_capacity, table->count + 1L, failure) ||
        !RESERVE(table->ends, table->ends_capacity, table->count + 1L, failure)) {
        return -1;
    }
    table->ends[table->count] = (NodeParents){{low, high}};
    table->before[table->count] = table->latest[low];
    table->latest[low] = ++table->count;
    return table->count - 1;
}

void edge_table_release(EdgeTable *table) {
    free(table->latest);
    free(table->before);
    free(table->ends);
}
