/* Checked allocation. A failure is sticky, so allocate several arrays and test failed() once. Release with free(). */
#pragma once

#include "solver/base/failure.h"

#include <stdlib.h>
#include <string.h>

void *memory_allocate(size_t count, size_t size, Failure *failure) __attribute__((malloc));
void *memory_grow(void *array, int *capacity, long needed, size_t size, Failure *failure);
void *memory_append(void *array, int *count, size_t size, Failure *failure);
char *text_copy(const char *text, Failure *failure);

/* The bytes that this process may have, by its resource limits; infinite without any. */
double memory_limit(void);

/* A zeroed array, or NULL. */
#define ALLOCATE(Type, count, failure) ((Type *)memory_allocate((size_t)(count), sizeof(Type), failure))

/* Makes room for `needed` items and gives true; gives false and keeps the array when memory is short. */
#define RESERVE(array, capacity, needed, failure)                                                                      \
    ((array) = memory_grow(array, &(capacity), needed, sizeof *(array), failure), (capacity) >= (needed))

/* Lengthens an array that only APPEND has grown by a zeroed item, and gives that; NULL once anything has failed. */
#define APPEND(array, count, failure)                                                                                  \
    ((array) = memory_append(array, &(count), sizeof *(array), failure), failed(failure) ? NULL : &(array)[(count)-1])

#define COPY(to, from, count) memcpy(to, from, (size_t)(count) * sizeof *(to))
#define CLEAR(array, count) memset(array, 0, (size_t)(count) * sizeof *(array))
#define COUNT_OF(array) ((int)(sizeof(array) / sizeof *(array)))

/* C forbids adding even 0 to the NULL of an empty array. */
#define END_OF(array, count) ((count) > 0 ? (array) + (count) : (array))
