// sdsl-lite behind C calls; sdsl.rs is the other half.

#include <sdsl/suffix_arrays.hpp>

#include <cstdint>
#include <cstring>
#include <iostream>
#include <memory>

namespace {

struct Index {
    virtual ~Index() = default;
    virtual void build(sdsl::cache_config& parts) = 0;
    virtual bool save(const char* path) const = 0;
    virtual bool load(const char* path) = 0;
    virtual uint64_t count(const uint8_t* pattern, size_t len) const = 0;
    virtual sdsl::int_vector<64> locate(const uint8_t* pattern, size_t len) const = 0;
    virtual void extract(uint64_t start, uint8_t* piece, size_t len) const = 0;

    sdsl::int_vector<64> hits;
};

template <class Csa>
struct IndexOf final : Index {
    void build(sdsl::cache_config& parts) override { sdsl::construct(csa, "", parts, 1); }
    bool save(const char* path) const override { return sdsl::store_to_file(csa, path); }
    bool load(const char* path) override { return sdsl::load_from_file(csa, path); }
    uint64_t count(const uint8_t* pattern, size_t len) const override {
        return sdsl::count(csa, pattern, pattern + len);
    }
    sdsl::int_vector<64> locate(const uint8_t* pattern, size_t len) const override {
        return sdsl::locate(csa, pattern, pattern + len);
    }
    void extract(uint64_t start, uint8_t* piece, size_t len) const override {
        sdsl::extract(csa, start, start + len - 1, piece);
    }

    Csa csa;
};

// In the order of `Variant` in sdsl.rs.
std::unique_ptr<Index> make(uint32_t variant) {
    using namespace sdsl;
    // The compressed indexes mark their sampled rows in a sparse vector, and the plain one in plain bits.
    using Sparse = text_order_sa_sampling<sd_vector<>>;
    using Plain = text_order_sa_sampling<bit_vector>;
    switch (variant) {
        case 0: return std::make_unique<IndexOf<csa_wt<wt_huff<rrr_vector<127>>, 32, 64>>>();
        case 1: return std::make_unique<IndexOf<csa_wt<wt_huff<>, 32, 64>>>();
        case 2: return std::make_unique<IndexOf<csa_sada<enc_vector<>, 32, 64>>>();
        case 3: return std::make_unique<IndexOf<csa_wt<wt_huff<rrr_vector<127>>, 32, 64, Sparse>>>();
        case 4: return std::make_unique<IndexOf<csa_wt<wt_huff<>, 32, 64, Plain>>>();
        default: return std::make_unique<IndexOf<csa_sada<enc_vector<>, 32, 64, Sparse>>>();
    }
}

template <uint8_t Width>
void add_part(sdsl::cache_config& parts, const char* key, const void* data, size_t len, uint8_t bits) {
    sdsl::int_vector<Width> part(len, 0, bits);
    std::memcpy(part.data(), data, len * (bits / 8));
    sdsl::store_to_cache(part, key, parts);
}

}  // namespace

extern "C" {

// Puts the text, the suffix array and the BWT in sdsl's in-memory files, where `construct` finds them.
sdsl::cache_config* sdsl_parts_new(const uint8_t* text, const uint32_t* sa, const uint8_t* bwt, size_t rows) {
    auto* parts = new sdsl::cache_config(false, "@");
    add_part<8>(*parts, sdsl::conf::KEY_TEXT, text, rows, 8);
    add_part<0>(*parts, sdsl::conf::KEY_SA, sa, rows, 32);
    add_part<8>(*parts, sdsl::conf::KEY_BWT, bwt, rows, 8);
    return parts;
}

void sdsl_parts_add_lcp(sdsl::cache_config* parts, const uint32_t* lcp, size_t rows) {
    add_part<0>(*parts, sdsl::conf::KEY_LCP, lcp, rows, 32);
}

void sdsl_parts_free(sdsl::cache_config* parts) {
    sdsl::util::delete_all_files(parts->file_map);
    delete parts;
}

bool sdsl_build(uint32_t variant, sdsl::cache_config* parts, const char* path) try {
    auto index = make(variant);
    index->build(*parts);
    return index->save(path);
} catch (const std::exception& error) {
    std::cerr << "sdsl: " << error.what() << '\n';
    return false;
}

Index* sdsl_load(uint32_t variant, const char* path) {
    auto index = make(variant);
    return index->load(path) ? index.release() : nullptr;
}

void sdsl_free(Index* index) { delete index; }

uint64_t sdsl_count(const Index* index, const uint8_t* pattern, size_t len) {
    return index->count(pattern, len);
}

// The positions last until the next call.
const uint64_t* sdsl_locate(Index* index, const uint8_t* pattern, size_t len, size_t* count) {
    index->hits = index->locate(pattern, len);
    *count = index->hits.size();
    return index->hits.data();
}

void sdsl_extract(const Index* index, uint64_t start, uint8_t* piece, size_t len) {
    index->extract(start, piece, len);
}

}  // extern "C"
