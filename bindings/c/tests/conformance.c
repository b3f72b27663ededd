// The C interface behind the conformance suite's protocol (spec/conformance/README.md).
// Buffers have the exact size, so that valgrind sees a write past their end.

#define _POSIX_C_SOURCE 200809L

#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <bwix.h>

enum { MOST_WORDS = 4 };

static bwix_index *open_index;

static void die(const char *what, const char *detail) {
    fprintf(stderr, "conformance: %s: %s\n", what, detail);
    exit(2);
}

// NULL for no items, which the interface has to accept.
static void *allocate(size_t count, size_t size) {
    if (count == 0) return NULL;
    void *memory = count <= SIZE_MAX / size ? malloc(count * size) : NULL;
    if (!memory) die("cannot answer", "out of memory");
    return memory;
}

static uint64_t number(const char *word) {
    char *end;
    uint64_t value = strtoull(word, &end, 10);
    if (*end) die("not a number", word);
    return value;
}

// Decodes a word in place, and ends it with a NUL.
static bwix_bytes from_hex(char *word) {
    size_t len = strlen(word) / 2;
    for (size_t i = 0; i < len; i++) {
        char digits[] = {word[2 * i], word[2 * i + 1], 0}, *end;
        word[i] = (char)strtoul(digits, &end, 16);
        if (*end) die("not hexadecimal", digits);
    }
    word[len] = 0;
    return (bwix_bytes){word, len};
}

static void print_hex(bwix_bytes bytes) {
    fputs(bytes.len ? " " : " -", stdout);
    for (size_t i = 0; i < bytes.len; i++) {
        unsigned char byte = (unsigned char)bytes.data[i];
        putchar("0123456789abcdef"[byte >> 4]);
        putchar("0123456789abcdef"[byte & 15]);
    }
}

static const char *error_class(bwix_status status) {
    switch (status) {
    case BWIX_ERROR_BAD_ARGUMENT: return "bad-argument";
    case BWIX_ERROR_NOT_AN_INDEX: return "not-an-index";
    case BWIX_ERROR_UNSUPPORTED_VERSION: return "unsupported-version";
    case BWIX_ERROR_UNSUPPORTED_SECTION: return "unsupported-section";
    case BWIX_ERROR_TRUNCATED: return "truncated";
    case BWIX_ERROR_CHECKSUM: return "checksum";
    case BWIX_ERROR_INVALID: return "invalid";
    case BWIX_ERROR_MISSING_SECTION: return "missing-section";
    default: die("the protocol has no class for", bwix_error_message()); return NULL;
    }
}

// Starts the answer, and says whether the result is to follow.
static bool ok(bwix_status status) {
    if (status == BWIX_OK) fputs("ok", stdout);
    else printf("error %s", error_class(status));
    return status == BWIX_OK;
}

static void answer_number(bwix_status status, const uint64_t *value) {
    if (ok(status)) printf(" %" PRIu64, *value);
}

static void locate(bwix_bytes pattern) {
    uint64_t count;
    // With no room, this says only whether the index can locate. That error comes first.
    size_t written;
    bwix_status status = bwix_locate(open_index, pattern.data, pattern.len, NULL, 0, &written);
    if (status == BWIX_OK) status = bwix_count(open_index, pattern.data, pattern.len, &count);
    if (status != BWIX_OK) {
        ok(status);
        return;
    }
    bwix_hit *hits = allocate(count, sizeof *hits);
    if (ok(bwix_locate(open_index, pattern.data, pattern.len, hits, count, &written))) {
        for (size_t i = 0; i < written; i++) {
            printf(" %" PRIu64 ":%" PRIu64, hits[i].doc, hits[i].offset);
        }
    }
    free(hits);
}

static void extract(uint64_t doc, uint64_t start, uint64_t end) {
    // The interface takes a length, so it cannot be asked for such a range.
    if (start > end) {
        ok(BWIX_ERROR_BAD_ARGUMENT);
        return;
    }
    // A range past the document's end may be too long to allocate, so its end is tried first.
    char none;
    bwix_status status = bwix_extract(open_index, doc, end, &none, 0);
    if (status == BWIX_ERROR_BAD_ARGUMENT) {
        ok(status);
        return;
    }
    size_t len = end - start;
    char *text = allocate(len, 1);
    if (ok(bwix_extract(open_index, doc, start, text, len))) print_hex((bwix_bytes){text, len});
    free(text);
}

static void fields(void) {
    size_t count;
    bwix_status status = bwix_field_names(open_index, NULL, 0, &count);
    bwix_bytes *names = status == BWIX_OK ? allocate(count, sizeof *names) : NULL;
    if (ok(names ? bwix_field_names(open_index, names, count, &count) : status))
        for (size_t i = 0; i < count; i++) print_hex(names[i]);
    free(names);
}

static void field(uint64_t doc, bwix_bytes name) {
    bwix_bytes value;
    if (ok(bwix_document_field(open_index, doc, name.data, name.len, &value))) print_hex(value);
}

static void metadata(void) {
    const bwix_entry *entries;
    size_t count;
    if (!ok(bwix_metadata(open_index, &entries, &count))) return;
    for (size_t i = 0; i < count; i++) {
        print_hex(entries[i].key);
        print_hex(entries[i].value);
    }
}

// The words of an answer, which cannot be printed before the call's status is known.
typedef struct {
    FILE *words;
    enum { BY_DOCUMENT, BY_VALUE, IN_ALL } form;
    uint64_t total;
} counts;

static int note_count(void *context, const bwix_count_in_document *count) {
    counts *seen = context;
    seen->total += count->count;
    if (seen->form == IN_ALL) return 0;
    fputs(seen->form == BY_VALUE && count->value.len == 0 ? " -" : " ", seen->words);
    if (seen->form == BY_DOCUMENT) fprintf(seen->words, "%" PRIu64, count->doc);
    for (size_t i = 0; i < count->value.len; i++)
        fprintf(seen->words, "%02x", (unsigned char)count->value.data[i]);
    fprintf(seen->words, ":%" PRIu64, count->count);
    return 0;
}

// `field` is NULL to count by document.
static void count_by(const bwix_bytes *field, bwix_bytes pattern) {
    char *words;
    size_t len;
    counts seen = {open_memstream(&words, &len), BY_DOCUMENT, 0};
    bwix_status status = BWIX_ERROR_BAD_ARGUMENT;
    if (field && field->len > 0) {
        seen.form = BY_VALUE;
        status = bwix_count_by_document(open_index, &pattern, 1, 0, field->data, field->len,
                                        note_count, &seen);
    }
    // The interface refuses a field that the index lacks, where the protocol has one empty value.
    if (status == BWIX_ERROR_BAD_ARGUMENT) {
        if (field) seen.form = IN_ALL;
        status = bwix_count_by_document(open_index, &pattern, 1, 0, NULL, 0, note_count, &seen);
    }
    if (seen.form == IN_ALL && seen.total > 0) fprintf(seen.words, " -:%" PRIu64, seen.total);
    fclose(seen.words);
    if (ok(status)) fputs(words, stdout);
    free(words);
}

static void lookup(bwix_table table, const char *key) {
    uint64_t value;
    answer_number(bwix_lookup(open_index, table, number(key), &value), &value);
}

static void answer(char **word, int words) {
#define IS(verb, arguments) (words == (arguments) + 1 && strcmp(word[0], verb) == 0)
    uint64_t value;
    if (IS("open", 1)) {
        bwix_close(open_index);
        ok(bwix_open(from_hex(word[1]).data, &open_index));
    } else if (IS("verify", 0)) {
        ok(bwix_verify(open_index));
    } else if (IS("documents", 0)) {
        answer_number(bwix_document_count(open_index, &value), &value);
    } else if (IS("name", 1)) {
        bwix_bytes name;
        if (ok(bwix_document_name(open_index, number(word[1]), &name))) print_hex(name);
    } else if (IS("length", 1)) {
        answer_number(bwix_document_len(open_index, number(word[1]), &value), &value);
    } else if (IS("count", 1)) {
        bwix_bytes pattern = from_hex(word[1]);
        answer_number(bwix_count(open_index, pattern.data, pattern.len, &value), &value);
    } else if (IS("locate", 1)) {
        locate(from_hex(word[1]));
    } else if (IS("by-document", 1)) {
        count_by(NULL, from_hex(word[1]));
    } else if (IS("by-field", 2)) {
        bwix_bytes name = from_hex(word[1]);
        count_by(&name, from_hex(word[2]));
    } else if (IS("extract", 3)) {
        extract(number(word[1]), number(word[2]), number(word[3]));
    } else if (IS("lookup", 1)) {
        lookup(BWIX_TABLE_SA, word[1]);
    } else if (IS("inverse", 1)) {
        lookup(BWIX_TABLE_ISA, word[1]);
    } else if (IS("lf", 1)) {
        lookup(BWIX_TABLE_LF, word[1]);
    } else if (IS("psi", 1)) {
        lookup(BWIX_TABLE_PSI, word[1]);
    } else if (IS("lcp", 1)) {
        lookup(BWIX_TABLE_LCP, word[1]);
    } else if (IS("ancestor", 2)) {
        bwix_node node;
        if (ok(bwix_common_ancestor(open_index, number(word[1]), number(word[2]), &node))) {
            printf(" %" PRIu64 " %" PRIu64, node.start, node.end);
        }
    } else if (IS("line", 2)) {
        // The protocol counts lines from 0.
        if (ok(bwix_line_number(open_index, number(word[1]), number(word[2]), &value))) {
            printf(" %" PRIu64, value - 1);
        }
    } else if (IS("fields", 0)) {
        fields();
    } else if (IS("field", 2)) {
        field(number(word[1]), from_hex(word[2]));
    } else if (IS("metadata", 0)) {
        metadata();
    } else {
        fputs("unsupported", stdout);
    }
}

int main(void) {
    char *line = NULL;
    size_t capacity = 0;
    while (getline(&line, &capacity, stdin) >= 0) {
        char *word[MOST_WORDS + 1];
        int words = 0;
        while (words <= MOST_WORDS && (word[words] = strtok(words ? NULL : line, " \n"))) words++;
        answer(word, words);
        putchar('\n');
        fflush(stdout);
    }
    free(line);
    bwix_close(open_index);
    return 0;
}
