#include "check.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *current;
static int begun, failed, faults_in_current;

void begin(const char *name) {
    current = name;
    faults_in_current = 0;
    begun++;
}

void check(bool holds, const char *what, const char *file, int line) {
    if (holds) return;
    if (faults_in_current++ == 0) failed++;
    if (faults_in_current > 3) return;
    printf("%s:%d: %s: %s\n  last error: %s\n", file, line, current, what,
           shardwise_last_error_message());
    fflush(stdout);
}

int finish(void) {
    printf("%d passed, %d failed\n", begun - failed, failed);
    return failed || !begun;
}

bool last_error_has(const char *words) {
    return strstr(shardwise_last_error_message(), words) != NULL;
}

bool text_is(shardwise_text text, const char *expected) {
    return text.len == strlen(expected) && strcmp(text.data, expected) == 0;
}

void *allocate(size_t count, size_t size) {
    void *memory = calloc(count, size);
    if (!memory && count) abort();
    return memory;
}

shardwise_router *router_of(const char *json) {
    shardwise_router *router = NULL;
    OK(shardwise_router_from_json(json, strlen(json), &router));
    return router;
}
