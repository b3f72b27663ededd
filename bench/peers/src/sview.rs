//! The sview-fmindex crate, for DNA: it takes at most 64 symbols.

use crate::{Hits, Peer, SAMPLE_RATE, cache::Cache, count_each};
use anyhow::Result;
use bench_abi::Query;
use std::io::Read;
use sview_fmindex::build_config::{LookupTableConfig, SuffixArrayConfig};
use sview_fmindex::{FmIndex, FmIndexBuilder, blocks::Block2, text_encoders::EncodingTable};

type Block = Block2<u128>;

/// The index's bytes, in words for their alignment.
struct Sview {
    words: Vec<u128>,
    len: usize,
}

pub fn open(text: &[u8], cache: &Cache) -> Result<Box<dyn Peer>> {
    let path = cache.file("sview", |path| {
        let table = EncodingTable::from_symbols(&[b"A", b"C", b"G", b"T"]);
        let builder = FmIndexBuilder::<u32, Block, _>::new(text.len(), 4, table)?
            .set_lookup_table_config(LookupTableConfig::KmerSize(10))?
            .set_suffix_array_config(SuffixArrayConfig::Compressed(SAMPLE_RATE as u32))?;
        let mut sview = Sview::zeroed(builder.blob_size());
        builder.build(text.to_vec(), sview.bytes_mut())?;
        Ok(std::fs::write(path, sview.bytes_mut())?)
    })?;
    let mut sview = Sview::zeroed(path.metadata()?.len() as usize);
    std::fs::File::open(path)?.read_exact(sview.bytes_mut())?;
    Ok(Box::new(sview))
}

impl Sview {
    fn zeroed(len: usize) -> Self {
        Self { words: vec![0; len.div_ceil(16)], len }
    }

    fn bytes_mut(&mut self) -> &mut [u8] {
        &mut bytemuck::cast_slice_mut(&mut self.words)[..self.len]
    }

    fn view(&self) -> FmIndex<'_, u32, Block, EncodingTable> {
        FmIndex::load(&bytemuck::cast_slice(&self.words)[..self.len])
            .expect("a saved sview index loads")
    }
}

impl Peer for Sview {
    fn size(&self) -> u64 {
        self.len as u64
    }

    fn count(&self, query: &Query, counts: &mut [u64]) {
        let index = self.view();
        count_each(query, counts, |pattern| index.count(pattern).into());
    }

    fn locate(&self, query: &Query, hits: &mut Hits) {
        let index = self.view();
        let mut found = Vec::new();
        for pattern in query.patterns() {
            index.locate_to_buffer(pattern, &mut found);
            hits.push(found.drain(..).map(u64::from));
        }
    }
}
