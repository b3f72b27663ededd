//! Rewrites a rule of Git's for the `ignore` crate, which reads braces and classes in another way.
//!
//! Without this, `*.{c,h}` would leave out files that Git tracks, and `[[:digit:]]` would miss
//! files that Git ignores.

use std::fmt::Write;

/// Translates one rule, or returns `None` if Git would match nothing with it.
pub fn from_git(rule: &str) -> Option<String> {
    let mut out = String::new();
    let mut rest = rule;
    while let Some(first) = take_char(&mut rest) {
        match first {
            // Git strips a trailing `/` first, which leaves a backslash that escapes nothing. The
            // `ignore` crate would drop that backslash too, and read `\/` as every folder.
            '\\' if rest.trim_end_matches(' ') == "/" => return None,
            // Within a class, an escaped backslash stays whole even if a trailing `/` follows it.
            '\\' if rest.starts_with('\\') => out.extend(['[', take_char(&mut rest)?, ']']),
            '\\' => out.extend(['\\', take_char(&mut rest)?]),
            '{' | '}' => out.extend(['\\', first]),
            '[' => out += &translate_class(&mut rest)?,
            // Git reads a run of three or more stars as two.
            '*' if rest.starts_with("**") => {}
            _ => out.push(first),
        }
    }
    Some(out)
}

fn take_char(rest: &mut &str) -> Option<char> {
    let first = rest.chars().next()?;
    *rest = &rest[first.len_utf8()..];
    Some(first)
}

/// Translates a character class, from after its `[`. The `ignore` crate's classes have no escapes
/// and no names, and can match `/`, so the members are spelled out as alternatives.
fn translate_class(rest: &mut &str) -> Option<String> {
    let is_negated = rest.starts_with(['!', '^']);
    *rest = &rest[usize::from(is_negated)..];
    let mut listed = [false; 128];
    // Git and the crate both match a byte at a time, so characters beyond ASCII can pass unchanged.
    let mut non_ascii = String::new();
    let mut is_first = true;
    while is_first || !rest.starts_with(']') {
        is_first = false;
        if let Some((name, after)) = rest.strip_prefix("[:").and_then(|rest| rest.split_once(']'))
            && let Some(name) = name.strip_suffix(':')
        {
            let has = named_class(name)?;
            (0..).zip(&mut listed).for_each(|(byte, listed)| *listed |= has(&byte));
            *rest = after;
            continue;
        }
        let low = take_member(rest)?;
        let high = match rest.strip_prefix('-').filter(|after| !after.starts_with(']')) {
            Some(after) => {
                *rest = after;
                take_member(rest)?.max(low)
            }
            None => low,
        };
        (low..=high).take_while(char::is_ascii).for_each(|member| listed[member as usize] = true);
        non_ascii.extend([low, high].into_iter().filter(|member| !member.is_ascii()));
    }
    take_char(rest);
    let mut members = String::new();
    for byte in (1..128u8).filter(|&byte| byte != b'/' && listed[usize::from(byte)] != is_negated) {
        write!(members, "\\{},", char::from(byte)).ok()?;
    }
    match (is_negated, non_ascii.is_empty()) {
        (true, _) => write!(members, "[!\x01-\x7f{non_ascii}],").ok()?,
        (false, false) => write!(members, "[{non_ascii}],").ok()?,
        (false, true) => {}
    }
    Some(format!("{{{}}}", members.strip_suffix(',')?))
}

fn take_member(rest: &mut &str) -> Option<char> {
    take_char(rest).and_then(|first| if first == '\\' { take_char(rest) } else { Some(first) })
}

fn named_class(name: &str) -> Option<fn(&u8) -> bool> {
    Some(match name {
        "alnum" => u8::is_ascii_alphanumeric,
        "alpha" => u8::is_ascii_alphabetic,
        "blank" => |byte| b" \t".contains(byte),
        "cntrl" => u8::is_ascii_control,
        "digit" => u8::is_ascii_digit,
        "graph" => u8::is_ascii_graphic,
        "lower" => u8::is_ascii_lowercase,
        "print" => |byte| matches!(byte, b' '..=b'~'),
        "punct" => u8::is_ascii_punctuation,
        "space" => |byte| b" \t\n\r".contains(byte),
        "upper" => u8::is_ascii_uppercase,
        "xdigit" => u8::is_ascii_hexdigit,
        _ => return None,
    })
}
