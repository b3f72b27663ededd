// Builds indexes from memory, and asks them by cursors, batches and comparisons.

#define _POSIX_C_SOURCE 200809L

#include <stdlib.h>

#include "checks.h"

#define BYTES(literal) {literal, sizeof literal - 1}

static const bwix_document documents[] = {
    {BYTES("fruit"), BYTES("banana")},
    {BYTES("list"), BYTES("one\ntwo\nbandana\ncaf\303\251\n5%")},
};

static bwix_index *built(uint32_t flags) {
    const bwix_build_options options = {flags, 0, {NULL, 0}, 0, 1};
    bwix_index *index;
    OK(bwix_build("built.bwix", documents, 2, &options));
    OK(bwix_load("built.bwix", &index));
    return index;
}

static uint64_t count(const bwix_index *index, const char *pattern) {
    uint64_t n;
    OK(bwix_count(index, pattern, strlen(pattern), &n));
    return n;
}

static void every_option_gives_a_valid_index(void) {
    for (uint32_t flag = 1; flag <= BWIX_BUILD_ONE_FILE; flag *= 2) {
        bwix_index *index = built(flag);
        uint64_t value;
        OK(bwix_verify(index));
        CHECK(count(index, "ana") == 3);
        CHECK(count(index, "ANA") == (flag == BWIX_BUILD_FOLD_CASE ? 3 : 0));
        CHECK((bwix_lookup(index, BWIX_TABLE_LCP, 3, &value) == BWIX_OK) == (flag == BWIX_BUILD_LCP));
        CHECK((bwix_line_number(index, 1, 5, &value) == BWIX_OK) ==
              (flag != BWIX_BUILD_NO_LINE_NUMBERS));
        bwix_close(index);
    }
}

static void a_refused_build_leaves_the_old_index(void) {
    bwix_build_options options = {0, 4, BYTES("accents"), 64 << 20, 1};
    const bwix_document lost = {BYTES("lost"), {NULL, 3}};
    bwix_index *index;
    OK(bwix_build("folded-here.bwix", documents, 2, &options));
    BAD(bwix_build("folded-here.bwix", &lost, 1, &options), "document 0: `text` is NULL");
    BAD(bwix_build("folded-here.bwix", documents, 2, NULL), "`options` is NULL");
    FAILS(bwix_build("nowhere/x.bwix", documents, 2, &options), BWIX_ERROR_IO, "nowhere");
    options.flags = BWIX_BUILD_SMALL | BWIX_BUILD_RUNS;
    BAD(bwix_build("folded-here.bwix", documents, 2, &options), "`flags`");
    options.flags = 0;
    options.fold.len = 3;
    BAD(bwix_build("folded-here.bwix", documents, 2, &options), "acc");
    OK(bwix_open("folded-here.bwix", &index));
    CHECK(count(index, "cafe") == 1);
    bwix_close(index);
}

static void a_cursor_grows_at_both_ends(void) {
    bwix_index *index = built(BWIX_BUILD_BIDIRECTIONAL);
    bwix_cursor *an, *ana, *dana;
    uint64_t counts[256], n;
    OK(bwix_cursor_new(index, "an", 2, &an));
    OK(bwix_cursor_right_bytes(an, counts));
    CHECK(counts['a'] == 3 && counts['d'] == 1 && counts['b'] == 0 && counts[255] == 0);
    OK(bwix_cursor_extend_right(an, "a", 1, &ana));
    bwix_cursor_free(an);
    OK(bwix_cursor_count(ana, &n));
    OK(bwix_cursor_left_bytes(ana, counts));
    CHECK(n == 3 && counts['b'] == 1 && counts['d'] == 1 && counts['n'] == 1 && counts['a'] == 0);
    OK(bwix_cursor_extend_left(ana, "band", 4, &dana));
    bwix_hit hits[2];
    size_t written;
    OK(bwix_cursor_locate(dana, hits, 2, &written));
    CHECK(written == 1 && hits[0].doc == 1 && hits[0].offset == 8);
    BAD(bwix_cursor_count(NULL, &n), "`cursor` is NULL");
    bwix_cursor_free(ana);
    bwix_cursor_free(dana);
    bwix_cursor_free(NULL);
    bwix_close(index);
}

static void the_right_end_needs_both_directions(const bwix_index *index) {
    bwix_cursor *empty, *longer;
    uint64_t counts[256];
    OK(bwix_cursor_new(index, NULL, 0, &empty));
    FAILS(bwix_cursor_extend_right(empty, "a", 1, &longer), BWIX_ERROR_MISSING_SECTION,
          "--bidirectional");
    CHECK(longer == NULL);
    bwix_cursor_free(empty);
    OK(bwix_count_next(index, "ana", 3, counts));
    CHECK(counts['n'] == 1 && counts['\n'] == 1 && counts[0] == 0);
}

static int note_region(void *context, const bwix_region *region) {
    notes *seen = context;
    NOTE(seen, "%d:%d-%d ", (int)region->doc, (int)region->start, (int)region->end);
    return --seen->left == 0;
}

static int note_hit(void *context, size_t pattern, const bwix_region *hit) {
    NOTE((notes *)context, "%d@", (int)pattern);
    return note_region(context, hit);
}

static int note_text(void *context, size_t region, uint64_t offset, bwix_bytes text) {
    notes *seen = context;
    NOTE(seen, "%d@%d:%.*s ", (int)region, (int)offset, (int)text.len, text.data);
    return --seen->left == 0;
}

static int note_line(void *context, const bwix_line *line, uint32_t is_context) {
    notes *seen = context;
    NOTE(seen, "%d%c%.*s ", (int)line->number, is_context ? '-' : ':', (int)line->text.len,
         line->text.data);
    return --seen->left == 0;
}

static int note_covered(void *context, uint64_t doc, uint64_t covered) {
    notes *seen = context;
    NOTE(seen, "%d*%d ", (int)doc, (int)covered);
    return --seen->left == 0;
}

static int note_doc(void *context, uint64_t doc) { return note_covered(context, doc, 0); }

static void batches_come_in_order(const bwix_index *index) {
    const bwix_bytes patterns[] = {BYTES("ban"), BYTES("x"), BYTES("nana")};
    SEES(bwix_locate_many(index, patterns, 3, note_hit, &seen), -1, "0@0:0-3 0@1:8-11 2@0:2-6 ");
    SEES(bwix_locate_many(index, patterns, 3, note_hit, &seen), 1, "0@0:0-3 ");
    const bwix_region regions[] = {{1, 17, 18}, {0, 0, 1}, {0, 5, 7}};
    SEES(bwix_snippets(index, regions, 2, 2, BWIX_UTF8, note_text, &seen), -1, "0@15:\ncaf 1@0:ban ");
    SEES(bwix_snippets(index, regions, 2, 2, 0, note_text, &seen), 1, "0@15:\ncaf\303 ");
    BAD(bwix_snippets(index, regions, 3, 0, 0, note_text, NULL), "document 0");
}

static void grep_tells_context_from_matches(const bwix_index *index) {
    SEES(bwix_grep_with_context(index, "^t", 2, 0, NULL, 0, 5, 1, note_line, &seen), -1,
         "1-one 2:two 3-bandana ");
}

static void like_takes_whole_documents(const bwix_index *index) {
    SEES(bwix_like(index, "%an_na%", 7, 0, 0, note_doc, &seen), -1, "0*0 ");
    SEES(bwix_like(index, "%BAN%", 5, 0, BWIX_GREP_IGNORE_CASE, note_doc, &seen), -1, "0*0 1*0 ");
    SEES(bwix_like(index, "%!%", 3, '!', 0, note_doc, &seen), -1, "1*0 ");
    BAD(bwix_like(index, "\377", 1, 0, 0, note_doc, NULL), "not Unicode");
}

static void a_query_shares_pieces_with_documents(const bwix_index *index) {
    bwix_coverage coverage;
    uint64_t lengths[4];
    SEES(bwix_overlap(index, "xbandanan", 9, 4, 99, 0, &coverage, note_covered, &seen), -1,
         "1*7 0*4 ");
    CHECK(coverage.covered == 8 && coverage.longest_start == 1 && coverage.longest_end == 8);
    OK(bwix_overlap(index, "x", 1, 4, 99, 0, &coverage, NULL, NULL));
    CHECK(coverage.covered == 0 && coverage.longest_end == 0 && !coverage.is_partial);
    OK(bwix_matching_statistics(index, "twxa", 4, lengths));
    CHECK(lengths[0] == 2 && lengths[1] == 1 && lengths[2] == 0 && lengths[3] == 1);
    SEES(bwix_repeats(index, 3, 0, note_region, &seen), -1, "0:0-6 1:8-11 1:12-15 ");
    SEES(bwix_repeats(index, 3, BWIX_KEEP_FIRST, note_region, &seen), 1, "0:3-6 ");
}

static void a_position_resolves_to_its_document(const bwix_index *index) {
    bwix_hit hit;
    OK(bwix_resolve(index, 9, &hit));
    CHECK(hit.doc == 1 && hit.offset == 2);
    BAD(bwix_resolve(index, 999, &hit), "999");
}

int main(void) {
    every_option_gives_a_valid_index();
    a_refused_build_leaves_the_old_index();
    a_cursor_grows_at_both_ends();
    bwix_index *index = built(0);
    the_right_end_needs_both_directions(index);
    batches_come_in_order(index);
    grep_tells_context_from_matches(index);
    like_takes_whole_documents(index);
    a_query_shares_pieces_with_documents(index);
    a_position_resolves_to_its_document(index);
    bwix_close(index);
    return 0;
}
