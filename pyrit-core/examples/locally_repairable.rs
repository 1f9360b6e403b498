//! A locally repairable code from a matrix of our own.
//!
//! Six data shards form two groups of three, each with a local parity, and two global parities cover
//! all six. One lost shard costs three reads, not six, and any three losses can be repaired.
//!
//! ```sh
//! cargo run -p pyrit-core --example locally_repairable
//! ```

use pyrit_core::{Error, Field, Matrix, Transform};

const FIELD: Field = Field::Gf16;
const TRANSFORM: Transform = Transform::Embedding;
const DATA: usize = 6;
/// A multiple of the field's four bits.
const SHARD_LEN: usize = 4096;

/// The data shards of each group, and then its local parity.
const GROUPS: [[usize; 4]; 2] = [[0, 1, 2, 6], [3, 4, 5, 7]];

/// Each shard as a combination of the data shards.
fn generator() -> Result<Vec<Vec<u8>>, Error> {
    let ones_at =
        |shards: &[usize]| (0..DATA).map(|shard| u8::from(shards.contains(&shard))).collect();
    let mut rows: Vec<Vec<u8>> = (0..DATA).map(|shard| ones_at(&[shard])).collect();
    rows.extend(GROUPS.iter().map(|group| ones_at(group)));
    // The global rows are those of a Cauchy matrix: 1 / (x + y).
    for y in [14, 15] {
        rows.push((0..DATA as u8).map(|x| FIELD.inverse(x ^ y)).collect::<Result<_, _>>()?);
    }
    Ok(rows)
}

fn multiply(matrix: &Matrix, inputs: &[impl AsRef<[u8]>]) -> Result<Vec<Vec<u8>>, Error> {
    let mut outputs = vec![vec![0; SHARD_LEN]; matrix.rows()];
    matrix.plan(TRANSFORM).apply(inputs, &mut outputs)?;
    Ok(outputs)
}

/// The data, from six of the shards that are not `lost`. Not every six will do: a group and its
/// local parity say the same thing twice, and their matrix is singular.
fn repair_globally(
    rows: &[Vec<u8>],
    shards: &[Vec<u8>],
    lost: &[usize],
) -> Result<Vec<Vec<u8>>, Error> {
    let survivors: Vec<usize> = (0..shards.len()).filter(|shard| !lost.contains(shard)).collect();
    let without = |spare: usize| {
        let read: Vec<usize> = survivors.iter().copied().filter(|&shard| shard != spare).collect();
        let elements: Vec<u8> = read.iter().flat_map(|&shard| rows[shard].clone()).collect();
        let decoder = Matrix::new(FIELD, DATA, DATA, &elements)?.inverse()?;
        multiply(&decoder, &read.iter().map(|&shard| &shards[shard]).collect::<Vec<_>>())
    };
    survivors[1..]
        .iter()
        .fold(without(survivors[0]), |found, &spare| found.or_else(|_| without(spare)))
}

fn main() -> Result<(), Error> {
    let rows = generator()?;
    let data: Vec<Vec<u8>> = (1..=DATA)
        .map(|shard| (0..SHARD_LEN).map(|at| (at * at / shard) as u8).collect())
        .collect();
    let parity = multiply(&Matrix::new(FIELD, 4, DATA, &rows[DATA..].concat())?, &data)?;
    let shards = [data.clone(), parity].concat();

    let lost = 4;
    let others: Vec<usize> = GROUPS[1].into_iter().filter(|&shard| shard != lost).collect();
    let inputs: Vec<_> = others.iter().map(|&shard| &shards[shard]).collect();
    assert_eq!(multiply(&Matrix::new(FIELD, 1, 3, &[1, 1, 1])?, &inputs)?[0], shards[lost]);
    println!("shard {lost} rebuilt from its group alone: {others:?}");

    let triples =
        (0..shards.len()).flat_map(|c| (0..c).flat_map(move |b| (0..b).map(move |a| [a, b, c])));
    for lost in triples.clone() {
        assert_eq!(repair_globally(&rows, &shards, &lost)?, data);
    }
    println!("all {} ways to lose three shards repaired", triples.count());
    Ok(())
}

#[test]
fn the_example_runs() -> Result<(), Error> {
    main()
}
