//! Fields, through both writers and back.

use bwix::{Builder, Index, ShardWriter};

fn value(doc: u64, field: u64) -> Vec<u8> {
    vec![doc as u8; (doc * field % 5 * 900) as usize]
}

#[test]
fn values_come_back_from_files_and_sets() {
    let folder = tempfile::tempdir().unwrap();
    // The third field comes late, and the order changes.
    let names = |doc: u64| match doc {
        ..700 => vec![("a", 1), ("b", 2)],
        _ => vec![("late", 3), ("a", 1)],
    };
    for (budget, early) in [(None, 0), (Some(5 << 20), 0), (Some(5 << 20), 800)] {
        let values = |doc| {
            Vec::from_iter(names(doc).into_iter().map(|(name, field)| (name, value(doc, field))))
        };
        let mut builder = Builder::new();
        for doc in 0..early {
            let own = values(doc);
            builder
                .add_with_fields(
                    "",
                    &b"text"[..],
                    &Vec::from_iter(own.iter().map(|one| (one.0, &one.1[..]))),
                )
                .unwrap();
        }
        let path = folder.path().join("x.bwix");
        let mut writer = ShardWriter::create(builder, &path, budget).unwrap();
        for doc in early..1000 {
            let own = values(doc);
            writer
                .add_with_fields(
                    "",
                    &b"text"[..],
                    &Vec::from_iter(own.iter().map(|one| (one.0, &one.1[..]))),
                )
                .unwrap();
        }
        writer.add("bare", "text").unwrap();
        writer.finish().unwrap();

        let index = Index::open(&path).unwrap();
        index.verify().unwrap();
        // The values alone outgrow the budget.
        assert_eq!(index.shards().len() > 1, budget.is_some());
        assert_eq!(index.field_names().unwrap(), [&b"a"[..], b"b", b"late"]);
        for (doc, name) in
            (0..=1000).flat_map(|doc| ["a", "b", "late", "other"].map(|name| (doc, name)))
        {
            let expected =
                values(doc).into_iter().find(|own| own.0 == name && doc < 1000).unwrap_or_default();
            assert_eq!(index.document_field(doc, name).unwrap(), expected.1);
        }
        assert!(index.document_field(1001, "a").is_err());
    }
}

#[test]
fn refused_fields_leave_the_builder_as_it_was() {
    let mut builder = Builder::new();
    let names = Vec::from_iter((0..65).map(|number| number.to_string()));
    let many = Vec::from_iter(names.iter().map(|name| (&**name, &b"v"[..])));
    let long = "n".repeat(256);
    for (fields, message) in [
        (&many[..], "at most 64 fields"),
        (&[many[0], many[0]], "given twice"),
        (&[("", b"")], "has 0 bytes"),
        (&[(&long, b"")], "has 256 bytes"),
    ] {
        let error = builder.add_with_fields("", &b"text"[..], fields).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
    assert_eq!(builder.write_to_vec().unwrap(), Builder::new().write_to_vec().unwrap());
}
