//! Dispatch.

use pyrit_core::{Backend, Codec, Error};
use std::io::Write;

/// The emulated runs set `PYRIT_EXPECT_BACKENDS`, so that a backend cannot drop out unnoticed.
#[test]
fn the_backends_are_those_of_this_cpu() {
    let available: Vec<Backend> = Backend::available().collect();
    let names: Vec<String> = available.iter().map(|backend| format!("{backend:?}")).collect();
    // Straight to the handle, as the harness hides what a passing test prints.
    writeln!(std::io::stderr(), "\nbackends covered: {}", names.join(", ")).unwrap();
    if let Ok(expected) = std::env::var("PYRIT_EXPECT_BACKENDS") {
        assert_eq!(names.join(","), expected);
    }

    let detected = [
        (Backend::Portable, true),
        #[cfg(target_arch = "x86_64")]
        (Backend::Sse, true),
        #[cfg(target_arch = "x86_64")]
        (Backend::Avx2, is_x86_feature_detected!("avx2")),
        #[cfg(target_arch = "x86_64")]
        (Backend::Avx512, is_x86_feature_detected!("avx512bw")),
        #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
        (Backend::Neon, true),
        (Backend::Wasm, cfg!(target_feature = "simd128")),
    ];
    let detected: Vec<Backend> =
        detected.into_iter().filter_map(|(backend, has)| has.then_some(backend)).collect();
    assert_eq!(available, detected);
    assert_eq!(Some(&Codec::new(4, 2).unwrap().backend()), detected.last());
}

/// CI runs the tests once more with `PYRIT_NO_GFNI`.
#[test]
fn bytes_are_multiplied_in_the_best_way_that_is_allowed() {
    let variant = |backend| {
        let text = format!("{:?}", Codec::builder(1, 1).backend(backend).build().unwrap());
        text.split('"').nth(1).unwrap().to_owned()
    };
    let named: Vec<_> = Backend::available()
        .map(|backend| format!("{backend:?} with {}", variant(backend)))
        .collect();
    writeln!(std::io::stderr(), "\nvariants covered: {}", named.join(", ")).unwrap();
    for backend in Backend::available() {
        let expected = match backend {
            Backend::Portable => "tables",
            #[cfg(target_arch = "x86_64")]
            Backend::Sse if !is_x86_feature_detected!("ssse3") => "tables",
            #[cfg(target_arch = "x86_64")]
            Backend::Avx2 | Backend::Avx512
                if is_x86_feature_detected!("gfni")
                    && std::env::var("PYRIT_NO_GFNI").as_deref() != Ok("1") =>
            {
                "GFNI"
            }
            _ => "shuffles",
        };
        assert_eq!(variant(backend), expected, "{backend:?}");
    }
}

#[test]
fn a_backend_that_the_cpu_lacks_is_an_error() {
    let vector = [Backend::Sse, Backend::Avx2, Backend::Avx512, Backend::Neon, Backend::Wasm];
    let lacking: Vec<_> = vector
        .into_iter()
        .filter(|&backend| Backend::available().all(|has| has != backend))
        .collect();
    assert!(!lacking.is_empty(), "no CPU is both x86 and ARM");
    for backend in lacking {
        let error = Error::UnavailableBackend { backend };
        assert_eq!(Codec::builder(4, 2).backend(backend).build().unwrap_err(), error);
        let plan = Codec::new(1, 1).unwrap().plan(&[1], &[0]).unwrap();
        assert_eq!(plan.with_backend(backend).unwrap_err(), error);
    }
}
