// Counts some patterns, and shows up to ten hits of each with the bytes that follow.
// It is both C99 and C++11.

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <bwix.h>

static void check(bwix_status status) {
    if (status != BWIX_OK) {
        fprintf(stderr, "search: %s\n", bwix_error_message());
        exit(2);
    }
}

static void show(const bwix_index *index, bwix_hit hit) {
    bwix_bytes name;
    uint64_t doc_len;
    check(bwix_document_name(index, hit.doc, &name));
    check(bwix_document_len(index, hit.doc, &doc_len));

    char text[40];
    size_t len = doc_len - hit.offset < sizeof text ? (size_t)(doc_len - hit.offset) : sizeof text;
    check(bwix_extract(index, hit.doc, hit.offset, text, len));
    const char *line_end = (const char *)memchr(text, '\n', len);
    if (line_end) len = (size_t)(line_end - text);

    // Neither the name nor the text ends in a NUL.
    printf("  %.*s:%" PRIu64 ": %.*s\n", (int)name.len, name.data, hit.offset, (int)len, text);
}

int main(int argc, char **argv) {
    if (argc < 3) {
        fprintf(stderr, "usage: search INDEX PATTERN...\n");
        return 2;
    }
    bwix_index *index;
    check(bwix_open(argv[1], &index));

    for (int i = 2; i < argc; i++) {
        uint64_t count;
        check(bwix_count(index, argv[i], strlen(argv[i]), &count));
        printf("%s: %" PRIu64 "\n", argv[i], count);

        bwix_hit hits[10];
        size_t written;
        check(bwix_locate(index, argv[i], strlen(argv[i]), hits, 10, &written));
        for (size_t j = 0; j < written; j++) show(index, hits[j]);
    }
    bwix_close(index);
    return 0;
}
