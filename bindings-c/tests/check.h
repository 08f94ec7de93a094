// Assertions for the C tests. A failed one is printed and counted, and the run goes on.
#ifndef CHECK_H
#define CHECK_H

#include <shardwise.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))
// The two arguments that a string literal makes as a key, or as JSON.
#define KEY(literal) (const uint8_t *)(literal), sizeof(literal) - 1
#define JSON(literal) (literal), sizeof(literal) - 1

#define CHECK(condition) check((condition), #condition, __FILE__, __LINE__)
#define OK(call) CHECK((call) == SHARDWISE_OK)
#define FAILS(call, status, words) CHECK((call) == (status) && last_error_has(words))

void check(bool holds, const char *what, const char *file, int line);
bool last_error_has(const char *words);
bool text_is(shardwise_text text, const char *expected);
// Zeroed memory of exactly this size, so that a sanitizer sees any overrun.
void *allocate(size_t count, size_t size);
shardwise_router *router_of(const char *json);

// Starts a named test; the checks up to the next one count towards it.
void begin(const char *name);
// Prints the totals, and returns the exit code.
int finish(void);

#endif
