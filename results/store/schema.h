/* The tables and views of results.db. */
#pragma once

enum { APPLICATION_ID = 0x4D4F4E4F }; /* "MONO" */

typedef struct {
    /* Migration i, a list of SQL texts that ends with NULL, takes a database from version i to i + 1. */
    const char *const *const *migrations;
    int version;
    /* The tables whose rows belong to one result, which is their first column. The list ends with NULL. */
    const char *const *result_tables;
} Schema;

extern const Schema SCHEMA;
