//! What is left of a set that cannot be recovered.

use crate::support::*;

#[test]
fn every_good_chunk_is_kept_and_the_others_are_listed() {
    let (len, scratch) = (3 * STRIPE + 1000, Scratch::encoded(3 * STRIPE + 1000));
    scratch.remove(shard(2));
    [1, 4]
        .into_iter()
        .for_each(|index| scratch.edit(&shard(index), |bytes| bytes[DESCRIPTION + FRAME + 7] ^= 1));
    scratch.run("decode s -o out").exits(3).says("--salvage");
    scratch.run("decode s --salvage").exits(3).says(&format!(
        "bytes {}..{}\n",
        STRIPE + CHUNK,
        STRIPE + 3 * CHUNK
    ));

    let mut expected = random_bytes(len);
    expected[STRIPE + CHUNK + 7] ^= 1;
    expected[STRIPE + 2 * CHUNK..][..CHUNK].fill(0);
    assert!(scratch.read("f.partial") == expected);
    assert!(scratch.run("decode s --salvage -o -").exits(3).0.stdout == expected);
    scratch.run("decode s --salvage").exits(2).says("f.partial exists");
}

#[test]
fn the_file_has_its_full_length_whatever_is_left() {
    let scratch = Scratch::encoded(2 * STRIPE);
    scratch.edit(&shard(1), |bytes| bytes.truncate(DESCRIPTION + FRAME));
    let mut expected = vec![0; 2 * STRIPE];
    expected[CHUNK..2 * CHUNK].copy_from_slice(&random_bytes(2 * STRIPE)[CHUNK..2 * CHUNK]);
    scratch.run(&format!("decode {} --salvage -o out", shard(1))).exits(3).says(&format!(
        "bytes {}..{}",
        2 * CHUNK,
        2 * STRIPE
    ));
    assert!(scratch.read("out") == expected);
    assert!(
        scratch.run(&format!("decode {} --salvage -o -", shard(1))).exits(3).0.stdout == expected
    );
}

#[test]
fn a_set_that_can_be_recovered_is_simply_decoded() {
    let scratch = Scratch::encoded(5000);
    scratch.remove(shard(0));
    scratch.run("decode s --salvage -o out/").exits(0);
    assert_eq!(scratch.read("out/f"), random_bytes(5000));
}

#[test]
fn the_whole_files_of_an_archive_are_restored() {
    for (encode, is_marked) in [
        ("$0 encode d -k 4 -r 2 -o s", true),
        ("tar -c d/a d/b d/c.tar d/e d/f | $0 encode - --name d.tar -k 4 -r 2 -o s", false),
    ] {
        // The second chunk holds the end of `b`, and the header of an archive whose entries come after it.
        let scratch = Scratch::new();
        for (name, len) in [
            ("d/a", 1000),
            ("d/b", CHUNK + 100),
            ("filler", CHUNK + 1),
            ("inner", 9),
            ("d/e", STRIPE),
            ("d/f", 77),
        ] {
            scratch.write(name, &random_bytes(len));
        }
        scratch.shell(&format!("tar -cf d/c.tar filler inner && {encode}")).exits(0);
        [1, 4, 5].into_iter().for_each(|index| {
            scratch.edit(&format!("s/d.tar.00{index}.pyrit"), |bytes| bytes[5000] ^= 1)
        });
        scratch
            .run("decode s --salvage --unpack -o out")
            .exits(3)
            .says("not restored: d/b")
            .says("other files may be missing");
        if !is_marked {
            assert_eq!(scratch.names("out/d"), ["a"]);
            scratch
                .shell("cd out/d.tar.guessed; cmp */d/e ../../d/e && cmp */d/f ../../d/f")
                .exits(0);
            continue;
        }
        assert_eq!(
            (scratch.names("out"), scratch.names("out/d")),
            (vec!["d".into()], ["a", "e", "f"].map(Into::into).to_vec())
        );
        assert!(
            ["d/a", "d/e", "d/f"]
                .iter()
                .all(|name| scratch.read(format!("out/{name}")) == scratch.read(name))
        );
    }
}
