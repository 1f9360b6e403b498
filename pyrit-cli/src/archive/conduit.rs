//! A pipe between two threads. The archive has its own loop, and so does the pipeline.

use std::io::{self, ErrorKind, Read, Write};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

const PIECE_LEN: usize = 256 << 10;
const PIECES: usize = 8;

pub fn conduit() -> (Inlet, Outlet) {
    let (sender, receiver) = sync_channel(PIECES);
    (
        Inlet { sender, piece: Vec::new(), written: 0 },
        Outlet { receiver, piece: io::Cursor::default() },
    )
}

/// What was not flushed is lost when it is dropped.
pub struct Inlet {
    sender: SyncSender<Vec<u8>>,
    piece: Vec<u8>,
    pub written: u64,
}

impl Write for Inlet {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.piece.len() == PIECE_LEN {
            self.flush()?;
        }
        let len = bytes.len().min(PIECE_LEN - self.piece.len());
        self.piece.extend_from_slice(&bytes[..len]);
        self.written += len as u64;
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        let piece = std::mem::replace(&mut self.piece, Vec::with_capacity(PIECE_LEN));
        self.sender.send(piece).map_err(|_| ErrorKind::BrokenPipe.into())
    }
}

pub struct Outlet {
    receiver: Receiver<Vec<u8>>,
    piece: io::Cursor<Vec<u8>>,
}

impl Outlet {
    /// Fills `buffer`, or as much of it as there is before the inlet is dropped.
    pub fn fill(&mut self, buffer: &mut [u8]) -> usize {
        let mut done = 0;
        while done < buffer.len() {
            match self.piece.read(&mut buffer[done..]) {
                Ok(len @ 1..) => done += len,
                _ => match self.receiver.recv() {
                    Ok(piece) => self.piece = io::Cursor::new(piece),
                    Err(_) => break,
                },
            }
        }
        done
    }
}

impl Read for Outlet {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        Ok(self.fill(buffer))
    }
}
