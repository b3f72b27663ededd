//! `Export`, on documents of several pieces.

use std::io::{self, Write};

use bwix::{Builder, Error, Export};
use fastrand::Rng;

use crate::model::index;

/// The length of a piece of `extract_pieces`.
const PIECE: usize = 1 << 20;

#[test]
fn cuts_and_characters_cross_the_pieces() {
    let mut rng = Rng::with_seed(5);
    let letters = ['a', 'é', '€', '😀'];
    let mut random = |len| String::from_iter((0..len).map(|_| letters[rng.usize(..4)]));
    // The first piece of each long document ends within a character, each time at another byte.
    let mut docs = Vec::from_iter((1..4).map(|n| "a".repeat(PIECE - n) + "😀" + &random(5000)));
    docs.extend([String::new(), random(3), random(PIECE)]);
    let index = index(Builder::new().store_text(true), &docs);

    for round in 0..12 {
        let mut cuts = Vec::new();
        let mut kept = Vec::from_iter(docs.iter().map(|text| vec![true; text.len()]));
        for _ in 0..round * 3 {
            let doc = rng.usize(..docs.len());
            let mut edge = || {
                let at = [0, rng.usize(..3 * PIECE), PIECE - 6 + rng.usize(..12)][rng.usize(..3)];
                docs[doc].floor_char_boundary(at)
            };
            let mut edges = [edge(), edge()];
            edges.sort();
            kept[doc][edges[0]..edges[1]].fill(false);
            cuts.push((doc as u64, edges[0] as u64..edges[1] as u64));
        }
        let texts = docs.iter().zip(&kept).map(|(text, kept)| {
            String::from_iter(text.char_indices().filter(|(at, _)| kept[*at]).map(|pair| pair.1))
        });
        let texts = Vec::from_iter(texts);
        let more = cuts.split_off(round);
        let export = Export::new(&index).cut(cuts).unwrap().cut(more).unwrap();

        let pieces = export.pieces().flat_map(|piece| piece.unwrap().text);
        assert!(pieces.eq(texts.concat().bytes()), "round {round}");
        let mut out = Vec::new();
        let exported = export.write_jsonl(&mut out).unwrap();
        let lines = (0..).zip(&texts).map(|(doc, text)| {
            let name = str::from_utf8(index.document_name(doc).unwrap()).unwrap();
            format!("{{\"name\":\"{name}\",\"text\":\"{text}\"}}\n")
        });
        assert!(out == String::from_iter(lines).as_bytes(), "round {round}");
        let emptied = texts.iter().filter(|text| text.is_empty()).count() as u64 - 1;
        assert_eq!((exported.emptied, exported.replaced), (emptied, 0));
    }
    let torn = Export::new(&index).cut([(0, PIECE as u64..PIECE as u64 + 3)]).unwrap();
    let error = torn.write_jsonl(io::sink()).unwrap_err().to_string();
    assert!(error.contains(&format!("the cut at offset {PIECE} splits")), "{error}");
}

#[test]
fn a_long_document_is_written_as_it_is_extracted() {
    struct Longest(usize);
    impl Write for Longest {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.0 = self.0.max(bytes.len());
            Ok(bytes.len())
        }
        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let index = index(Builder::new(), &["a", &"b".repeat(4 * PIECE)]);
    let mut out = Longest(0);
    Export::new(&index).write_jsonl(&mut out).unwrap();
    assert!((1..3 * PIECE).contains(&out.0));
}

#[test]
fn arguments_are_checked_at_once() {
    let index = index(Builder::new(), &["banana"]);
    let export = || Export::new(&index);
    for result in [
        export().cut([(0, 0..7)]),
        export().cut([(1, 0..0)]),
        export().document(0, 7..u64::MAX),
        export().document(u64::MAX, 0..0),
        export().fields(&["url"]),
    ] {
        assert!(matches!(result, Err(Error::BadArgument(_))), "{result:?}");
    }
}
