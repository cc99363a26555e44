#ifndef ROADS_PAGES_H
#define ROADS_PAGES_H

#include <stddef.h>

/*
 * Memory for an array that is read at random: it starts on a cache line and, if
 * large, lies on huge pages. It is not cleared, and free() takes it back.
 * Returns NULL when memory runs out.
 */
void *pages_allocate(size_t bytes);

#endif
