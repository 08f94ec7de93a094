//! Keeps two homes from ever giving out the same id.

use super::Postgres;
use super::catalog::{Catalog, Sequence};
use super::session::literal;
use crate::error::{Error, Result};
use crate::store::Role;

/// One home's sequence, and the value that it gives next.
struct Position<'a> {
    home: &'a Postgres,
    sequence: &'a Sequence,
    next: i128,
    /// It has given, or set aside, nothing beyond this.
    reached: i128,
}

impl Position<'_> {
    fn shares_no_range_with(&self, other: &Self) -> bool {
        self.sequence.max < other.sequence.min || other.sequence.max < self.sequence.min
    }

    fn never_meets(&self, other: &Self) -> bool {
        let (mut step, mut rest) = (self.sequence.increment, other.sequence.increment);
        while rest != 0 {
            (step, rest) = (rest, step % rest);
        }
        let is_interleaved = (self.next - other.next) % i128::from(step) != 0;
        self.shares_no_range_with(other)
            || (is_interleaved && !self.sequence.cycles && !other.sequence.cycles)
    }

    /// Makes every later value lie beyond those of `sources`, and keeps it in its own series.
    async fn raise_past(&self, sources: &[Self]) -> Result<()> {
        let Sequence {
            name,
            increment,
            cache,
            ..
        } = self.sequence;
        let direction = i128::from(increment.signum());
        let others = sources
            .iter()
            .filter(|other| other.home.home() != self.home.home());
        let near = others.filter(|other| !self.shares_no_range_with(other));
        let Some(past) = near
            .map(|other| other.reached)
            .max_by_key(|reached| reached * direction)
        else {
            return Ok(());
        };
        // Sessions may hold lower values in their caches, which only a restart takes away.
        if (self.next - past) * direction > 0 && *cache == 1 {
            return Ok(());
        }
        let restart = format!(
            "DECLARE upcoming numeric := (SELECT last_value::numeric + is_called::int * {increment} FROM {name});
             BEGIN EXECUTE {} || upcoming + {increment} * greatest(0, floor(({past} - upcoming) / {increment}) + 1); END",
            literal(&format!("ALTER SEQUENCE {name} RESTART "))
        );
        // The first ALTER changes nothing, and holds nextval back until the restart has committed.
        let sql = format!(
            "{} {} ALTER SEQUENCE {name} CACHE {cache}; DO {}",
            self.home.brief_locks(),
            self.home.hold(),
            literal(&restart)
        );
        self.home.run_locking(&sql, name).await
    }
}

/// For each sequence, its position in each of the homes. They all have the same sequences.
async fn positions<'a>(
    homes: &[&'a Postgres],
    catalogs: &'a [std::rc::Rc<Catalog>],
) -> Result<Vec<Vec<Position<'a>>>> {
    let mut all: Vec<Vec<Position<'a>>> = Vec::new();
    for (&home, catalog) in homes.iter().zip(catalogs) {
        let read =
            |sequence: &Sequence| format!("SELECT last_value, is_called FROM {};", sequence.name);
        let rows = home
            .writer
            .rows(&catalog.covered_sequences().map(read).collect::<String>())
            .await?;
        all.resize_with(rows.len(), Vec::new);
        for ((sequence, row), positions) in catalog.covered_sequences().zip(rows).zip(&mut all) {
            let last: i128 = row
                .get(0)
                .unwrap_or_default()
                .parse()
                .map_err(Error::refused)?;
            let increment = i128::from(sequence.increment);
            let (next, reached) = match row.get(1) == Some("t") {
                true => (last + increment, last),
                false => (last, last - increment.signum()),
            };
            positions.push(Position {
                home,
                sequence,
                next,
                reached,
            });
        }
    }
    Ok(all)
}

/// Raises each sequence of the `targets` past those of the `sources`.
pub async fn raise(sources: &[&Postgres], targets: &[&Postgres]) -> Result<()> {
    let homes = [sources, targets].concat();
    let catalogs: Vec<_> = homes.iter().map(|home| home.catalog()).collect();
    for positions in positions(&homes, &catalogs).await? {
        let (sources, targets) = positions.split_at(sources.len());
        for target in targets {
            target.raise_past(sources).await?;
        }
    }
    Ok(())
}

/// Whether the sequence's values must be unique among the rows of all keys.
fn is_unique_across_keys(sequence: &Sequence, catalog: &Catalog) -> bool {
    catalog.keyed().any(|(table, key)| {
        let indexes = table
            .unique_indexes
            .iter()
            .filter(|index| !index.columns.contains(&key.name));
        let mut columns = indexes
            .flat_map(|index| &index.columns)
            .filter_map(|name| table.column(name));
        columns.any(|column| column.sequences.contains(&sequence.name))
    })
}

pub async fn require_apart(homes: &[(&Postgres, Role)]) -> Result<()> {
    let homes: Vec<_> = homes.iter().map(|&(home, _)| home).collect();
    let catalogs: Vec<_> = homes.iter().map(|home| home.catalog()).collect();
    let mut mends = vec![Vec::new(); homes.len()];
    let mut meeting = Vec::new();
    for positions in positions(&homes, &catalogs).await? {
        let meets_earlier = |(place, one)| {
            positions[..place]
                .iter()
                .any(|other| !other.never_meets(one))
        };
        let mut users = positions.iter().zip(&catalogs);
        if users.any(|(position, catalog)| is_unique_across_keys(position.sequence, catalog))
            && positions.iter().enumerate().any(meets_earlier)
        {
            meeting.push(&*positions[0].sequence.name);
            (mends.iter_mut().zip(interleaving(&positions)))
                .for_each(|(mends, sql)| mends.extend(sql));
        }
    }
    if meeting.is_empty() {
        return Ok(());
    }
    let mut details = Vec::new();
    for (home, mends) in homes
        .iter()
        .zip(mends)
        .filter(|(_, mends)| !mends.is_empty())
    {
        details.push(format!("-- in {}", home.home()));
        details.extend(mends);
    }
    let message = format_args!(
        "two homes can take the same id from {}, and their rows could then never share a home; this \
         SQL sets them apart, and is safe under load:",
        meeting.join(", ")
    );
    Err(Error::refused(message).with_details(details))
}

/// For each home, the SQL that gives its sequence a remainder of its own, unless it has one.
fn interleaving(positions: &[Position<'_>]) -> Vec<Option<String>> {
    /// Leaves room for more homes, and uses a 32-bit id's range only this many times as fast.
    const LEAST_STEP: usize = 8;
    let (homes, present) = (positions.len(), positions[0].sequence.increment);
    let step = match present.unsigned_abs() >= homes as u64 {
        true => i128::from(present),
        false => homes.next_power_of_two().max(LEAST_STEP) as i128 * i128::from(present.signum()),
    };
    let mut taken = Vec::new();
    let mut keeps = |position: &Position<'_>| {
        let remainder = position.next.rem_euclid(step);
        let fits = i128::from(position.sequence.increment) == step && !position.sequence.cycles;
        let keeps = fits && !taken.contains(&remainder);
        taken.extend(keeps.then_some(remainder));
        keeps
    };
    let kept: Vec<bool> = positions.iter().map(&mut keeps).collect();
    let mut free = (0..).filter(|remainder| !taken.contains(remainder));
    let furthest = positions
        .iter()
        .map(|position| position.reached)
        .max_by_key(|reached| reached * step);
    let (furthest, further) = (
        furthest.unwrap_or(0),
        if step > 0 { "greatest" } else { "least" },
    );
    let mut mend = |position: &Position<'_>| {
        let (name, remainder) = (&position.sequence.name, free.next()?);
        Some(format!(
            "BEGIN; ALTER SEQUENCE {name} INCREMENT {step} NO CYCLE; SELECT setval({}, \
             ({further}(last_value, {furthest}) / {step} + 2) * {step} + {remainder}) FROM {name}; COMMIT;",
            literal(name)
        ))
    };
    (positions.iter().zip(kept))
        .map(|(position, is_kept)| if is_kept { None } else { mend(position) })
        .collect()
}
