// What the tests of the interface share.

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include <bwix.h>

static void fail(const char *file, int line, const char *what) {
    fprintf(stderr, "%s:%d: %s\nthe last error: %s\n", file, line, what, bwix_error_message());
    _exit(1);
}

#define CHECK(condition) ((condition) ? (void)0 : fail(__FILE__, __LINE__, #condition))
#define OK(call) CHECK((call) == BWIX_OK)
#define FAILS(call, status, words) CHECK((call) == (status) && strstr(bwix_error_message(), words))
#define BAD(call, words) FAILS(call, BWIX_ERROR_BAD_ARGUMENT, words)

// What a callback has seen, as text. It ends the call after `left` results.
typedef struct {
    char text[256];
    int left;
} notes;

#define NOTE(seen, ...) \
    snprintf(strchr((seen)->text, 0), sizeof(seen)->text - strlen((seen)->text), __VA_ARGS__)

// The call has `&seen` for its context.
#define SEES(call, most, expected)               \
    do {                                         \
        notes seen = {"", most};                 \
        OK(call);                                \
        CHECK(strcmp(seen.text, expected) == 0); \
    } while (0)
