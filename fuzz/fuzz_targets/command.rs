// The command has no library, which would be a public API to keep. So its source is shared.
#[path = "../../pyrit-cli/src/archive/mod.rs"]
mod archive;
#[path = "../../pyrit-cli/src/disk/mod.rs"]
mod disk;
#[path = "../../pyrit-cli/src/failure.rs"]
mod failure;
#[path = "../../pyrit-cli/src/format/mod.rs"]
mod format;
#[path = "../../pyrit-cli/src/pipeline.rs"]
mod pipeline;
#[path = "../../pyrit-cli/src/read/mod.rs"]
mod read;
#[path = "../../pyrit-cli/src/terminal/mod.rs"]
mod terminal;
#[path = "../../pyrit-cli/src/write/mod.rs"]
mod write;

/// In memory, if the system has such a folder.
fn scratch() -> tempfile::TempDir {
    tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir()).unwrap()
}
