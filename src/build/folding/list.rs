//! The foldings that a user has named.

use super::unicode::{self, NamedFoldings};
use crate::sections::fold::MAX_NAME_LEN;
use crate::{Error, Result};

pub(crate) struct FoldList {
    pub named: NamedFoldings,
    /// Characters that are to be equal, as the named foldings leave them.
    pub(super) pairs: Vec<[char; 2]>,
    /// The list with its names in one order, so that equal lists give equal files.
    pub(super) name: String,
}

impl FoldList {
    /// Parses names and pairs with commas between them. A pair may itself have a comma, as `,=.`
    /// does. The list `none` gives `None`.
    pub fn parse(text: &str) -> Result<Option<Self>> {
        if text == "none" {
            return Ok(None);
        }
        let (mut named, mut pairs) = (NamedFoldings::default(), Vec::new());
        let mut rest = Some(text);
        while let Some(text) = rest {
            let mut characters = text.chars();
            if let [Some(left), Some('='), Some(right), end @ (None | Some(','))] =
                [(); 4].map(|()| characters.next())
            {
                pairs.push([left, right]);
                rest = end.map(|_| characters.as_str());
                continue;
            }
            let (name, later) = text.split_once(',').map_or((text, None), |it| (it.0, Some(it.1)));
            *match name.trim() {
                "case" => &mut named.case,
                "accents" => &mut named.accents,
                "forms" => &mut named.forms,
                "space" => &mut named.space,
                other => {
                    return Err(Error::BadArgument(format!(
                        "`{}` is no folding: use case, accents, forms, space, or two characters as \
                         in I=L",
                        other.escape_debug()
                    )));
                }
            } = true;
            rest = later;
        }
        let name = name_of(named, &pairs)?;
        let pairs =
            pairs.into_iter().map(|pair| folded_pair(named, pair)).collect::<Result<_>>()?;
        Ok(Some(Self { named, pairs, name }))
    }
}

fn name_of(named: NamedFoldings, pairs: &[[char; 2]]) -> Result<String> {
    let NamedFoldings { case, accents, forms, space } = named;
    let names = [(case, "case"), (accents, "accents"), (forms, "forms"), (space, "space")];
    let names = names.into_iter().filter(|name| name.0).map(|name| name.1.to_string());
    let pairs = pairs.iter().map(|[left, right]| format!("{left}={right}"));
    let name = Vec::from_iter(names.chain(pairs)).join(",");
    if name.len() as u64 > MAX_NAME_LEN {
        let message = format!("a list of foldings has at most {MAX_NAME_LEN} bytes");
        return Err(Error::BadArgument(message));
    }
    Ok(name)
}

fn folded_pair(named: NamedFoldings, [left, right]: [char; 2]) -> Result<[char; 2]> {
    let folded = |character: char| {
        unicode::single(&unicode::fold(named, &character.to_string())).ok_or_else(|| {
            Error::BadArgument(format!(
                "`{left}={right}` cannot be folded: the other foldings make `{character}` more or \
                 less than one character"
            ))
        })
    };
    Ok([folded(left)?, folded(right)?])
}
