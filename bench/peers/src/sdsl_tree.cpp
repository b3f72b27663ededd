// sdsl-lite's compressed suffix tree behind C calls; sdsl_tree.rs is the other half.
// Each call loops over a whole pass, so that sdsl's code is inlined in the loop.

#include <sdsl/suffix_trees.hpp>

#include <cstdint>
#include <iostream>
#include <memory>
#include <vector>

namespace {

using Node = sdsl::cst_sct3<>::node_type;

// These five are as in bench-abi.
enum class Sampling : uint32_t { Rows, Text };
enum class Ask : uint32_t { Lcp, Parents, SuffixLinks, Depth, CommonAncestor, Child };
struct Rows { uint64_t start, end; };
struct TreeSizes { uint64_t lcp, shape, whole; };
struct Trail {
    uint64_t steps = 0, digest = 0;

    void visit(const Node& node) {
        ++steps;
        digest = digest * 0x9e3779b97f4a7c15 + (node.i << 32) + node.j + 1;
    }
};

// Backward search on bare intervals, which is quicker than `wl`: a node is made only for a contraction.
template <class Cst>
void search_backward(const Cst& cst, const uint8_t* query, size_t len, uint64_t* lengths) {
    const uint64_t last_row = cst.size() - 1;
    uint64_t first = 0, last = last_row, length = 0;
    for (size_t i = len; i-- > 0;) {
        const uint8_t byte = query[i];
        if (cst.csa.char2comp[byte] == 0) {
            first = 0, last = last_row, lengths[i] = length = 0;
            continue;
        }
        uint64_t next_first, next_last;
        if (!sdsl::backward_search(cst.csa, first, last, byte, next_first, next_last)) {
            // The byte occurs, so this ends at the root if not before.
            Node node = cst.node(first, last);
            do {
                node = cst.parent(node);
            } while (!sdsl::backward_search(cst.csa, cst.lb(node), cst.rb(node), byte, next_first, next_last));
            length = cst.depth(node);
        }
        first = next_first, last = next_last, lengths[i] = ++length;
    }
}

struct Tree {
    virtual ~Tree() = default;
    virtual void build(sdsl::cache_config& parts) = 0;
    virtual bool save(const char* path) const = 0;
    virtual bool load(const char* path) = 0;
    virtual void sizes(TreeSizes* sizes) const = 0;
    virtual void prepare(const Rows* rows, size_t count) = 0;
    virtual void ask(Ask ask, const uint64_t* arguments, Trail* trails, size_t count) const = 0;
    virtual void matching_statistics(const uint8_t* query, size_t len, uint64_t* lengths) const = 0;
};

template <class Samples>
struct TreeOf final : Tree {
    void build(sdsl::cache_config& parts) override { sdsl::construct(cst, "", parts, 1); }
    bool save(const char* path) const override { return sdsl::store_to_file(cst, path); }
    bool load(const char* path) override { return sdsl::load_from_file(cst, path); }

    void sizes(TreeSizes* sizes) const override {
        sizes->whole = sdsl::size_in_bytes(cst);
        sizes->lcp = sdsl::size_in_bytes(cst.lcp);
        sizes->shape = sizes->whole - sizes->lcp - sdsl::size_in_bytes(cst.csa);
    }

    void prepare(const Rows* rows, size_t count) override {
        nodes.clear();
        for (size_t i = 0; i < count; ++i) {
            nodes.push_back(cst.lca(cst.select_leaf(rows[i].start + 1), cst.select_leaf(rows[i].end)));
        }
    }

    void ask(Ask ask, const uint64_t* arguments, Trail* trails, size_t count) const override {
        const Node root = cst.root();
        auto each = [&](auto answer) {
            for (size_t i = 0; i < count; ++i) {
                Trail trail;
                answer(i, trail);
                trails[i] = trail;
            }
        };
        switch (ask) {
            case Ask::Lcp:
                return each([&](size_t i, Trail& trail) { trail = {1, cst.lcp[arguments[i]]}; });
            case Ask::Parents:
                return each([&](size_t i, Trail& trail) {
                    for (Node node = nodes[i]; node != root;) trail.visit(node = cst.parent(node));
                });
            case Ask::SuffixLinks:
                return each([&](size_t i, Trail& trail) {
                    for (Node node = nodes[i]; node != root && trail.steps < arguments[i];) {
                        trail.visit(node = cst.sl(node));
                    }
                });
            case Ask::Depth:
                // sdsl counts a leaf's terminator.
                return each([&](size_t i, Trail& trail) { trail = {1, cst.depth(nodes[i]) - cst.is_leaf(nodes[i])}; });
            case Ask::CommonAncestor:
                return each([&](size_t i, Trail& trail) { trail.visit(cst.lca(nodes[2 * i], nodes[2 * i + 1])); });
            case Ask::Child:
                // The root stands for no child.
                return each([&](size_t i, Trail& trail) { trail.visit(cst.child(nodes[i], arguments[i])); });
        }
    }

    void matching_statistics(const uint8_t* query, size_t len, uint64_t* lengths) const override {
        search_backward(cst, query, len, lengths);
    }

    sdsl::cst_sct3<sdsl::csa_wt<sdsl::wt_huff<>, 32, 64, Samples>, sdsl::lcp_support_sada<>> cst;
    std::vector<Node> nodes;
};

std::unique_ptr<Tree> make(Sampling sampling) {
    if (sampling == Sampling::Rows) return std::make_unique<TreeOf<sdsl::sa_order_sa_sampling<>>>();
    // Every step of a lookup tests a mark, so plain bits are quicker than the default sparse vector.
    return std::make_unique<TreeOf<sdsl::text_order_sa_sampling<sdsl::bit_vector>>>();
}

}  // namespace

extern "C" {

bool sdsl_tree_build(Sampling sampling, sdsl::cache_config* parts, const char* path) try {
    auto tree = make(sampling);
    tree->build(*parts);
    return tree->save(path);
} catch (const std::exception& error) {
    std::cerr << "sdsl: " << error.what() << '\n';
    return false;
}

Tree* sdsl_tree_load(Sampling sampling, const char* path) {
    auto tree = make(sampling);
    return tree->load(path) ? tree.release() : nullptr;
}

void sdsl_tree_free(Tree* tree) { delete tree; }

void sdsl_tree_sizes(const Tree* tree, TreeSizes* sizes) { tree->sizes(sizes); }

void sdsl_tree_prepare(Tree* tree, const Rows* rows, size_t count) { tree->prepare(rows, count); }

void sdsl_tree_ask(const Tree* tree, Ask ask, const uint64_t* arguments, Trail* trails, size_t count) {
    tree->ask(ask, arguments, trails, count);
}

void sdsl_tree_matching_statistics(const Tree* tree, const uint8_t* query, size_t len, uint64_t* lengths) {
    tree->matching_statistics(query, len, lengths);
}

}  // extern "C"
