//! Names each column as a field of JSON Lines would be named, such as `messages[].content`.

use parquet::basic::{ConvertedType, LogicalType, Repetition};
use parquet::schema::types::{SchemaDescriptor, Type};

use super::values;
use crate::input::error::Result;
use crate::input::formats::fields::{Fields, Role, missing_field, repeated_field, wrong_type};

/// The number of columns that the error for a missing field lists.
const SHOWN_COLUMNS: usize = 30;

/// The column of each field, in the order of `Fields::all`. As in JSON Lines, a kept field may be
/// missing, and so may all text fields but one.
pub(super) fn choose(schema: &SchemaDescriptor, fields: &Fields) -> Result<Vec<Option<usize>>> {
    let paths = paths(schema.root_schema());
    let has = |field: &str| paths.iter().any(|path| path == field);
    let may_be_missing = |field: &str, role| {
        // Whether the file has a struct or a list of this name, whose values would be lost.
        let hides_values = [".", "[]"].iter().any(|step| {
            let start = [field, step].concat();
            paths.iter().any(|path| path.starts_with(&start))
                && !(role == Role::Text && fields.has_text_within(field, step))
        });
        match role {
            Role::Text => {
                !hides_values && fields.texts().any(has) && !fields.unchosen_parents(field).any(has)
            }
            Role::Name => false,
            Role::Kept => !hides_values,
        }
    };
    let roles = fields.texts().map(|_| Role::Text).chain(fields.name.iter().map(|_| Role::Name));
    let roles = roles.chain(std::iter::repeat(Role::Kept));
    let column = |(field, role): (&str, Role)| {
        let mut found = (0..schema.num_columns()).zip(&paths).filter(|(_, path)| *path == field);
        match (found.next(), found.next()) {
            (Some((column, _)), None) => match values::unreadable(&schema.column(column)) {
                Some(kind) => Err(wrong_type(field, kind)),
                None => Ok(Some(column)),
            },
            (Some(_), Some(_)) => Err(repeated_field(field)),
            (None, _) if may_be_missing(field, role) => Ok(None),
            (None, _) => {
                // The columns within a list or a struct of this name are the likeliest to be meant.
                let mut keys = paths.clone();
                keys.sort_by_key(|path| !path.starts_with(field));
                keys.truncate(SHOWN_COLUMNS);
                Err(missing_field(field, role, &keys))
            }
        }
    };
    fields.texts().enumerate().for_each(|(index, field)| fields.note_presence(index, has(field)));
    fields.all().zip(roles).map(column).collect()
}

/// The path of each column, in the order of the columns.
fn paths(root: &Type) -> Vec<String> {
    let mut paths = Vec::new();
    // A stack of the types still to visit, each with its path. A file may nest too deeply for
    // recursion.
    let mut stack: Vec<(&Type, String)> = members(root, "").collect();
    while let Some((node, path)) = stack.pop() {
        if node.is_primitive() {
            paths.push(path);
        } else if let Some(item) = item(node) {
            stack.push((item, path + "[]"));
        } else {
            stack.extend(members(node, &(path + ".")));
        }
    }
    paths
}

/// The members of a struct with their paths, in reverse order for the stack in `paths`.
fn members<'a>(group: &'a Type, prefix: &str) -> impl Iterator<Item = (&'a Type, String)> {
    let members = if group.is_group() { group.get_fields() } else { &[] };
    // A member that repeats is a list by itself.
    let brackets = |member: &Type| if is_repeated(member) { "[]" } else { "" };
    members.iter().rev().map(move |node| (&**node, [prefix, node.name(), brackets(node)].concat()))
}

fn is_repeated(node: &Type) -> bool {
    let info = node.get_basic_info();
    info.has_repetition() && info.repetition() == Repetition::REPEATED
}

/// The type of a list's items, or of a map's pairs, which are called `key` and `value`.
fn item(group: &Type) -> Option<&Type> {
    let info = group.get_basic_info();
    let [repeated] = group.get_fields() else { return None };
    let is_list = info.converted_type() == ConvertedType::LIST
        || info.logical_type_ref() == Some(&LogicalType::List);
    let is_map = matches!(info.converted_type(), ConvertedType::MAP | ConvertedType::MAP_KEY_VALUE)
        || info.logical_type_ref() == Some(&LogicalType::Map);
    if !is_repeated(repeated) || !(is_list || is_map) {
        return None;
    }
    // Old writers left out the level that only wraps the item.
    let is_old = repeated.name() == "array" || repeated.name() == format!("{}_tuple", group.name());
    match repeated.is_group().then(|| repeated.get_fields()) {
        Some([item]) if is_list && !is_old && !is_repeated(item) => Some(item),
        _ => Some(repeated),
    }
}
