// What the conformance suite does not reach: NULL, lengths, batches, ownership, threads and
// messages. `check` runs it in a folder with the indexes that it opens.

#define _POSIX_C_SOURCE 200809L

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "checks.h"

// Two documents: "fruit" is "banana", and "binary" is "an\0\xff\nan".
static bwix_index *words;
enum { ROWS = 15 };

static int equals(bwix_bytes bytes, const char *string) {
    return bytes.len == strlen(string) && memcmp(bytes.data, string, bytes.len) == 0;
}

static uint64_t count(const bwix_index *index, const char *pattern) {
    uint64_t n;
    OK(bwix_count(index, pattern, strlen(pattern), &n));
    return n;
}

// The file goes one byte into the buffer, where it is not aligned.
static char *read_words(size_t *len) {
    enum { ROOM = 1 << 16 };
    char *buffer = malloc(ROOM + 1);
    FILE *file = fopen("words.bwix", "rb");
    CHECK(buffer && file);
    *len = fread(buffer + 1, 1, ROOM, file);
    CHECK(feof(file) && fclose(file) == 0);
    return buffer;
}

static void failing_to_open_gives_null_and_the_cause(void) {
    bwix_index *index = words;
    FAILS(bwix_open("missing.bwix", &index), BWIX_ERROR_IO, "missing.bwix: No such file");
    CHECK(index == NULL);
    FAILS(bwix_load("not-utf8-\xff", &index), BWIX_ERROR_IO, "No such file");
    FAILS(bwix_load("fruit", &index), BWIX_ERROR_NOT_AN_INDEX, "fruit: not a bwix index");
    index = words;
    FAILS(bwix_open_bytes(NULL, 0, &index), BWIX_ERROR_NOT_AN_INDEX, "not a bwix index");
    CHECK(index == NULL);
}

typedef struct {
    const char *bytes;
    int is_down;
} line_to_file;

static int read_ranges(void *context, const bwix_range *ranges, size_t count) {
    const line_to_file *line = context;
    for (size_t i = 0; i < count; i++) {
        memcpy(ranges[i].data, line->bytes + ranges[i].offset, ranges[i].len);
    }
    return line->is_down;
}

static void a_callback_gives_the_bytes_and_may_fail_for_a_while(void) {
    size_t len;
    char *buffer = read_words(&len);
    line_to_file line = {buffer + 1, 0};
    bwix_index *index;
    BAD(bwix_open_source(NULL, &line, len, 0, &index), "`read` is NULL");
    OK(bwix_open_source(read_ranges, &line, len, 0, &index));
    CHECK(count(index, "an") == 4);
    line.is_down = 7;
    FAILS(bwix_verify(index), BWIX_ERROR_IO, "the read callback has returned 7");
    line.is_down = 0;
    OK(bwix_verify(index));
    bwix_close(index);
    free(buffer);
}

static void bytes_are_borrowed_at_any_alignment(void) {
    size_t len;
    char *buffer = read_words(&len), *bytes = buffer + 1;
    bwix_index *index;
    FAILS(bwix_open_bytes(bytes, len - 1, &index), BWIX_ERROR_TRUNCATED, "truncated");
    OK(bwix_open_bytes(bytes, len, &index));
    OK(bwix_verify_checksums(index));
    CHECK(count(index, "an") == 4);
    bwix_bytes name;
    OK(bwix_document_name(index, 0, &name));
    CHECK(equals(name, "fruit") && name.data > bytes && name.data < bytes + len);
    bwix_close(index);
    free(buffer);
}

static void damage_is_found_where_opening_does_not_look(void) {
    size_t len;
    char *buffer = read_words(&len), *run = buffer + 1;
    // The value of the key "padding" is over two pages of zero digits.
    while (memcmp(run, "00000000", 8) != 0) run++;
    run[4500] ^= 1;
    bwix_index *index;
    OK(bwix_open_bytes(buffer + 1, len, &index));
    FAILS(bwix_verify_checksums(index), BWIX_ERROR_CHECKSUM, "checksum mismatch");
    const bwix_entry *entries;
    FAILS(bwix_metadata(index, &entries, &len), BWIX_ERROR_CHECKSUM, "checksum mismatch");
    CHECK(count(index, "an") == 4);
    bwix_close(index);
    free(buffer);
}

static void a_loaded_index_outlives_its_file(void) {
    size_t len;
    char *buffer = read_words(&len);
    FILE *file = fopen("copy-\xff.bwix", "wb");
    CHECK(file && fwrite(buffer + 1, 1, len, file) == len && fclose(file) == 0);
    free(buffer);
    bwix_index *index;
    OK(bwix_load("copy-\xff.bwix", &index));
    CHECK(truncate("copy-\xff.bwix", 0) == 0);
    OK(bwix_verify(index));
    uint64_t steps = 0;
    BAD(bwix_verify_within(index, 3, &steps), "the limit is 3");
    CHECK(steps > 3);
    OK(bwix_verify_within(index, steps, &steps));
    CHECK(count(index, "nan") == 1);
    bwix_close(index);
}

static void null_is_an_error_that_names_the_argument(void) {
    bwix_index *index;
    uint64_t n, key = 0;
    size_t size;
    bwix_bytes name, patterns[] = {{"a", 1}, {NULL, 2}};
    bwix_hit hit;
    bwix_node node;
    const bwix_entry *entries;
    uint64_t counts[2];
    char byte;

    bwix_close(NULL);
    BAD(bwix_open("words.bwix", NULL), "`index` is NULL");
    BAD(bwix_open(NULL, &index), "`path` is NULL");
    BAD(bwix_load("words.bwix", NULL), "`index` is NULL");
    BAD(bwix_load(NULL, &index), "`path` is NULL");
    BAD(bwix_open_bytes("a", 1, NULL), "`index` is NULL");
    BAD(bwix_open_bytes(NULL, 9, &index), "`bytes` is NULL, with a length of 9");
    BAD(bwix_verify(NULL), "`index` is NULL");
    BAD(bwix_verify_checksums(NULL), "`index` is NULL");
    BAD(bwix_document_count(words, NULL), "`count` is NULL");
    BAD(bwix_document_count(NULL, &n), "`index` is NULL");
    BAD(bwix_document_len(words, 0, NULL), "`len` is NULL");
    BAD(bwix_document_len(NULL, 0, &n), "`index` is NULL");
    BAD(bwix_document_name(words, 0, NULL), "`name` is NULL");
    BAD(bwix_document_name(NULL, 0, &name), "`index` is NULL");
    BAD(bwix_extract(words, 0, 0, NULL, 1), "`buffer` is NULL");
    BAD(bwix_extract(NULL, 0, 0, &byte, 1), "`index` is NULL");
    BAD(bwix_line_number(words, 0, 0, NULL), "`line` is NULL");
    BAD(bwix_line_number(NULL, 0, 0, &n), "`index` is NULL");
    BAD(bwix_metadata(words, NULL, &size), "`entries` is NULL");
    BAD(bwix_metadata(words, &entries, NULL), "`count` is NULL");
    BAD(bwix_metadata(NULL, &entries, &size), "`index` is NULL");
    BAD(bwix_count(words, NULL, 1, &n), "`pattern` is NULL");
    BAD(bwix_count(words, "a", 1, NULL), "`count` is NULL");
    BAD(bwix_count(NULL, "a", 1, &n), "`index` is NULL");
    BAD(bwix_count_many(words, NULL, 1, counts), "`patterns` is NULL");
    BAD(bwix_count_many(words, patterns, 1, NULL), "`counts` is NULL");
    BAD(bwix_count_many(words, patterns, 2, counts), "pattern 1: `data` is NULL");
    BAD(bwix_count_many(NULL, patterns, 1, counts), "`index` is NULL");
    BAD(bwix_locate(words, NULL, 1, &hit, 1, &size), "`pattern` is NULL");
    BAD(bwix_locate(words, "a", 1, NULL, 1, &size), "`hits` is NULL");
    BAD(bwix_locate(words, "a", 1, &hit, 1, NULL), "`written` is NULL");
    BAD(bwix_locate(NULL, "a", 1, &hit, 1, &size), "`index` is NULL");
    BAD(bwix_row_count(words, NULL), "`count` is NULL");
    BAD(bwix_row_count(NULL, &n), "`index` is NULL");
    BAD(bwix_lookup(words, BWIX_TABLE_SA, 0, NULL), "`value` is NULL");
    BAD(bwix_lookup(NULL, BWIX_TABLE_SA, 0, &n), "`index` is NULL");
    BAD(bwix_lookup_many(words, BWIX_TABLE_SA, NULL, 1, &n), "`keys` is NULL");
    BAD(bwix_lookup_many(words, BWIX_TABLE_SA, &key, 1, NULL), "`values` is NULL");
    BAD(bwix_lookup_many(NULL, BWIX_TABLE_SA, &key, 1, &n), "`index` is NULL");
    BAD(bwix_common_ancestor(words, 0, 0, NULL), "`node` is NULL");
    BAD(bwix_common_ancestor(NULL, 0, 0, &node), "`index` is NULL");
}

static void null_is_fine_with_no_length(void) {
    uint64_t n = 0;
    OK(bwix_count(words, NULL, 0, &n));
    CHECK(n == ROWS);
    OK(bwix_count_many(words, NULL, 0, NULL));
    OK(bwix_lookup_many(words, BWIX_TABLE_SA, NULL, 0, NULL));
    OK(bwix_extract(words, 0, 6, NULL, 0));
    BAD(bwix_extract(words, 0, 7, NULL, 0), "of 6 bytes");
    size_t written = 9;
    OK(bwix_locate(words, NULL, 0, NULL, 0, &written));
    CHECK(written == 0);
}

static void extreme_numbers_are_errors(void) {
    uint64_t n;
    char text[2];
    bwix_node node;
    bwix_bytes pattern = {"a", 1};
    BAD(bwix_count(words, "a", SIZE_MAX, &n), "`pattern` cannot have a length");
    BAD(bwix_count_many(words, &pattern, SIZE_MAX / 16, &n), "`patterns` cannot have a length");
    BAD(bwix_extract(words, 0, UINT64_MAX, text, 2), "no document has 2 bytes at offset");
    BAD(bwix_common_ancestor(words, UINT64_MAX, 0, &node), "no row 18446744073709551615");
    BAD(bwix_lookup(words, 5, 0, &n), "there is no table 5");
    BAD(bwix_lookup_many(words, UINT32_MAX, NULL, 0, NULL), "there is no table 4294967295");
}

static void locate_stays_within_its_capacity(void) {
    const bwix_hit all[] = {{0, 1}, {0, 3}, {1, 0}, {1, 5}};
    for (size_t capacity = 1; capacity <= 5; capacity++) {
        bwix_hit hits[6];
        memset(hits, 0xff, sizeof hits);
        size_t written, found = 0;
        OK(bwix_locate(words, "an", 2, hits, capacity, &written));
        CHECK(written == (capacity < 4 ? capacity : 4) && hits[written].doc == UINT64_MAX);
        for (size_t i = 0; i < 4; i++) found += memcmp(&hits[found], &all[i], sizeof *all) == 0;
        CHECK(found == written);
    }
}

// The library cuts a batch into groups of 65,536.
enum { LONG_BATCH = 65536 + 5 };

static void batched_counts_keep_their_order(void) {
    const bwix_bytes some[] = {{"b", 1}, {NULL, 0}, {"\0\xff", 2}, {"x", 1}, {"an", 2}};
    const uint64_t expected[] = {1, ROWS, 1, 0, 4};
    static bwix_bytes patterns[LONG_BATCH];
    static uint64_t counts[LONG_BATCH];
    for (size_t i = 0; i < LONG_BATCH; i++) patterns[i] = some[i % 5];
    OK(bwix_count_many(words, patterns, LONG_BATCH, counts));
    for (size_t i = 0; i < LONG_BATCH; i++) CHECK(counts[i] == expected[i % 5]);
}

static void batched_lookups_equal_single_ones(void) {
    static uint64_t keys[LONG_BATCH], values[LONG_BATCH];
    uint64_t rows, single[ROWS];
    OK(bwix_row_count(words, &rows));
    CHECK(rows == ROWS);
    for (size_t i = 0; i < LONG_BATCH; i++) keys[i] = i % ROWS;
    for (bwix_table table = BWIX_TABLE_SA; table <= BWIX_TABLE_LCP; table++) {
        size_t n = table == BWIX_TABLE_LF ? LONG_BATCH : ROWS;
        for (size_t key = 0; key < ROWS; key++) OK(bwix_lookup(words, table, key, &single[key]));
        OK(bwix_lookup_many(words, table, keys, n, values));
        for (size_t i = 0; i < n; i++) CHECK(values[i] == single[i % ROWS]);
        BAD(bwix_lookup_many(words, table, &rows, 1, values), "the last is 14");
    }
}

// The reader hands over a megabyte at a time.
static void a_long_extract_is_whole(void) {
    enum { LINES = 160000, WIDTH = 7, LEN = LINES * WIDTH };
    bwix_index *index;
    char *text = malloc(LEN), line[16];
    OK(bwix_open("numbers.bwix", &index));
    BAD(bwix_set_limits(NULL, 1, 0), "`index` is NULL");
    OK(bwix_set_limits(index, 1, 0));
    OK(bwix_extract(index, 0, 0, text, LEN));
    for (int i = 0; i < LINES; i += 97) {
        snprintf(line, sizeof line, "%d\n", 100000 + i);
        CHECK(memcmp(text + i * WIDTH, line, WIDTH) == 0);
    }
    CHECK(memcmp(text + LEN - WIDTH, "259999\n", WIDTH) == 0);

    const bwix_entry none, *entries = &none;
    size_t n;
    OK(bwix_metadata(index, &entries, &n));
    CHECK(entries == NULL && n == 0);
    bwix_close(index);
    free(text);
}

static void an_ancestor_has_its_depth(void) {
    uint64_t anana, ana;
    bwix_node node;
    OK(bwix_lookup(words, BWIX_TABLE_ISA, 1, &anana));
    OK(bwix_lookup(words, BWIX_TABLE_ISA, 3, &ana));
    OK(bwix_common_ancestor(words, anana, ana, &node));
    CHECK(node.start == ana && node.end == anana + 1 && node.depth == 3);
    OK(bwix_common_ancestor(words, anana, anana, &node));
    CHECK(node.depth == 5);
}

static void *use_from_a_thread(void *lent) {
    CHECK(strcmp(bwix_error_message(), "") == 0);
    size_t n;
    OK(bwix_metadata(words, lent, &n));
    CHECK(n == 2);
    for (int i = 0; i < 200; i++) CHECK(count(words, "ana") == 2);
    BAD(bwix_verify(NULL), "`index` is NULL");
    return NULL;
}

static void threads_share_an_index_but_not_their_messages(void) {
    uint64_t len;
    BAD(bwix_document_len(words, 2, &len), "there is no document 2");
    const char *message = bwix_error_message();
    pthread_t threads[4];
    const bwix_entry *lent[4];
    for (int i = 0; i < 4; i++) {
        CHECK(pthread_create(&threads[i], NULL, use_from_a_thread, &lent[i]) == 0);
    }
    for (int i = 0; i < 4; i++) {
        CHECK(pthread_join(threads[i], NULL) == 0);
        CHECK(equals(lent[i][1].key, "release") && equals(lent[i][1].value, "7"));
    }
    OK(bwix_document_len(words, 1, &len));
    CHECK(bwix_error_message() == message && strstr(message, "there is no document 2"));
}

// This runs after the main thread's variables are destroyed.
static void calls_work_at_exit(void) {
    uint64_t len;
    BAD(bwix_document_len(words, 2, &len), "");
    OK(bwix_verify(words));
    bwix_close(words);
}

static int note_match(void *context, const bwix_match *found) {
    notes *seen = context;
    NOTE(seen, "%d:%d-%d%c%d ", (int)found->doc, (int)found->start, (int)found->end,
         found->reverse ? '-' : '+', (int)found->errors);
    return --seen->left == 0;
}

static int note_maximal(void *context, const bwix_maximal_match *found) {
    notes *seen = context;
    NOTE(seen, "%d-%d*%d ", (int)found->start, (int)found->end, (int)found->count);
    for (size_t i = 0; i < found->place_count; i++) note_match(seen, &found->places[i]);
    return 0;
}

static int note_line(void *context, const bwix_line *line) {
    notes *seen = context;
    NOTE(seen, "%d:%d:%d+%d", (int)line->doc, (int)line->number, (int)line->offset,
         (int)line->text.len);
    for (size_t i = 0; i < line->match_count; i++)
        NOTE(seen, ",%.*s", (int)(line->matches[i].end - line->matches[i].start),
             line->text.data + line->matches[i].start);
    NOTE(seen, " ");
    return --seen->left == 0;
}

static void find_visits_matches_with_errors(void) {
    SEES(bwix_find(words, "nan", 3, 1, 0, NULL, note_match, &seen), -1, "0:0-3+1 0:2-5+0 1:4-7+1 ");
    SEES(bwix_find(words, "nan", 3, 1, 0, NULL, note_match, &seen), 1, "0:0-3+1 ");
    SEES(bwix_find(words, "nan", 3, 1, BWIX_AT_END, NULL, note_match, &seen), -1, "1:4-7+1 ");
    SEES(bwix_find(words, "baanana", 7, 1, BWIX_EDITS, NULL, note_match, &seen), -1, "0:0-6+1 ");
    SEES(bwix_find(words, "b\303\244n", 4, 1, BWIX_CHARACTERS, NULL, note_match, &seen), -1,
         "0:0-3+1 ");
    BAD(bwix_find(words, "abcdefgh", 8, 7, 0, NULL, note_match, NULL), "the most is 6");
    BAD(bwix_find(words, "a", 1, 0, BWIX_UTF8, NULL, note_match, NULL), "`flags` has 0x80");
    BAD(bwix_find(words, "a", 1, 0, 0, NULL, NULL, NULL), "`visit` is NULL");

    bwix_index *genome;
    OK(bwix_open("genome.bwix", &genome));
    SEES(bwix_find(genome, "GATTACA", 7, 1, BWIX_BOTH_STRANDS, "NGG", note_match, &seen), -1,
         "0:2-12+0 0:14-24-1 ");
    SEES(bwix_find(genome, "GATTACA", 7, 0, BWIX_PAM_5, "TY", note_match, &seen), -1, "0:0-9+0 ");
    SEES(bwix_maximal_matches(genome, "TGTAATC", 7, 7, 9, BWIX_BOTH_STRANDS, note_maximal, &seen),
         -1, "0-7*1 0:2-9-0 ");
    bwix_bytes value;
    OK(bwix_document_field(genome, 0, "description", 11, &value));
    CHECK(equals(value, "two sites"));
    bwix_close(genome);
}

static void maximal_matches_have_their_places(void) {
    SEES(bwix_maximal_matches(words, "bandana", 7, 3, 9, 0, note_maximal, &seen), -1,
         "0-3*1 0:0-3+0 4-7*2 0:1-4+0 0:3-6+0 ");
    SEES(bwix_maximal_matches(words, "ana", 3, 1, 0, 0, note_maximal, &seen), -1, "0-3*2 ");
}

// The text is "Straße\r\n  Café STRASSE".
static void a_folded_index_gives_original_ranges(void) {
    bwix_index *folded;
    OK(bwix_open("folded.bwix", &folded));
    CHECK(count(folded, "strasse") == 2);
    SEES(bwix_find(folded, "e cafe", 6, 0, 0, NULL, note_match, &seen), -1, "0:6-16+0 ");
    SEES(bwix_find(folded, "as", 2, 0, 0, NULL, note_match, &seen), -1, "0:3-6+0 0:20-22+0 ");
    SEES(bwix_maximal_matches(folded, "?\tCAFE\t\t!", 9, 4, 1, 0, note_maximal, &seen), -1,
         "1-8*1 0:7-17+0 ");

    bwix_hit hit;
    size_t written;
    uint64_t value;
    char text[5];
    OK(bwix_locate(folded, "cafe", 4, &hit, 1, &written));
    CHECK(written == 1 && hit.offset == 11);
    OK(bwix_extract(folded, 0, hit.offset, text, sizeof text));
    CHECK(memcmp(text, "Caf\303\251", sizeof text) == 0);
    OK(bwix_line_number(folded, 0, hit.offset, &value));
    CHECK(value == 2);
    OK(bwix_document_len(folded, 0, &value));
    CHECK(value == 24);
    BAD(bwix_count(folded, "\314\201", 2, &value), "only marks");
    bwix_close(folded);
}

static void grep_visits_lines(void) {
    const uint64_t second = 1, absent = 2;
    SEES(bwix_grep(words, "a.", 2, 0, NULL, 0, note_line, &seen), -1,
         "0:1:0+6,an,an 1:1:0+4,an 1:2:5+2,an ");
    SEES(bwix_grep(words, "a.", 2, 0, NULL, 0, note_line, &seen), 1, "0:1:0+6,an,an ");
    SEES(bwix_grep(words, "AN", 2, BWIX_GREP_IGNORE_CASE | BWIX_GREP_LINES, &second, 1, note_line,
                   &seen),
         -1, "1:2:5+2,an ");
    SEES(bwix_grep(words, "^an", 3, BWIX_GREP_INVERT, NULL, 0, note_line, &seen), -1, "0:1:0+6 ");
    SEES(bwix_grep(words, "an", 2, 0, &second, 0, note_line, &seen), -1, "");
    BAD(bwix_grep(words, "(", 1, 0, NULL, 0, note_line, NULL), "unclosed group");
    BAD(bwix_grep(words, "a", 1, 0, &absent, 1, note_line, NULL), "no document 2");
    BAD(bwix_grep(words, "a", 1, BWIX_EDITS, NULL, 0, note_line, NULL), "`flags`");
    BAD(bwix_grep(words, "a", 1, BWIX_GREP_IGNORE_CASE | BWIX_GREP_SMART_CASE, NULL, 0, note_line,
                  NULL),
        "`flags`");
}

static int note_found(void *context, const bwix_found *found) {
    notes *seen = context;
    NOTE(seen, "%d%.*s*%d", (int)found->doc, (int)found->value.len, found->value.data,
         (int)found->hits);
    if (found->score > 0) NOTE(seen, "!");
    if (found->snippet.len > 0)
        NOTE(seen, ",%d+%d:%.*s", (int)found->snippet_offset, (int)found->hit.start,
             (int)found->snippet.len, found->snippet.data);
    CHECK((found->marks == NULL) == (found->mark_count == 0));
    for (size_t i = 0; i < found->mark_count; i++)
        NOTE(seen, "[%d-%d]", (int)found->marks[i].start, (int)found->marks[i].end);
    NOTE(seen, " ");
    return --seen->left == 0;
}

static void search_visits_a_page_of_documents(void) {
    const bwix_bytes terms[] = {{"an", 2}, {"nan", 3}, {NULL, 1}};
    bwix_query query;
    memset(&query, 0, sizeof query);
    bwix_summary all;
    query.terms = terms;
    query.term_count = 1;
    SEES(bwix_search(words, &query, 0, UINT64_MAX, &all, note_found, &seen), -1, "0*2 1*2 ");
    SEES(bwix_search(words, &query, 1, UINT64_MAX, &all, note_found, &seen), -1, "1*2 ");
    SEES(bwix_search(words, &query, 0, 9, &all, note_found, &seen), 1, "0*2 ");
    OK(bwix_search(words, &query, 0, 0, &all, NULL, NULL));
    CHECK(all.total == 2 && !all.is_estimate);
    BAD(bwix_search(words, &query, 0, 1, &all, NULL, NULL), "`visit` is NULL");
    BAD(bwix_search(words, NULL, 0, 0, &all, NULL, NULL), "`query` is NULL");
    BAD(bwix_search(words, &query, 0, 0, NULL, NULL, NULL), "`summary` is NULL");

    query.term_count = 2;
    query.flags = BWIX_SEARCH_ANY | BWIX_SEARCH_RANKED | BWIX_SEARCH_SNIPPETS;
    query.context = 1;
    SEES(bwix_search(words, &query, 0, 1, &all, note_found, &seen), -1, "0*3!,1+1:anana[0-4] ");
    query.flags = BWIX_SEARCH_ANY;
    query.excluded = &terms[1];
    query.excluded_count = 1;
    SEES(bwix_search(words, &query, 0, 9, &all, note_found, &seen), -1, "1*2 ");
    query.term_count = 3;
    BAD(bwix_search(words, &query, 0, 0, &all, NULL, NULL), "term 2");

    bwix_index *genome;
    OK(bwix_open("genome.bwix", &genome));
    const bwix_bytes reverse = {"TGTAATC", 7};
    const bwix_query by = {
        .terms = &reverse, .term_count = 1, .flags = BWIX_BOTH_STRANDS, .by = {"description", 11}};
    SEES(bwix_search(genome, &by, 0, 9, &all, note_found, &seen), -1, "0two sites*1 ");
    BAD(bwix_search(words, &by, 0, 0, &all, NULL, NULL), "no field `description`");
    bwix_close(genome);
}

static void a_snippet_marks_every_term(void) {
    const bwix_bytes terms[] = {{"b", 1}, {"n", 1}};
    const bwix_query query = {
        .terms = terms, .term_count = 2, .flags = BWIX_SEARCH_SNIPPETS, .context = 9};
    bwix_summary all;
    SEES(bwix_search(words, &query, 0, 9, &all, note_found, &seen), -1,
         "0*3,0+0:banana[0-1][2-3][4-5] ");
}

static void max_hits_makes_an_estimate_only_if_there_are_more(void) {
    const bwix_bytes term = {"an", 2};
    bwix_query query = {.terms = &term, .term_count = 1, .max_hits = 4};
    bwix_summary all;
    SEES(bwix_search(words, &query, 0, 9, &all, note_found, &seen), -1, "0*2 1*2 ");
    CHECK(all.is_estimate == 0);

    bwix_index *numbers;
    OK(bwix_open("numbers.bwix", &numbers));
    const bwix_bytes frequent = {"99", 2};
    query.terms = &frequent;
    OK(bwix_search(numbers, &query, 0, 0, &all, NULL, NULL));
    CHECK(all.total == 1 && all.is_estimate == 1);
    query.max_hits = 0;
    OK(bwix_search(numbers, &query, 0, 0, &all, NULL, NULL));
    CHECK(all.total == 1 && all.is_estimate == 0);
    bwix_close(numbers);
}

static void a_random_sample_repeats_with_its_seed(void) {
    bwix_hit hits[9], again[2];
    size_t written;
    OK(bwix_locate_random(words, "an", 2, 5, hits, 2, &written));
    OK(bwix_locate_random(words, "an", 2, 5, again, 2, &written));
    CHECK(written == 2 && memcmp(hits, again, sizeof again) == 0);
    OK(bwix_locate_random(words, "an", 2, 5, hits, 9, &written));
    CHECK(written == 4 && hits[3].doc == 1 && hits[3].offset == 5);
}

int main(int argc, char **argv) {
    CHECK(argc == 2 && strcmp(bwix_version(), argv[1]) == 0);
    char numbers[40];
    sprintf(numbers, "%d.%d.%d", BWIX_VERSION_MAJOR, BWIX_VERSION_MINOR, BWIX_VERSION_PATCH);
    CHECK(strcmp(BWIX_VERSION, argv[1]) == 0 && strcmp(numbers, argv[1]) == 0);
    OK(bwix_open("words.bwix", &words));
    CHECK(atexit(calls_work_at_exit) == 0);

    failing_to_open_gives_null_and_the_cause();
    bytes_are_borrowed_at_any_alignment();
    a_callback_gives_the_bytes_and_may_fail_for_a_while();
    damage_is_found_where_opening_does_not_look();
    a_loaded_index_outlives_its_file();
    null_is_an_error_that_names_the_argument();
    null_is_fine_with_no_length();
    extreme_numbers_are_errors();
    locate_stays_within_its_capacity();
    batched_counts_keep_their_order();
    batched_lookups_equal_single_ones();
    a_long_extract_is_whole();
    an_ancestor_has_its_depth();
    find_visits_matches_with_errors();
    maximal_matches_have_their_places();
    a_folded_index_gives_original_ranges();
    grep_visits_lines();
    search_visits_a_page_of_documents();
    a_snippet_marks_every_term();
    max_hits_makes_an_estimate_only_if_there_are_more();
    a_random_sample_repeats_with_its_seed();
    threads_share_an_index_but_not_their_messages();
    return 0;
}
