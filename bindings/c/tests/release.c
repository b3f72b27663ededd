// Every function, constant and type that a release had: see docs/compatibility.md.
// This has only to compile without a warning, and to link. Lines are added, and never changed.

#include "bwix.h"

#define SAME(a, b) _Static_assert((a) == (b), #a " has changed")
#define HAS_TYPE(value, type) \
  _Static_assert(_Generic(value, type: 1, default: 0), #value " has another type")

// The pointer makes the linker look for the function.
#define FUNCTION(result, name, ...)          \
  HAS_TYPE(&name, result (*)(__VA_ARGS__)); \
  result (*const released_##name)(__VA_ARGS__) = name

// Callers allocate the structs, so not even a field at the end can be added.
#define LAYOUT(type, ...)                                \
  struct released_##type { __VA_ARGS__ };                \
  SAME(sizeof(type), sizeof(struct released_##type));    \
  SAME(_Alignof(type), _Alignof(struct released_##type))
#define FIELD(type, field_type, name)       \
  HAS_TYPE(((type *)0)->name, field_type); \
  SAME(offsetof(type, name), offsetof(struct released_##type, name))

// 0.1.0

HAS_TYPE((bwix_status)0, int32_t);
HAS_TYPE((bwix_table)0, uint32_t);
HAS_TYPE((bwix_index *)0, struct bwix_index *);

SAME(BWIX_OK, 0);
SAME(BWIX_ERROR_BAD_ARGUMENT, 1);
SAME(BWIX_ERROR_IO, 2);
SAME(BWIX_ERROR_OUT_OF_MEMORY, 3);
SAME(BWIX_ERROR_NOT_AN_INDEX, 4);
SAME(BWIX_ERROR_UNSUPPORTED_VERSION, 5);
SAME(BWIX_ERROR_UNSUPPORTED_SECTION, 6);
SAME(BWIX_ERROR_TRUNCATED, 7);
SAME(BWIX_ERROR_CHECKSUM, 8);
SAME(BWIX_ERROR_INVALID, 9);
SAME(BWIX_ERROR_MISSING_SECTION, 10);
SAME(BWIX_ERROR_INTERNAL, 11);
SAME(BWIX_TABLE_SA, 0);
SAME(BWIX_TABLE_ISA, 1);
SAME(BWIX_TABLE_LF, 2);
SAME(BWIX_TABLE_PSI, 3);
SAME(BWIX_TABLE_LCP, 4);

LAYOUT(bwix_bytes, const char *data; size_t len;);
FIELD(bwix_bytes, const char *, data);
FIELD(bwix_bytes, size_t, len);

LAYOUT(bwix_entry, bwix_bytes key; bwix_bytes value;);
FIELD(bwix_entry, bwix_bytes, key);
FIELD(bwix_entry, bwix_bytes, value);

LAYOUT(bwix_hit, uint64_t doc; uint64_t offset;);
FIELD(bwix_hit, uint64_t, doc);
FIELD(bwix_hit, uint64_t, offset);

LAYOUT(bwix_node, uint64_t start; uint64_t end; uint64_t depth;);
FIELD(bwix_node, uint64_t, start);
FIELD(bwix_node, uint64_t, end);
FIELD(bwix_node, uint64_t, depth);

FUNCTION(const char *, bwix_version, void);
FUNCTION(const char *, bwix_error_message, void);
FUNCTION(bwix_status, bwix_open, const char *, bwix_index **);
FUNCTION(bwix_status, bwix_load, const char *, bwix_index **);
FUNCTION(bwix_status, bwix_open_bytes, const void *, size_t, bwix_index **);
FUNCTION(void, bwix_close, bwix_index *);
FUNCTION(bwix_status, bwix_verify, const bwix_index *);
FUNCTION(bwix_status, bwix_verify_checksums, const bwix_index *);
FUNCTION(bwix_status, bwix_document_count, const bwix_index *, uint64_t *);
FUNCTION(bwix_status, bwix_document_len, const bwix_index *, uint64_t, uint64_t *);
FUNCTION(bwix_status, bwix_document_name, const bwix_index *, uint64_t, bwix_bytes *);
FUNCTION(bwix_status, bwix_extract, const bwix_index *, uint64_t, uint64_t, void *, size_t);
FUNCTION(bwix_status, bwix_line_number, const bwix_index *, uint64_t, uint64_t, uint64_t *);
FUNCTION(bwix_status, bwix_metadata, const bwix_index *, const bwix_entry **, size_t *);
FUNCTION(bwix_status, bwix_count, const bwix_index *, const void *, size_t, uint64_t *);
FUNCTION(bwix_status, bwix_count_many, const bwix_index *, const bwix_bytes *, size_t, uint64_t *);
FUNCTION(bwix_status, bwix_locate, const bwix_index *, const void *, size_t, bwix_hit *, size_t,
         size_t *);
FUNCTION(bwix_status, bwix_row_count, const bwix_index *, uint64_t *);
FUNCTION(bwix_status, bwix_lookup, const bwix_index *, bwix_table, uint64_t, uint64_t *);
FUNCTION(bwix_status, bwix_lookup_many, const bwix_index *, bwix_table, const uint64_t *, size_t,
         uint64_t *);
FUNCTION(bwix_status, bwix_common_ancestor, const bwix_index *, uint64_t, uint64_t, bwix_node *);

// 0.1.1

SAME(BWIX_EDITS, 1);
SAME(BWIX_BOTH_STRANDS, 2);
SAME(BWIX_IUPAC, 4);
SAME(BWIX_AT_START, 8);
SAME(BWIX_AT_END, 16);
SAME(BWIX_PAM_5, 32);
SAME(BWIX_FORCE, 64);
SAME(BWIX_UTF8, 128);
SAME(BWIX_GREP_LITERAL, 256);
SAME(BWIX_GREP_IGNORE_CASE, 512);
SAME(BWIX_GREP_SMART_CASE, 1024);
SAME(BWIX_GREP_CASE_SENSITIVE, 2048);
SAME(BWIX_GREP_WORDS, 4096);
SAME(BWIX_GREP_LINES, 8192);
SAME(BWIX_GREP_INVERT, 16384);
SAME(BWIX_GREP_MULTILINE, 32768);
SAME(BWIX_GREP_CRLF, 65536);

LAYOUT(bwix_range, uint64_t offset; void *data; size_t len;);
FIELD(bwix_range, uint64_t, offset);
FIELD(bwix_range, void *, data);
FIELD(bwix_range, size_t, len);

LAYOUT(bwix_match, uint64_t doc; uint64_t start; uint64_t end; uint32_t errors; uint32_t reverse;);
FIELD(bwix_match, uint64_t, doc);
FIELD(bwix_match, uint64_t, start);
FIELD(bwix_match, uint64_t, end);
FIELD(bwix_match, uint32_t, errors);
FIELD(bwix_match, uint32_t, reverse);

LAYOUT(bwix_maximal_match, uint64_t start; uint64_t end; uint64_t count; const bwix_match *places;
       size_t place_count;);
FIELD(bwix_maximal_match, uint64_t, start);
FIELD(bwix_maximal_match, uint64_t, end);
FIELD(bwix_maximal_match, uint64_t, count);
FIELD(bwix_maximal_match, const bwix_match *, places);
FIELD(bwix_maximal_match, size_t, place_count);

LAYOUT(bwix_span, size_t start; size_t end;);
FIELD(bwix_span, size_t, start);
FIELD(bwix_span, size_t, end);

LAYOUT(bwix_line, uint64_t doc; uint64_t number; uint64_t offset; bwix_bytes text;
       const bwix_span *matches; size_t match_count;);
FIELD(bwix_line, uint64_t, doc);
FIELD(bwix_line, uint64_t, number);
FIELD(bwix_line, uint64_t, offset);
FIELD(bwix_line, bwix_bytes, text);
FIELD(bwix_line, const bwix_span *, matches);
FIELD(bwix_line, size_t, match_count);

FUNCTION(bwix_status, bwix_open_source, int (*)(void *, const bwix_range *, size_t), void *,
         uint64_t, uint64_t, bwix_index **);
FUNCTION(bwix_status, bwix_set_limits, bwix_index *, size_t, uint64_t);
FUNCTION(bwix_status, bwix_verify_within, const bwix_index *, uint64_t, uint64_t *);
FUNCTION(bwix_status, bwix_field_names, const bwix_index *, bwix_bytes *, size_t, size_t *);
FUNCTION(bwix_status, bwix_document_field, const bwix_index *, uint64_t, const void *, size_t,
         bwix_bytes *);
FUNCTION(bwix_status, bwix_find, const bwix_index *, const void *, size_t, uint32_t, uint32_t,
         const char *, int (*)(void *, const bwix_match *), void *);
FUNCTION(bwix_status, bwix_maximal_matches, const bwix_index *, const void *, size_t, uint64_t,
         uint64_t, uint32_t, int (*)(void *, const bwix_maximal_match *), void *);
FUNCTION(bwix_status, bwix_grep, const bwix_index *, const void *, size_t, uint32_t,
         const uint64_t *, size_t, int (*)(void *, const bwix_line *), void *);

// 0.1.2

SAME(BWIX_CHARACTERS, 1048576);
SAME(BWIX_KEEP_FIRST, 2097152);
SAME(BWIX_SEARCH_ANY, 131072);
SAME(BWIX_SEARCH_RANKED, 262144);
SAME(BWIX_SEARCH_SNIPPETS, 524288);
SAME(BWIX_BUILD_SMALL, 1);
SAME(BWIX_BUILD_RUNS, 2);
SAME(BWIX_BUILD_STORE_TEXT, 4);
SAME(BWIX_BUILD_BIDIRECTIONAL, 8);
SAME(BWIX_BUILD_DOCUMENT_ARRAY, 16);
SAME(BWIX_BUILD_FOR_HOSTING, 32);
SAME(BWIX_BUILD_LCP, 64);
SAME(BWIX_BUILD_FOLD_CASE, 128);
SAME(BWIX_BUILD_NO_LINE_NUMBERS, 256);
SAME(BWIX_BUILD_ONE_FILE, 512);

LAYOUT(bwix_region, uint64_t doc; uint64_t start; uint64_t end;);
FIELD(bwix_region, uint64_t, doc);
FIELD(bwix_region, uint64_t, start);
FIELD(bwix_region, uint64_t, end);

LAYOUT(bwix_coverage, uint64_t covered; uint64_t longest_start; uint64_t longest_end; uint32_t
       is_partial;);
FIELD(bwix_coverage, uint64_t, covered);
FIELD(bwix_coverage, uint64_t, longest_start);
FIELD(bwix_coverage, uint64_t, longest_end);
FIELD(bwix_coverage, uint32_t, is_partial);

LAYOUT(bwix_query, const bwix_bytes *terms; size_t term_count; const bwix_bytes *excluded; size_t
       excluded_count; uint32_t flags; bwix_bytes by; bwix_bytes title_field; uint64_t context;
       uint64_t max_hits;);
FIELD(bwix_query, const bwix_bytes *, terms);
FIELD(bwix_query, size_t, term_count);
FIELD(bwix_query, const bwix_bytes *, excluded);
FIELD(bwix_query, size_t, excluded_count);
FIELD(bwix_query, uint32_t, flags);
FIELD(bwix_query, bwix_bytes, by);
FIELD(bwix_query, bwix_bytes, title_field);
FIELD(bwix_query, uint64_t, context);
FIELD(bwix_query, uint64_t, max_hits);

LAYOUT(bwix_summary, uint64_t total; uint32_t is_estimate;);
FIELD(bwix_summary, uint64_t, total);
FIELD(bwix_summary, uint32_t, is_estimate);

LAYOUT(bwix_found, uint64_t doc; bwix_bytes value; uint64_t hits; double score; bwix_bytes snippet;
       uint64_t snippet_doc; uint64_t snippet_offset; bwix_span hit; const bwix_span *marks; size_t
       mark_count;);
FIELD(bwix_found, uint64_t, doc);
FIELD(bwix_found, bwix_bytes, value);
FIELD(bwix_found, uint64_t, hits);
FIELD(bwix_found, double, score);
FIELD(bwix_found, bwix_bytes, snippet);
FIELD(bwix_found, uint64_t, snippet_doc);
FIELD(bwix_found, uint64_t, snippet_offset);
FIELD(bwix_found, bwix_span, hit);
FIELD(bwix_found, const bwix_span *, marks);
FIELD(bwix_found, size_t, mark_count);

LAYOUT(bwix_count_in_document, size_t pattern; uint64_t doc; bwix_bytes value; uint64_t count;);
FIELD(bwix_count_in_document, size_t, pattern);
FIELD(bwix_count_in_document, uint64_t, doc);
FIELD(bwix_count_in_document, bwix_bytes, value);
FIELD(bwix_count_in_document, uint64_t, count);

LAYOUT(bwix_document, bwix_bytes name; bwix_bytes text;);
FIELD(bwix_document, bwix_bytes, name);
FIELD(bwix_document, bwix_bytes, text);

LAYOUT(bwix_build_options, uint32_t flags; uint32_t sample_rate; bwix_bytes fold; uint64_t
       max_memory; size_t threads;);
FIELD(bwix_build_options, uint32_t, flags);
FIELD(bwix_build_options, uint32_t, sample_rate);
FIELD(bwix_build_options, bwix_bytes, fold);
FIELD(bwix_build_options, uint64_t, max_memory);
FIELD(bwix_build_options, size_t, threads);

FUNCTION(bwix_status, bwix_snippets, const bwix_index *, const bwix_region *, size_t, uint64_t,
         uint32_t, int (*)(void *, size_t, uint64_t, bwix_bytes), void *);
FUNCTION(bwix_status, bwix_count_next, const bwix_index *, const void *, size_t, uint64_t *);
FUNCTION(bwix_status, bwix_locate_many, const bwix_index *, const bwix_bytes *, size_t, int (*)(void
         *, size_t, const bwix_region *), void *);
FUNCTION(bwix_status, bwix_locate_random, const bwix_index *, const void *, size_t, uint64_t,
         bwix_hit *, size_t, size_t *);
FUNCTION(bwix_status, bwix_overlap, const bwix_index *, const void *, size_t, uint64_t, uint64_t,
         uint32_t, bwix_coverage *, int (*)(void *, uint64_t, uint64_t), void *);
FUNCTION(bwix_status, bwix_matching_statistics, const bwix_index *, const void *, size_t, uint64_t
         *);
FUNCTION(bwix_status, bwix_repeats, const bwix_index *, uint64_t, uint32_t, int (*)(void *, const
         bwix_region *), void *);
FUNCTION(bwix_status, bwix_grep_with_context, const bwix_index *, const void *, size_t, uint32_t,
         const uint64_t *, size_t, uint64_t, uint64_t, int (*)(void *, const bwix_line *, uint32_t),
         void *);
FUNCTION(bwix_status, bwix_search, const bwix_index *, const bwix_query *, uint64_t, uint64_t,
         bwix_summary *, int (*)(void *, const bwix_found *), void *);
FUNCTION(bwix_status, bwix_count_by_document, const bwix_index *, const bwix_bytes *, size_t,
         uint32_t, const void *, size_t, int (*)(void *, const bwix_count_in_document *), void *);
FUNCTION(bwix_status, bwix_like, const bwix_index *, const void *, size_t, uint32_t, uint32_t, int
         (*)(void *, uint64_t), void *);
FUNCTION(bwix_status, bwix_cursor_new, const bwix_index *, const void *, size_t, bwix_cursor **);
FUNCTION(bwix_status, bwix_cursor_extend_left, const bwix_cursor *, const void *, size_t,
         bwix_cursor **);
FUNCTION(bwix_status, bwix_cursor_extend_right, const bwix_cursor *, const void *, size_t,
         bwix_cursor **);
FUNCTION(bwix_status, bwix_cursor_count, const bwix_cursor *, uint64_t *);
FUNCTION(bwix_status, bwix_cursor_locate, const bwix_cursor *, bwix_hit *, size_t, size_t *);
FUNCTION(bwix_status, bwix_cursor_left_bytes, const bwix_cursor *, uint64_t *);
FUNCTION(bwix_status, bwix_cursor_right_bytes, const bwix_cursor *, uint64_t *);
FUNCTION(void, bwix_cursor_free, bwix_cursor *);
FUNCTION(bwix_status, bwix_resolve, const bwix_index *, uint64_t, bwix_hit *);
FUNCTION(bwix_status, bwix_build, const char *, const bwix_document *, size_t, const
         bwix_build_options *);

int main(void) { return 0; }
