//! `pyrit list`.

use super::arguments::List;
use super::content::{self, with_content};
use crate::archive::entry::{Entry, Kind};
use crate::archive::stream::entries;
use crate::failure::{Exit, Result};
use crate::format::names::listed;
use crate::terminal;
use serde_json::{Value, json};

/// Entries are printed as they come, so only the exit code vouches for them.
pub fn run(arguments: &List) -> Result<Exit> {
    let found = content::find_one(&arguments.sources, false)?;
    let set = &found.sets[0];
    // A line waits for the next, which decides whether it gets a comma.
    let mut waiting: Option<Value> = None;
    let mut print = |entry: &Entry| match arguments.json {
        _ if matches!(entry.kind, Kind::Label) => Ok(()),
        true => waiting
            .replace(document(entry))
            .map_or(Ok(()), |last| terminal::print(format!("  {last},"))),
        false => terminal::print(line(entry)),
    };
    if arguments.json {
        terminal::print("{\"entries\": [")?;
    }
    // A progress bar would get between the lines.
    let read = with_content(
        |sink| content::stream(set, "", sink),
        |stream| entries(stream, |_, entry, _| print(entry)),
    );
    if arguments.json {
        terminal::print(waiting.map_or("]}".to_owned(), |last| format!("  {last}\n]}}")))?;
    }
    let (findings, warning) = read?;
    content::require_recovered(&found, set, &findings)?;
    warning?.into_iter().for_each(terminal::warn);
    Ok(Exit::Done)
}

/// Its letter and its word, its length, and where it points.
fn facts(kind: &Kind) -> (char, &'static str, u64, Option<&[u8]>) {
    match kind {
        Kind::Folder => ('d', "folder", 0, None),
        Kind::File { len, .. } => ('-', "file", *len, None),
        Kind::Link(target) => ('l', "symlink", 0, Some(target)),
        Kind::HardLink(original) => ('h', "hardlink", 0, Some(original)),
        Kind::Unfit(_) | Kind::Label => ('?', "other", 0, None),
    }
}

fn line(Entry { name, kind, attributes, .. }: &Entry) -> String {
    let (letter, _, len, target) = facts(kind);
    let right =
        |(letter, bit): (char, u32)| if attributes.mode >> bit & 1 == 1 { letter } else { '-' };
    let rights: String = "rwxrwxrwx".chars().zip((0..9).rev()).map(right).collect();
    let seconds = attributes.modified.seconds;
    let time = terminal::date(seconds).unwrap_or_else(|| format!("@{seconds}"));
    let target = target.map_or(String::new(), |target| format!(" -> {}", listed(target)));
    format!("{letter}{rights} {len:>12} {time:>20} {}{target}", listed(name))
}

fn document(Entry { name, kind, attributes, .. }: &Entry) -> Value {
    let (_, word, len, target) = facts(kind);
    json!({
        "path": listed(name),
        "path_hex": hex::encode(name),
        "type": word,
        "size": len,
        "mode": attributes.mode,
        "modified": attributes.modified.seconds,
        "target": target.map(listed),
        "target_hex": target.map(hex::encode),
    })
}
