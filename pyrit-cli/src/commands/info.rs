//! `pyrit info`.

use super::arguments::Inspect;
use crate::failure::{Exit, Result};
use crate::format::VERSION;
use crate::format::names::shown;
use crate::read::health::Health;
use crate::terminal::{self, count, report, sets, tally::Tally};

pub fn run(arguments: &Inspect) -> Result<Exit> {
    let found = arguments.sources.discover(arguments.recursive)?;
    found.left_out.tell();
    let sets: Vec<_> = found.sets.iter().map(|set| Health::new(set, None)).collect();
    sets.iter().for_each(report::warn_of_duplicates);
    if arguments.json {
        report::print_json(
            &found,
            sets.iter().map(|health| report::json(health, "present")).collect(),
        )?;
    } else if !sets.is_empty() {
        terminal::tell(sets.iter().map(describe).collect::<Vec<_>>().join("\n\n"))?;
    }
    found.require_a_set()?;
    if arguments.recursive && !arguments.json {
        let mut tally = Tally::of(&["complete", "incomplete"]);
        sets.iter().for_each(|health| {
            tally.add(if health.is_intact() { "complete" } else { "incomplete" })
        });
        (0..found.wrecked_sets()).for_each(|_| tally.add("incomplete"));
        terminal::tell("")?;
        tally.print(false)?;
    }
    Ok(Exit::Done)
}

fn describe(health: &Health) -> String {
    let (set, run) = (health.set, &health.set.run);
    let (k, r) = (run.data_shards, run.parity_shards);
    let mut lines = vec![
        format!("name:    {}", shown(&run.name)),
        format!("length:  {}", count(run.content_len, "byte")),
        format!("written: {}", sets::written(set)),
        format!("BLAKE3:  {}", hex::encode(run.content_hash)),
        format!("run id:  {}", hex::encode(run.id)),
        format!("code:    {k}+{r}, {:?}, {:?}", run.field, run.transform),
        format!(
            "format:  version {VERSION}, {}, chunks of up to {} bytes",
            count(run.stripes(), "stripe"),
            run.chunk_len
        ),
        format!("shards:  {} of {} present, {k} needed", set.present(), k + r),
    ];
    lines.extend((0..k + r).map(|index| format!("  {}", report::shard_line(health, index))));
    lines.join("\n")
}
